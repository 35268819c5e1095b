/* What the registers say about the incoming signal. */
#ifndef ADVS_CONTROL_STATUS_INPUT_H
#define ADVS_CONTROL_STATUS_INPUT_H

#include "chip/registers/source.h"
#include "control/setup/setup.h"

/* The fields that each HDMI port has its own of. */
typedef struct PortFields {
    char letter;
    FieldId five_volts, edid_asked, edid_served, hot_plug, hot_plug_value, hot_plug_floating;
    FieldId unterminated, background, clock, lock, lock_changed, encrypted, hdcp_begun;
} PortFields;

const PortFields *advs_port_fields(int port);

typedef struct Input {
    const PortFields *port;
    bool locked;
    bool valid; /* the rest is set only if so */
    Encoding encoding;
    int depth;
    Timing timing; /* as measured, in picture pixels, with no name */
    int h_total, v_total;
    double tmds_mhz, pixel_mhz, frame_rate;
    const Timing *standard; /* NULL for none */
    char name[64];
} Input;

typedef struct Snapshot {
    Chip chip;
    RegisterImage image;
    Input input;
    const PixelMode *mode; /* NULL for a reserved code */
} Snapshot;

/* With everything, also all that a status needs; without, only what input and mode do. */
AdvsStatus advs_snapshot_take(Snapshot *snapshot, AdvsDevice *device, bool everything,
                              AdvsError *error);

/* Where a packet lands in the InfoFrame map. Its bit in PACKET_FLAGS is its index. */
typedef enum Packet {
    PACKET_AVI,
    PACKET_AUDIO,
    PACKET_SPD,
    PACKET_MPEG,
    PACKET_VENDOR,
    PACKET_ACP,
    PACKET_ISRC1,
    PACKET_ISRC2,
    PACKET_GAMUT, /* flagged by GAMUT_MDATA_RAW instead */
    PACKET_COUNT,
} Packet;

enum { PACKET_FLAGS = 0x60 };

static inline int advs_packet_header(Packet packet)
{
    return 0xE0 + 3 * (int)packet;
}

static inline int advs_packet_body(Packet packet)
{
    return (uint8_t[]){0x00, 0x1C, 0x2A, 0x46, 0x54, 0x70, 0x8C, 0xA8, 0xC4}[packet];
}

/* The parts of a status. */
void advs_report_steps(const Report *report, const Snapshot *snapshot);
void advs_report_warnings(const Report *report, const Snapshot *snapshot);
void advs_report_input(const Report *report, const Snapshot *snapshot);
void advs_report_background(const Report *report, const Snapshot *snapshot);
void advs_report_packets(const Report *report, const Snapshot *snapshot);
void advs_report_audio(const Report *report, const Snapshot *snapshot);
void advs_report_hdcp(const Report *report, const Snapshot *snapshot);
void advs_report_cec(const Report *report, const Snapshot *snapshot);
void advs_report_color(const Report *report, const Snapshot *snapshot);
void advs_report_output(const Report *report, const Snapshot *snapshot);
void advs_report_decode(const Report *report, const Snapshot *snapshot);

#endif
