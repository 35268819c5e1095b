/* Turns descriptions of bits into the tables that the kernels run. */
#include "kernels/unpack/unpack.h"

enum { NO_BYTE = 0xFF };

void advs_word_pattern_init(WordPattern *pattern, int word_bytes, const uint64_t mask[2],
                            const uint64_t value[2])
{
    const size_t size = (size_t)word_bytes;
    *pattern = (WordPattern){
        .word_bytes = size,
        .step = 64 / size * size,
        .mask = {mask[0], mask[1]},
        .value = {value[0] & mask[0], value[1] & mask[1]},
    };
    for (size_t i = 0; i < pattern->step; i++) {
        const size_t byte = i % size;
        pattern->byte_in_word[i] = (uint8_t)byte;
        pattern->word_starts |= (uint64_t)(byte == 0) << i;
        pattern->word_ends |= (uint64_t)(byte == size - 1) << i;
        for (int word = 0; word < 2; word++) {
            pattern->mask_bytes[word][i] = (uint8_t)(pattern->mask[word] >> 8 * byte);
            pattern->value_bytes[word][i] = (uint8_t)(pattern->value[word] >> 8 * byte);
        }
    }
}

/* Puts one bit of the sample at first_byte into the term, if its shift and shuffle allow. */
static bool add_to_term(GatherTerm *term, int sample_bytes, int first_byte, int bit, int source)
{
    const int from = bit + term->shift;
    if (from < 0 || from >= 8 * sample_bytes || from % 8 != source % 8)
        return false;
    uint8_t *index = &term->index[first_byte + from / 8];
    if (*index != NO_BYTE && *index != source / 8)
        return false;
    *index = (uint8_t)(source / 8);
    term->mask[first_byte + bit / 8] |= (uint8_t)(1 << bit % 8);
    return true;
}

static bool add_bit(PlanePlan *plane, int *term_count, int sample_bytes, int first_byte, int bit,
                    int source)
{
    for (int i = 0; i < *term_count; i++) {
        if (add_to_term(&plane->terms[i], sample_bytes, first_byte, bit, source))
            return true;
    }
    if (*term_count == GATHER_MAX_TERMS)
        return false;
    GatherTerm *term = &plane->terms[(*term_count)++];
    term->shift = (source - bit + 16) % 8;
    /* Of the two shifts that fit, the left one also reaches all higher bits of a run. */
    if (term->shift && bit + term->shift >= 8)
        term->shift -= 8;
    return add_to_term(term, sample_bytes, first_byte, bit, source);
}

/* Plans a plane's first group. Returns how many terms that takes, or 0 if it takes too many. */
static int plan_group(PlanePlan *plane, const PlaneSpec *spec, int sample_bytes)
{
    int term_count = 0;
    for (int i = 0; i < GATHER_MAX_TERMS; i++)
        memset(plane->terms[i].index, NO_BYTE, sizeof(plane->terms[i].index));
    for (int byte = 0; byte < (int)plane->group_out; byte += sample_bytes) {
        const int sample = byte / sample_bytes;
        for (int bit = 0; bit < GATHER_MAX_DEPTH; bit++) {
            const int source = spec->source[sample][bit];
            if (source >= 0 && !add_bit(plane, &term_count, sample_bytes, byte, bit, source))
                return 0;
        }
        memcpy(plane->invert + byte, &spec->invert[sample], (size_t)sample_bytes);
    }
    return term_count ? term_count : 1;
}

static void repeat_group(PlanePlan *plane, size_t group_bytes)
{
    for (size_t byte = plane->group_out; byte < sizeof(plane->invert); byte++) {
        const size_t first = byte % plane->group_out,
                     offset = byte / plane->group_out * group_bytes;
        for (GatherTerm *term = plane->terms; term < plane->terms + GATHER_MAX_TERMS; term++) {
            term->mask[byte] = term->mask[first];
            if (term->index[first] + offset < GATHER_MAX_CELL)
                term->index[byte] = (uint8_t)(term->index[first] + offset);
        }
        plane->invert[byte] = plane->invert[first];
    }
}

static bool is_simple(const PlanePlan *plane)
{
    bool simple = plane->terms[0].shift >= 0;
    for (size_t byte = 0; byte < plane->group_out; byte++)
        simple &= !plane->invert[byte];
    return simple;
}

static bool takes_whole_bytes(const PlanePlan *plane)
{
    bool whole = plane->terms[0].shift == 0;
    for (size_t byte = 0; byte < plane->group_out; byte++)
        whole &= plane->terms[0].mask[byte] == 0xFF;
    return whole;
}

/* Covers the needed bytes with windows that start on multiples of grid, or end with the cell.
 * Returns how many. */
static int cover(const bool *needed, size_t cell_bytes, size_t grid,
                 size_t windows[GATHER_MAX_WINDOWS])
{
    const size_t last = cell_bytes > 16 ? cell_bytes - 16 : 0;
    int count = 0;
    for (size_t byte = 0; byte < cell_bytes; byte++) {
        const size_t start = byte / grid * grid;
        if (needed[byte] && (!count || byte >= windows[count - 1] + 16))
            windows[count++] = start < last ? start : last;
    }
    return count ? count : 1;
}

