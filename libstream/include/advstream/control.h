/* Sets up an ADV7619, ADV7612 or ADV7611 over I2C, and reaches an ADV7802's registers.
 *
 *     advs_device_open(&device, "/dev/i2c-1", "", &error);
 *     advs_device_init(device, "mode=bt1120,timing=1080p60,phase=8", &error);
 *     edid_size = advs_edid_builtin("1080p60", edid);
 *     advs_device_load_edid(device, edid, edid_size, &error);
 *     advs_device_report(device, "status", print_item, NULL, &error);
 *
 * A request is "NAME=VALUE" pairs joined by commas, or NULL. The names are advctl's options, which
 * advs_request_info() lists and docs/advctl.md explains. There is no escaping, so a value cannot
 * hold a comma; one that is a list, such as "logical=0+5", is joined by "+". All of a request is
 * checked before any of it is written. None of this has run on silicon.
 */
#ifndef ADVSTREAM_CONTROL_H
#define ADVSTREAM_CONTROL_H

#include <advstream/capture.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What a name in a request is about. */
enum {
    ADVS_TOPIC_DEVICE = 1 << 0,
    ADVS_TOPIC_SCRIPT = 1 << 1,
    ADVS_TOPIC_INIT = 1 << 2,
    ADVS_TOPIC_OUTPUT = 1 << 3,
    ADVS_TOPIC_PORT = 1 << 4,
    ADVS_TOPIC_POWER = 1 << 5,
    ADVS_TOPIC_FREE_RUN = 1 << 6,
    ADVS_TOPIC_COLOR = 1 << 7,
    ADVS_TOPIC_AUDIO = 1 << 8,
    ADVS_TOPIC_CEC = 1 << 9,
    ADVS_TOPIC_HDCP = 1 << 10,
    ADVS_TOPIC_WATCH = 1 << 11,
    ADVS_TOPIC_BOARD = 1 << 12,  /* around a simulated part */
    ADVS_TOPIC_SOURCE = 1 << 13, /* plugged into a simulated part */
};

/* The names of requests, with ADVS_TOPIC_* as their users. NULL past the last. */
ADVS_API const AdvsOptionInfo *advs_request_info(size_t index);

/* The item and its strings last until the callback returns. */
typedef void (*AdvsItemCallback)(void *opaque, const AdvsItem *item);

/* An item for each register field of the chip in request: where it is and what it means. */
ADVS_API AdvsStatus advs_list_fields(const char *request, AdvsItemCallback callback, void *opaque,
                                     AdvsError *error);

/* All that the library needs of an I2C controller. */
typedef struct AdvsTransport {
    size_t struct_size;
    void *opaque;

    /* Writes up to 33 bytes to a 7-bit address, then reads up to 32 after a repeated start. Either
     * size may be 0. Returns ADVS_OK, ADVS_ERR_NO_SIGNAL for a missing acknowledge or ADVS_AGAIN
     * for a busy bus, which are both retried, or ADVS_ERR_IO with a message in error. */
    AdvsStatus (*transfer)(void *opaque, uint8_t address, const uint8_t *out, size_t out_size,
                           uint8_t *in, size_t in_size, AdvsError *error);
    void (*delay)(void *opaque, unsigned milliseconds);
} AdvsTransport;

typedef struct AdvsDevice AdvsDevice;

/* The transport is copied, and is not used until the first access. request: ADVS_TOPIC_DEVICE. */
ADVS_API AdvsStatus advs_device_new(AdvsDevice **device, const AdvsTransport *transport,
                                    const char *request, AdvsError *error);

/* Through Linux's i2c-dev. */
ADVS_API AdvsStatus advs_device_open(AdvsDevice **device, const char *path, const char *request,
                                     AdvsError *error);
ADVS_API void advs_device_free(AdvsDevice **device);

/* Warnings, and what advs_device_poll() finds. */
ADVS_API void advs_device_on_event(AdvsDevice *device, AdvsEventCallback callback, void *opaque);

/* From now on, each write that succeeds and each delay also goes to callback as a script line.
 * Once callback returns false it is not called again; the device carries on and reports no error.
 * A NULL callback ends the trace. */
ADVS_API void advs_device_trace(AdvsDevice *device, AdvsWriteCallback callback, void *opaque);

/* map is a name such as "hdmi", or an 8-bit address such as "0x68". */
ADVS_API AdvsStatus advs_device_read(AdvsDevice *device, const char *map, uint8_t reg,
                                     uint8_t *data, size_t size, AdvsError *error);
ADVS_API AdvsStatus advs_device_write(AdvsDevice *device, const char *map, uint8_t reg,
                                      const uint8_t *data, size_t size, AdvsError *error);

/* Resets the part and brings it up. request: ADVS_TOPIC_INIT and all that configure takes. */
ADVS_API AdvsStatus advs_device_init(AdvsDevice *device, const char *request, AdvsError *error);

/* request: ADVS_TOPIC_OUTPUT to ADVS_TOPIC_HDCP, and register fields by their data-sheet names. */
ADVS_API AdvsStatus advs_device_configure(AdvsDevice *device, const char *request,
                                          AdvsError *error);

/* subjects, joined by commas: "status"; its parts "steps", "warnings", "input", "packets", "audio",
 * "hdcp", "background", "output" and "decode"; "color", "cec" and "fields"; and the names of
 * fields. */
ADVS_API AdvsStatus advs_device_report(AdvsDevice *device, const char *subjects,
                                       AdvsItemCallback callback, void *opaque, AdvsError *error);

