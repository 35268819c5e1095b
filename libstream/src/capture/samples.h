/* A capture's own channels and samples, before any wiring. */
#ifndef ADVS_CAPTURE_SAMPLES_H
#define ADVS_CAPTURE_SAMPLES_H

#include <advstream/capture.h>

#include "capture/block.h"
#include "capture/changes.h"
#include "capture/channels.h"

/* What a file's header says. */
typedef struct CaptureHeader {
    Channels channels;
    bool timed;             /* a word for each change, with positions; the last marks the end */
    double step_rate;       /* of a timed file: positions a second; 0 when unknown */
    double sample_rate;     /* 0 when unknown */
    bool steps_are_samples; /* timed, but one position is one sample */
    bool rate_is_estimated; /* sample_rate comes from the spacing of the first rows */
    size_t extra_channels;  /* the last so many are analog ones beside the logic */
    bool on_chip;           /* an FPGA's analyzer took it, on one of the design's clocks */
} CaptureHeader;

typedef struct Selection {
    ChannelList wanted;
    int min_word_bytes; /* raw words are at least this long, unless an option gives their size */
    uint64_t pulled_up; /* bit n: a simulator's z on wanted channel n is high, whatever its name */

    int bit[MAX_SELECTED]; /* set by the capture: where each wanted channel is in a word */
    int word_bytes;        /* likewise. Other bits of a word may hold anything. */
} Selection;

/* A capture of 64 unnamed channels that reads these 8-byte words, which are borrowed. It is timed
 * if they have positions, and never gives ADVS_AGAIN. Options that describe a file are ignored. */
AdvsStatus advs_capture_from_samples(AdvsCapture **capture, const Block *samples, double step_rate,
                                     bool steps_are_samples, const AdvsOptions *options,
                                     AdvsError *error);

/* The options that the capture was opened with, overlaid with those set here. */
AdvsStatus advs_capture_merge_options(AdvsOptions **merged, const AdvsCapture *capture,
                                      const AdvsOptions *options, AdvsError *error);

/* Reads the header; repeat it until ADVS_OK. The first call's options, which may be NULL, are
 * merged with the capture's. The header lasts until the capture is rewound. */
AdvsStatus advs_capture_start(AdvsCapture *capture, const AdvsOptions *options,
                              const CaptureHeader **header, AdvsError *error);

/* Chooses the channels to read, once after each start. Formats that are not words already put
 * them in order from bit 0. */
AdvsStatus advs_capture_select(AdvsCapture *capture, Selection *selection, AdvsError *error);

/* The next samples, which last until the next call. */
AdvsStatus advs_capture_read(AdvsCapture *capture, Block *block, AdvsError *error);

/* After the start: whether this file's reader can list changes. */
bool advs_capture_lists_changes(const AdvsCapture *capture);

/* In place of selecting and reading: the next changes of all channels, which last until the next
 * call. Positions and levels are those that advs_capture_read() gives. */
AdvsStatus advs_capture_read_changes(AdvsCapture *capture, Changes *changes, AdvsError *error);

/* For whatever makes many words of few samples: ADVS_AGAIN when it is time for a file's reader to
 * return to its caller, ADVS_END once that caller has stopped it. */
AdvsStatus advs_capture_pace(AdvsCapture *capture, size_t bytes_made);

/* A place for the state of a reader that has no handle of its own. It starts as NULL, and is given
 * to free() when the capture is rewound or freed. */
void **advs_capture_attachment(AdvsCapture *capture);

/* Whether the caller has ended an opened file early. */
bool advs_capture_is_stopped(const AdvsCapture *capture);

/* Call this before anything is read, to be able to rewind. While held, no event reaches the user,
 * and what comes by pipe or push is kept in memory, packed, so that idle signals take next to none.
 * Once that fills 256 MiB the capture seems to end. */
void advs_capture_hold(AdvsCapture *capture);

/* Takes a held capture back to before its start, for a new Bus or selection with other options.
 * Free the old Bus first. With release it cannot be rewound again, and events flow. */
void advs_capture_rewind(AdvsCapture *capture, bool release);

#endif
