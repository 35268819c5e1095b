/* A tap is a guess at which whole signals carry a picture. Names set its odds, and the order in
 * which taps are tried; only what the signals do can confirm one. */
#ifndef ADVS_PROBE_TAPS_H
#define ADVS_PROBE_TAPS_H

#include "probe/scene.h"

enum { MAX_TAPS = 12, MAX_LANES = 3 };

typedef enum TapKind {
    TAP_LOOSE,  /* probes with no declared order, among which may be the clock and the syncs */
    TAP_PACKED, /* a declared bus, on the chance that it holds the syncs too */
    TAP_GIVEN,  /* just the channels that "pins" lists */
    TAP_BUS,
    TAP_LANES, /* three buses alike, whose names do not say which is which */
    TAP_RGB,
    TAP_YCBCR, /* the lanes are Cr, Y and Cb */
    TAP_YC,
} TapKind;

typedef enum Naming { NAMED_OTHERWISE, NAMED_DATA, NAMED_PICTURE } Naming;

typedef struct Tap {
    TapKind kind;
    Naming naming;
    const Net *lanes[MAX_LANES]; /* the first gives the tap its name; none if loose */
    uint64_t role_letters;       /* those of that name that say which lane it is */
    ChannelList data;            /* in the file's order if loose, else least significant first */
    bool is_given;               /* "pins" says where the data is */
    double odds;                 /* a point roughly doubles them */
} Tap;

static inline bool advs_may_hold_syncs(const Tap *tap)
{
    return tap->kind <= TAP_PACKED;
}

/* The likeliest first. A failure is one of "pins". */
AdvsStatus advs_list_taps(Tap taps[MAX_TAPS], int *count, const Survey *survey, AdvsError *error);

#endif