/* Posts and clears the interrupts since the call before. request: ADVS_TOPIC_WATCH. */
ADVS_API AdvsStatus advs_device_poll(AdvsDevice *device, const char *request, AdvsError *error);

enum { ADVS_EDID_MAX_SIZE = 512, ADVS_CEC_MAX_SIZE = 16, ADVS_KSV_SIZE = 5 };

/* "1080p60", "1080p60-8bit" or "2160p". Gives the size, or 0 for another name. */
ADVS_API size_t advs_edid_builtin(const char *name, uint8_t edid[ADVS_EDID_MAX_SIZE]);

/* From a file's contents: bytes, hex as programs print it, or an array in source code. What is left
 * out, such as a dump's repeats, goes to callback, which may be NULL. The EDID is not checked. */
ADVS_API AdvsStatus advs_edid_from_file(uint8_t edid[ADVS_EDID_MAX_SIZE], size_t *size,
                                        const void *contents, size_t contents_size,
                                        AdvsEventCallback callback, void *opaque, AdvsError *error);

/* Fails with the byte at fault, or describes the EDID. callback may be NULL. */
ADVS_API AdvsStatus advs_edid_check(const uint8_t *edid, size_t size, AdvsItemCallback callback,
                                    void *opaque, AdvsError *error);

/* Checks, loads and verifies it, and serves it on every port after a second of low hot plug. */
ADVS_API AdvsStatus advs_device_load_edid(AdvsDevice *device, const uint8_t *edid, size_t size,
                                          AdvsError *error);
ADVS_API AdvsStatus advs_device_read_edid(AdvsDevice *device, uint8_t edid[ADVS_EDID_MAX_SIZE],
                                          size_t *size, AdvsError *error);

/* A message starts with its header. ADVS_ERR_NO_SIGNAL when nobody acknowledges it. */
ADVS_API AdvsStatus advs_device_cec_send(AdvsDevice *device, const uint8_t *message, size_t size,
                                         AdvsError *error);

/* The oldest message, or ADVS_AGAIN. */
ADVS_API AdvsStatus advs_device_cec_receive(AdvsDevice *device, uint8_t message[ADVS_CEC_MAX_SIZE],
                                            size_t *size, AdvsError *error);

/* Shows the source an HDCP repeater's downstream devices: up to 127 KSVs, each with its least
 * significant byte first, in a tree of depth 0 to 7. */
ADVS_API AdvsStatus advs_device_load_ksvs(AdvsDevice *device, const uint8_t *ksvs, size_t count,
                                          int depth, AdvsError *error);

typedef struct AdvsScript AdvsScript;

/* text is a script in the vendor's style, source code with a table or a run of calls, i2cset lines,
 * or i2cdump's output. name is for messages. title picks one script of several, or more joined by
 * commas, and may be NULL. request: ADVS_TOPIC_SCRIPT. */
ADVS_API AdvsStatus advs_script_new(AdvsScript **script, const void *text, size_t size,
                                    const char *name, const char *title, const char *request,
                                    AdvsError *error);
ADVS_API void advs_script_free(AdvsScript **script);

/* Warnings from advs_script_export(). */
ADVS_API void advs_script_on_event(AdvsScript *script, AdvsEventCallback callback, void *opaque);

/* Items in the sections "unread", "assumed", "result", "notes", "problems" and "review". */
ADVS_API void advs_script_review(const AdvsScript *script, AdvsItemCallback callback, void *opaque);

/* format is "script" (with each write explained), "c", "verilog" or "i2cset". */
ADVS_API AdvsStatus advs_script_export(const AdvsScript *script, const char *format,
                                       AdvsWriteCallback callback, void *opaque, AdvsError *error);

ADVS_API AdvsStatus advs_device_run(AdvsDevice *device, const AdvsScript *script, AdvsError *error);

/* The registers, as a script. */
ADVS_API AdvsStatus advs_device_dump(AdvsDevice *device, AdvsWriteCallback callback, void *opaque,
                                     AdvsError *error);

/* A model of the part, made from its documents. Delays take no time. */
typedef struct AdvsSimulator AdvsSimulator;

/* A part just powered up. request: ADVS_TOPIC_BOARD. */
ADVS_API AdvsStatus advs_simulator_new(AdvsSimulator **simulator, const char *request,
                                       AdvsError *error);
ADVS_API void advs_simulator_free(AdvsSimulator **simulator);

/* Lasts as long as the simulator. */
ADVS_API const AdvsTransport *advs_simulator_transport(AdvsSimulator *simulator);

/* Replaces the source on one port. request: ADVS_TOPIC_SOURCE. */
ADVS_API AdvsStatus advs_simulator_plug(AdvsSimulator *simulator, const char *request,
                                        AdvsError *error);

/* Another device sends a CEC message. ADVS_ERR_NO_SIGNAL when the part does not take it. */
ADVS_API AdvsStatus advs_simulator_cec_send(AdvsSimulator *simulator, const uint8_t *message,
                                            size_t size, AdvsError *error);

/* All of its state, as a script. A failed load changes nothing. */
ADVS_API AdvsStatus advs_simulator_save(AdvsSimulator *simulator, AdvsWriteCallback callback,
                                        void *opaque, AdvsError *error);
ADVS_API AdvsStatus advs_simulator_load(AdvsSimulator *simulator, const void *text, size_t size,
                                        const char *name, AdvsError *error);

#ifdef __cplusplus
}
#endif

#endif
