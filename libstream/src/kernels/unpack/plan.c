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

/* Puts one bit of one of the group's samples into the term, if its shift and shuffle allow. */
static bool add_to_term(GatherTerm *term, const GatherSpec *spec, int sample, int bit)
{
    const int source = spec->source[sample][bit], from = bit + term->shift;
    if (from < 0 || from >= 8 * spec->sample_bytes || from % 8 != source % 8)
        return false;
    const int first_byte = sample * spec->sample_bytes;
    uint8_t *index = &term->index[first_byte + from / 8];
    if (*index != NO_BYTE && *index != source / 8)
        return false;
    *index = (uint8_t)(source / 8);
    term->mask[first_byte + bit / 8] |= (uint8_t)(1 << bit % 8);
    return true;
}

static bool add_bit(GatherPlan *plan, int sample, int bit)
{
    for (int i = 0; i < plan->term_count; i++) {
        if (add_to_term(&plan->terms[i], &plan->spec, sample, bit))
            return true;
    }
    if (plan->term_count == GATHER_MAX_TERMS)
        return false;
    GatherTerm *term = &plan->terms[plan->term_count++];
    term->shift = (plan->spec.source[sample][bit] - bit + 16) % 8;
    /* Of the two shifts that fit, the left one also reaches all higher bits of a run. */
    if (term->shift && bit + term->shift >= 8)
        term->shift -= 8;
    return add_to_term(term, &plan->spec, sample, bit);
}

/* Plans the first group of a step. */
static bool plan_group(GatherPlan *plan)
{
    const GatherSpec *spec = &plan->spec;
    for (int i = 0; i < GATHER_MAX_TERMS; i++)
        memset(plan->terms[i].index, NO_BYTE, sizeof(plan->terms[i].index));
    for (int sample = 0; sample < spec->samples; sample++) {
        for (int bit = 0; bit < GATHER_MAX_DEPTH; bit++) {
            if (spec->source[sample][bit] >= 0 && !add_bit(plan, sample, bit))
                return false;
        }
        memcpy(plan->invert + sample * spec->sample_bytes, &spec->invert[sample],
               (size_t)spec->sample_bytes);
    }
    return true;
}

/* Covers the needed bytes with windows that start on multiples of grid. Returns how many. */
static int cover(const bool *needed, size_t grid, size_t windows[GATHER_MAX_STEP / 16])
{
    int count = 0;
    for (size_t byte = 0; byte < GATHER_MAX_STEP; byte++) {
        if (needed[byte] && (!count || byte >= windows[count - 1] + 16))
            windows[count++] = byte / grid * grid;
    }
    return count;
}

/* Finds the windows behind so much output, passing over the bytes of other planes. */
static bool place_windows(GatherPlan *plan, size_t out_bytes)
{
    bool needed[NO_BYTE + 1] = {false};
    for (int i = 0; i < plan->term_count; i++) {
        for (size_t byte = 0; byte < out_bytes; byte++)
            needed[plan->terms[i].index[byte]] = true;
    }
    /* Aligned windows read less past the step, so they are taken unless more are needed. */
    size_t aligned[GATHER_MAX_STEP / 16] = {0}, tight[GATHER_MAX_STEP / 16] = {0};
    const int count = cover(needed, 1, tight);
    memcpy(plan->windows, cover(needed, 16, aligned) == count ? aligned : tight,
           sizeof(plan->windows));
    plan->window_count = count ? count : 1;
    return count <= GATHER_MAX_WINDOWS;
}

/* Whether each of four windows gives a quarter of the output, all by the same indices. */
static bool is_quartered(const GatherPlan *plan, size_t out_bytes)
{
    bool quartered = plan->window_count == 4 && out_bytes == 16;
    for (int i = 0; i < plan->term_count; i++) {
        const uint8_t *index = plan->terms[i].index;
        for (size_t byte = 0; byte < 16; byte++) {
            const uint8_t first = index[byte % 4];
            quartered &= first == NO_BYTE ? index[byte] == NO_BYTE
                                          : first < 16 && index[byte] == first + byte / 4 * 16;
        }
    }
    return quartered;
}

static void index_windows(GatherPlan *plan, size_t out_bytes)
{
    for (GatherTerm *term = plan->terms; term < plan->terms + plan->term_count; term++) {
        for (size_t byte = 0; byte < out_bytes; byte++) {
            size_t window = (size_t)plan->window_count - 1;
            while (window && plan->windows[window] > term->index[byte])
                window--;
            if (term->index[byte] != NO_BYTE)
                term->index[byte] =
                    (uint8_t)(16 * window + term->index[byte] - plan->windows[window]);
        }
    }
}

void advs_gather_plan_init(GatherPlan *plan, const GatherSpec *spec, CpuLevel level)
{
    *plan = (GatherPlan){.spec = *spec};
    if (!plan_group(plan)) {
        plan->term_count = 0;
        return;
    }
    if (!plan->term_count)
        plan->term_count = 1;

    const size_t group_in = (size_t)spec->group_bytes;
    const size_t group_out = (size_t)spec->samples * (size_t)spec->sample_bytes;
    const size_t fit_in = GATHER_MAX_STEP / group_in,
                 fit_out = (level == CPU_AVX512 ? 64 : 16) / group_out;
    plan->plain = plan->term_count == 1 && plan->terms[0].shift == 0;
    plan->step_groups = fit_in < fit_out ? fit_in : fit_out;
    for (size_t byte = 0; byte < plan->step_groups * group_out; byte++) {
        const size_t first = byte % group_out, offset = byte / group_out * group_in;
        for (GatherTerm *term = plan->terms; term < plan->terms + plan->term_count; term++) {
            term->mask[byte] = term->mask[first];
            if (term->index[first] != NO_BYTE)
                term->index[byte] = (uint8_t)(term->index[first] + offset);
        }
        plan->invert[byte] = plan->invert[first];
        plan->plain &= plan->terms[0].mask[byte] == 0xFF && !plan->invert[byte];
    }
    if (level != CPU_AVX512) {
        /* Halving keeps a step's output a divisor of the lane. */
        while (!place_windows(plan, plan->step_groups * group_out))
            plan->step_groups = (plan->step_groups + 1) / 2;
        index_windows(plan, plan->step_groups * group_out);
        plan->quartered = is_quartered(plan, plan->step_groups * group_out);
    }
    plan->step_in = plan->step_groups * group_in;
    plan->step_out = plan->step_groups * group_out;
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
