/* Samples that wait to be used, as one contiguous block however they arrived. They are left in the
 * capture's own block while that holds them all, and copied only around its ends. */
#ifndef ADVS_CAPTURE_BACKLOG_H
#define ADVS_CAPTURE_BACKLOG_H

#include "capture/samples.h"
#include "kernels/sampling/sampling.h"

enum {
    BACKLOG_CAPACITY = 1 << 19,
    BACKLOG_SLACK = PICK_SLACK, /* So many samples may be read past those that wait. */
};

typedef struct Backlog {
    Block waiting;  /* may be empty */
    bool run_ends;  /* a gap or the capture's end follows the last of them */
    bool after_gap; /* a gap has been passed; the owner clears this */

    AdvsCapture *capture;
    Block input;  /* what is left of the capture's latest block */
    size_t taken; /* from that block */
    bool input_ended;
    uint8_t *memory;
    uint64_t *times; /* NULL unless timed */
} Backlog;

/* False when out of memory. Release it either way. */
bool advs_backlog_init(Backlog *backlog, AdvsCapture *capture, int word_bytes, bool timed);
void advs_backlog_release(Backlog *backlog);

/* Until wanted samples are waiting, or their run ends. Gives up to that many as the window. */
AdvsStatus advs_backlog_gather(Backlog *backlog, size_t wanted, Block *window, AdvsError *error);

/* Drops what waits, and goes on past the gap if there is one. */
void advs_backlog_end_run(Backlog *backlog);

#endif
