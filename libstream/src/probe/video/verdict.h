/* What is wrong with the pins, when the bus is read in one layout. */
#ifndef ADVS_PROBE_VERDICT_H
#define ADVS_PROBE_VERDICT_H

#include "probe/video/layout.h"

enum { MAX_REPAIRS = 6, MAX_BRIDGES = 2, MAX_SERIES = MAX_SEGMENTS * SEGMENT_WORDS };

typedef enum RepairKind { REPAIR_SWAP, REPAIR_REVERSAL, REPAIR_EXCHANGE } RepairKind;

typedef struct Repair {
    RepairKind kind;
    uint64_t bits;
    const char *evidence; /* a clause that says what gets better */
} Repair;

typedef struct Verdict {
    Layout as_wired, layout; /* before and after the repairs */
    Repair repairs[MAX_REPAIRS];
    int repair_count;
    bool rewired;
    uint64_t stuck, stuck_in_codes;
    uint64_t bridges[MAX_BRIDGES]; /* two bits each */
    int bridge_count;
} Verdict;

/* One sample of every group in the excerpt. Neighbours are in the same run of run_length. */
typedef struct Series {
    int count, run_length;
    uint16_t values[MAX_SERIES];
} Series;

void advs_series_init(Series *series, const Excerpt *excerpt, const Layout *layout,
                      const SamplePins *sample);

/* Whether the values, cut down to the bits from first up, fill a range as a photograph's do. */
bool advs_series_is_dense(const Series *series, int first);

/* Whether it holds its value and then leaps, as drawn and posterised pictures do. */
bool advs_series_is_graphic(const Series *series);

/* The part of a bit's changes that come by a carry from below, rather than at a sharp edge. */
double advs_series_carry_share(const Series *series, int bit);

/* Sets stuck, stuck_in_codes and bridges. series is scratch. */
void advs_find_pin_faults(Verdict *verdict, const VideoSearch *search, Series *series);

/* Does that, makes the repairs that the evidence demands and prices the result. */
void advs_examine_layout(Verdict *verdict, const VideoSearch *search, const Layout *layout,
                         Series *series);

/* The bits that could be swapped with the next in their lane without our noticing. */
uint64_t advs_unproven_bits(const VideoSearch *search, const Layout *layout);

/* Posts all of a verdict. */
void advs_report_verdict(const Verdict *verdict, const VideoSearch *search);

/* What the samples' values say. Exchanged lanes are put right in the verdict. */
typedef struct Colour {
    bool is_ycbcr; /* of 4:4:4 */
    bool unsure;
    bool chroma_exchanged;
} Colour;
Colour advs_judge_colour(Verdict *verdict, const VideoSearch *search);
void advs_report_content(const Verdict *verdict, const VideoSearch *search, Colour colour,
                         Series *series);

#endif