static void place_windows(CellPlan *cell, const bool *needed)
{
    /* Aligned windows straddle fewer cache lines, so they are taken unless more are needed. */
    size_t aligned[GATHER_MAX_WINDOWS] = {0};
    cell->window_count = cover(needed, cell->bytes, 1, cell->windows);
    if (cover(needed, cell->bytes, 16, aligned) == cell->window_count)
        memcpy(cell->windows, aligned, sizeof(aligned));
}

static void plan_cell(GatherPlan *plan)
{
    CellPlan *cell = &plan->cell;
    cell->wide_first = plan->spec.halved || plan->spec.plane_count == 1;
    cell->groups = (cell->wide_first ? 8 : 4) / plan->planes[0].group_out;
    cell->bytes = cell->groups * (size_t)plan->spec.group_bytes;

    uint8_t sorted[GATHER_MAX_TERMS][16];
    memset(sorted, NO_BYTE, sizeof(sorted));
    bool needed[NO_BYTE + 1] = {false};
    for (int term = 0; term < plan->term_count; term++) {
        uint8_t *next = sorted[term];
        for (const PlanePlan *plane = plan->planes; plane < plan->planes + 3; plane++) {
            for (size_t byte = 0; byte < cell->groups * plane->group_out; byte++) {
                *next = plane->terms[term].index[byte];
                needed[*next++] = true;
            }
        }
    }
    place_windows(cell, needed);

    memset(cell->index, NO_BYTE, sizeof(cell->index));
    for (int window = 0; window < cell->window_count; window++) {
        for (int term = 0; term < plan->term_count; term++) {
            for (size_t byte = 0; byte < 16; byte++) {
                const size_t inside = sorted[term][byte] - cell->windows[window];
                if (inside < 16)
                    cell->index[window][term][byte] = (uint8_t)inside;
            }
        }
    }
}

void advs_gather_plan_init(GatherPlan *plan, const GatherSpec *spec)
{
    *plan = (GatherPlan){.spec = *spec};
    int most_terms = 0;
    bool simple = true, whole_bytes = true, scattered = false;
    for (int i = 0; i < spec->plane_count; i++) {
        PlanePlan *plane = &plan->planes[i];
        plane->group_out = (size_t)(spec->samples * spec->sample_bytes) >> (i && spec->halved);
        const int terms = plan_group(plane, &spec->planes[i], spec->sample_bytes);
        repeat_group(plane, (size_t)spec->group_bytes);
        most_terms = terms > most_terms ? terms : most_terms;
        simple &= terms == 1 && is_simple(plane);
        whole_bytes &= takes_whole_bytes(plane);
        scattered |= !terms;
    }
    if (scattered)
        return;
    plan->term_count = most_terms;
    plan->simple = simple;
    plan->plain = simple && whole_bytes;
    plan_cell(plan);
}

/* 64 bytes hold sets of eight words. Each qword takes one byte of each word of a set, so that a
 * bit transpose leaves a byte for each channel. The transpose reverses the order of bytes. */
static void plan_transposes(RewirePlan *plan, const int8_t source[64])
{
    const size_t size = plan->word_bytes;
    for (size_t qword = 0; qword < 8 / size * size; qword++) {
        const size_t set = qword / size, byte = qword % size;
        for (size_t i = 0; i < 8; i++) {
            const size_t in_words = (set * 8 + i) * size + byte, reversed = qword * 8 + 7 - i;
            plan->to_planes[reversed] = (uint8_t)in_words;
            plan->to_words[in_words] = (uint8_t)(qword * 8 + i);
            if (source[byte * 8 + i] >= 0) {
                plan->channels[reversed] = (uint8_t)(set * size * 8 + (size_t)source[byte * 8 + i]);
                plan->channels_used |= UINT64_C(1) << reversed;
            }
        }
    }
}

void advs_rewire_plan_init(RewirePlan *plan, int word_bytes, const int8_t source[64])
{
    memset(plan, 0, sizeof(*plan));
    memset(plan->byte_index, NO_BYTE, sizeof(plan->byte_index));
    memset(plan->bit_mask, 1, sizeof(plan->bit_mask));
    plan->word_bytes = (size_t)word_bytes;
    for (int bit = 0; bit < 8 * word_bytes; bit++) {
        if (source[bit] < 0)
            continue;
        const int from_byte = source[bit] / 8, from_bit = source[bit] % 8;
        for (unsigned value = 0; value < 256; value++)
            plan->by_byte[from_byte][value] |= (uint64_t)(value >> from_bit & 1) << bit;
        for (int word = 0; word + word_bytes <= 16; word += word_bytes) {
            plan->byte_index[bit % 8][word + bit / 8] = (uint8_t)(word + from_byte);
            plan->bit_mask[bit % 8][word + bit / 8] = (uint8_t)(1 << from_bit);
        }
    }
    plan_transposes(plan, source);
}
