/* The edges of one or two slow lines, found in a bus's samples by the vector kernels. */
#ifndef ADVS_CONTROL_SNIFFER_EDGES_H
#define ADVS_CONTROL_SNIFFER_EDGES_H

#include "capture/bus.h"
#include "kernels/sampling/sampling.h"

enum { SCANNED_LINES = 2, SCANNED_GROUPS = 64 };

typedef enum ScanKind {
    SCAN_BEGIN,  /* the first sample of the capture, or after a gap */
    SCAN_CHANGE, /* a line has changed */
    SCAN_BREAK,  /* the last sample before a gap or the end */
} ScanKind;

typedef struct Scanned {
    ScanKind kind;
    uint64_t position;
    unsigned levels; /* bit n is line n, with an inverted probe undone */
} Scanned;

typedef struct EdgeScanner {
    Bus *bus;
    SamplingKernels kernels;
    int line_count, bit[SCANNED_LINES];
    unsigned inverted;

    Block block;    /* from the first word of the latest search on */
    size_t scanned; /* words that the search covered */
    size_t next, found;
    uint64_t places[(SCANNED_GROUPS + 1) * SAMPLE_GROUP]; /* the words that may hold a change */
    Scanned last;
    bool running, ended;
} EdgeScanner;

/* The struct starts out zeroed. The signals are wired. */
void advs_scanner_init(EdgeScanner *scanner, Bus *bus, const Wiring *wiring, const Signal *signals,
                       int count, CpuLevel level);

AdvsStatus advs_scanner_read(EdgeScanner *scanner, Scanned *scanned, AdvsError *error);

#endif
