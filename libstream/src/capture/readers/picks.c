#include "capture/readers/picks.h"

const uint8_t advs_flipped_digits[256] =
    {
        ['0'] = 16, 17,         18,         19,         20,         21,         22,
        23,         24,         25,         ['A'] = 26, 27,         28,         29,
        30,         31,         ['a'] = 26, 27,         28,         29,         30,
        31,         ['X'] = 16, ['x'] = 16, ['Z'] = 16, ['z'] = 16, ['U'] = 16, ['u'] = 16,
};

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
            field->wide |= channel->bit >= 64;
        }
        runs += field->run_count;
    }
}

uint64_t advs_pick_digits(const FieldPicks *field, Text digits, int digit_bits)
{
    uint64_t word = 0;
    for (const BitRun *run = field->runs; run < field->runs + field->run_count; run++) {
        for (int i = 0; i < run->width; i++) {
            const size_t bit = run->from + (size_t)i, digit = bit / (size_t)digit_bits;
            if (digit >= digits.size)
                break;
            const char c = digits.at[digits.size - 1 - digit];
            /* VHDL's weak high */
            const unsigned value = advs_lower(c) == 'h' ? 1 : advs_digit_value(c);
            word |= (uint64_t)(value >> bit % (size_t)digit_bits & 1) << (run->to + i);
        }
    }
    return word;
}
