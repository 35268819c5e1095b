#include "check/picture/scout.h"

#include <stdlib.h>

enum { GLANCE = 16384 };

struct Scout {
    AdvsCapture *capture;
    Hints hints;
    Selection selection;
    uint64_t mask, words[GLANCE], positions[GLANCE];
    size_t count;
};

AdvsStatus advs_scout_new(Scout **handle, AdvsCapture *capture, const CaptureHeader *header,
                          const Hints *hints, AdvsError *error)
{
    Scout *scout = *handle = calloc(1, sizeof(*scout));
    if (!scout)
        return FAIL_MEMORY(error);
    scout->capture = capture;
    scout->hints = *hints;
    ChannelList *wanted = &scout->selection.wanted;
    for (; wanted->count < (int)MIN(header->channels.count, MAX_SELECTED); wanted->count++)
        wanted->channels[wanted->count] = wanted->count;
    TRY(advs_capture_select(capture, &scout->selection, error));
    for (int i = 0; i < wanted->count; i++)
        scout->mask |= UINT64_C(1) << scout->selection.bit[i];
    return ADVS_OK;
}

void advs_scout_free(Scout **scout)
{
    free(*scout);
    *scout = NULL;
}

static int find_clock(const Scout *scout)
{
    int best = -1;
    size_t most = 32;
    for (int i = 0; i < scout->selection.wanted.count; i++) {
        size_t edges = 0;
        for (size_t n = 1; n < scout->count; n++)
            edges += (scout->words[n] ^ scout->words[n - 1]) >> scout->selection.bit[i] & 1;
        if (edges > most && 5 * edges > 2 * scout->count) {
            most = edges;
            best = i;
        }
    }
    return best;
}

static void add_plan(Plans *plans, const Scout *scout, int clock, bool ddr)
{
    Plan *plan = &plans->list[plans->count++];
    *plan = (Plan){.clock = clock, .ddr = ddr};
    for (int i = 0; i < scout->selection.wanted.count; i++) {
        if (i != clock)
            plan->channels.channels[plan->channels.count++] = i;
    }
}

AdvsStatus advs_scout_run(Scout *scout, Plans *plans, AdvsError *error)
{
    while (scout->count < GLANCE) {
        Block block;
        const AdvsStatus status = advs_capture_read(scout->capture, &block, error);
        if (status == ADVS_END)
            break;
        TRY(status);
        for (size_t i = 0; i < block.count && scout->count < GLANCE; i++) {
            const uint64_t word = advs_block_word(&block, i) & scout->mask;
            if (!scout->count || word != scout->words[scout->count - 1])
                scout->words[scout->count++] = word;
        }
    }
    const int clock = scout->hints.clock >= 0 ? scout->hints.clock : find_clock(scout);
    plans->count = 0;
    for (int ddr = 0; ddr < 2 && clock >= 0; ddr++) {
        if (scout->hints.ddr != !ddr)
            add_plan(plans, scout, clock, ddr);
    }
    add_plan(plans, scout, -1, false);
    return ADVS_OK;
}
