/* Which bit of a capture word carries which of the chip's signals. */
#ifndef ADVS_CAPTURE_WIRING_H
#define ADVS_CAPTURE_WIRING_H

#include "base/common.h"

enum { PIXEL_PIN_COUNT = 54, AUDIO_PIN_COUNT = 6 };

typedef enum Signal {
    SIGNAL_NONE = -1,
    SIGNAL_P0,
    SIGNAL_LLC = SIGNAL_P0 + PIXEL_PIN_COUNT,
    SIGNAL_DE,
    SIGNAL_HS,
    SIGNAL_VS,
    SIGNAL_FIELD,
    SIGNAL_SCLK,
    SIGNAL_LRCLK,
    SIGNAL_AP0,
    SIGNAL_LINE0 = SIGNAL_AP0 + AUDIO_PIN_COUNT, /* audio DATA: lines in channel order */
    SIGNAL_SCL = SIGNAL_LINE0 + AUDIO_PIN_COUNT,
    SIGNAL_SDA,
    SIGNAL_CEC,
    SIGNAL_COUNT,
} Signal;

typedef struct SignalList {
    int count;
    Signal signals[64];
} SignalList;

typedef enum Role { ROLE_DATA, ROLE_R, ROLE_G, ROLE_B, ROLE_Y, ROLE_C, ROLE_COUNT } Role;

/* What a decoder or an encoder asks of the wiring. */
typedef struct WiringRequest {
    bool wanted[SIGNAL_COUNT];    /* others are ignored in "pins" and not looked up by name */
    SignalList roles[ROLE_COUNT]; /* most significant first; a role with none is refused */
    int samples_per_role;         /* 2 where R, G, B, Y and C each list two samples; else 0 or 1 */
    SignalList raw_layout;        /* from bit 0 up, in a file with no names and no "pins" */
} WiringRequest;

typedef struct Wiring {
    int word_bytes;
    int bit[SIGNAL_COUNT]; /* in the words of a Block; -1 when not wired */
    bool inverted[SIGNAL_COUNT];
    bool by_role; /* "pins" used R, G, B, Y or C */
} Wiring;

static inline bool advs_is_wired(const Wiring *wiring, Signal signal)
{
    return wiring->bit[signal] >= 0;
}

/* The signal's bit in a word, or 0 when it is not wired. */
static inline uint64_t advs_wire_mask(const Wiring *wiring, Signal signal)
{
    return advs_is_wired(wiring, signal) ? UINT64_C(1) << wiring->bit[signal] : 0;
}

#endif
