/* What every part of libadvstream shares: status codes, errors, events and options.
 *
 * Rules for the whole library:
 * - A function that can fail returns AdvsStatus and takes an AdvsError last, which may be NULL.
 * - advs_x_new() and advs_x_open() leave NULL in the handle when they fail. advs_x_free() takes
 *   the handle's address, accepts NULL in it and sets it to NULL.
 * - Options and strings need only outlive the call they are passed to.
 * - A struct that the library hands out is read through its pointer and may gain members at its
 *   end. A struct that the caller fills in starts with struct_size, set to its sizeof.
 * - Messages and help texts name an option between backticks: `pins`, or `sync=none`.
 * - Enums may gain values.
 * - One thread at a time may use a handle. There is no global state and nothing is printed.
 */
#ifndef ADVSTREAM_COMMON_H
#define ADVSTREAM_COMMON_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(_WIN32) && defined(ADVS_BUILDING)
#define ADVS_API __declspec(dllexport)
#elif defined(__GNUC__) && !defined(_WIN32)
#define ADVS_API __attribute__((visibility("default")))
#else
#define ADVS_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

ADVS_API const char *advs_version(void);

/* From a device or its transport, ADVS_ERR_NO_SIGNAL means that something was not acknowledged, and
 * ADVS_AGAIN that no CEC message waits or the I2C bus is busy. A register access that still fails
 * after its retries is ADVS_ERR_IO. */
typedef enum AdvsStatus {
    ADVS_OK = 0,
    ADVS_AGAIN = 1,          /* nothing yet: push more input if you push it, then call again */
    ADVS_END = 2,            /* the input is used up */
    ADVS_ERR_OPTION = -1,    /* an option or argument is wrong */
    ADVS_ERR_INPUT = -2,     /* the input is malformed or past a stated limit */
    ADVS_ERR_NO_SIGNAL = -3, /* the input is readable but does not hold what was asked for */
    ADVS_ERR_IO = -4,        /* a file, a device or a callback failed */
    ADVS_ERR_MEMORY = -5,
} AdvsStatus;

/* Filled in when a call returns a negative status. Its size never changes. */
typedef struct AdvsError {
    char message[1024]; /* the cause and the next thing to try */
} AdvsError;

/* Damage seen in a capture. Decoding carries on past it. */
typedef struct AdvsEvent {
    const char *kind;    /* a stable name such as "line-length"; see docs/events.md */
    const char *message; /* one sentence */
    uint64_t position;   /* in capture samples, or in the file's own time steps */
    double time;         /* seconds from the capture's start; negative when it has no rate */
    int64_t frame;       /* video frame or audio sample frame in the output, else -1 */
    int line;            /* row in that video frame, else -1 */
} AdvsEvent;

/* The event and its strings last until the callback returns. */
typedef void (*AdvsEventCallback)(void *opaque, const AdvsEvent *event);

/* One named fact, such as a line of a device's report or a field of channel status. */
typedef struct AdvsItem {
    const char *section, *name;
    const char *text; /* for people, such as "48000 Hz" */
    bool has_number;
    double number; /* NAN if it cannot be known */
} AdvsItem;

/* Settings under the names and values of the command line, without the leading "--". */
typedef struct AdvsOptions AdvsOptions;

ADVS_API AdvsStatus advs_options_new(AdvsOptions **options, AdvsError *error);
ADVS_API AdvsStatus advs_options_copy(AdvsOptions **copy, const AdvsOptions *options,
                                      AdvsError *error);
ADVS_API void advs_options_free(AdvsOptions **options);

/* A switch takes "true" or "false". A NULL value clears the option. A repeatable option gains the
 * value, after a comma. Only the spelling is checked here; the meaning is checked on use. */
ADVS_API AdvsStatus advs_options_set(AdvsOptions *options, const char *name, const char *value,
                                     AdvsError *error);

/* NULL when the option is not set. The text lasts until that option is next set. */
ADVS_API const char *advs_options_get(const AdvsOptions *options, const char *name);

/* Who reads an option. */
enum {
    ADVS_FOR_CAPTURE = 1 << 0,
    ADVS_FOR_VIDEO_DECODER = 1 << 1,
    ADVS_FOR_VIDEO_ENCODER = 1 << 2,
    ADVS_FOR_AUDIO_DECODER = 1 << 3,
    ADVS_FOR_AUDIO_ENCODER = 1 << 4,
    ADVS_FOR_I2C_DECODER = 1 << 5,
};

typedef struct AdvsOptionInfo {
    const char *name;
    const char *value_name; /* such as "HZ"; NULL for a switch */
    const char *help;
    /* ADVS_FOR_* from advs_option_info(), but ADVS_TOPIC_* from advs_request_info(). */
    unsigned users;
    bool repeatable;
} AdvsOptionInfo;

/* Lists every option, for help texts and property tables. NULL past the last. */
ADVS_API const AdvsOptionInfo *advs_option_info(size_t index);

#ifdef __cplusplus
}
#endif

#endif
