#include "capture/readers/picks.h"

/* The lowest selected field from least on; -1 if there is none. */
static int64_t next_field(const Input *input, int64_t least)
{
    int64_t next = -1;
    for (int i = 0; i < input->selection.wanted.count; i++) {
        const int64_t field = advs_selected_channel(input, i)->field;
        if (field >= least && (next < 0 || field < next))
            next = field;
    }
    return next;
}

void advs_plan_picks(Picks *picks, const Input *input)
{
    BitRun *runs = picks->runs;
    picks->count = 0;
    for (int64_t next = next_field(input, 0); next >= 0; next = next_field(input, next + 1)) {
        FieldPicks *field = &picks->fields[picks->count++];
        *field = (FieldPicks){(uint32_t)next, .runs = runs};
        BitRun *run = NULL;
        for (int place = 0; place < input->selection.wanted.count; place++) {
            const Channel *channel = advs_selected_channel(input, place);
            if (channel->field != field->field)
                continue;
            if (!run || run->to + run->width != place ||
                run->from + (uint32_t)run->width != channel->bit) {
                run = &runs[field->run_count++];
                *run = (BitRun){channel->bit, place};
            }
            run->mask |= UINT64_C(1) << run->width++;
            field->mask |= UINT64_C(1) << place;
            field->pulled_up |= input->selection.pulled_up & UINT64_C(1) << place;
            field->wide |= channel->bit >= 64;
        }
        for (int i = 0; i < field->run_count; i++) {
            const BitRun other = runs[i];
            if (other.from >= 64)
                continue;
            runs[i] = runs[field->low_run_count];
            runs[field->low_run_count++] = other;
        }
        runs += field->run_count;
    }
}

uint64_t advs_pick_digits(const FieldPicks *field, Text digits, int digit_bits)
{
    uint64_t word = 0;
    for (const BitRun *run = field->runs; run < field->runs + field->run_count; run++) {
        for (int i = 0; i < run->width; i++) {
            const bool pulled_up = field->pulled_up >> (run->to + i) & 1;
            word |=
                (uint64_t)advs_bit_of_digits(digits, digit_bits, run->from + (size_t)i, pulled_up)
                << (run->to + i);
        }
    }
    return word;
}
