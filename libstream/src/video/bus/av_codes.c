#include "video/bus/av_codes.h"

unsigned advs_av_xy(unsigned flags)
{
    const unsigned f = !!(flags & AV_F), v = !!(flags & AV_V), h = !!(flags & AV_H);
    return 0x80 | flags | (v ^ h) << 3 | (f ^ h) << 2 | (f ^ v) << 1 | (f ^ v ^ h);
}

uint16_t advs_av_sample(int symbol, unsigned flags, int depth)
{
    if (symbol == AV_XY_SYMBOL)
        return (uint16_t)(advs_av_xy(flags) << (depth - 8));
    return symbol == 0 ? (uint16_t)((1U << depth) - 1) : 0;
}

/* On one lane that goes by the sample's turn, whatever the order of the samples. */
static bool is_on_luma_channel(const PinMap *map, const SamplePins *sample)
{
    return advs_is_one_lane(map) ? sample->bits[0].word % 2 : sample->plane == 0;
}

int advs_av_symbol(const PinMap *map, AvForm form, int group, const SamplePins *sample)
{
    const int pixel = group * map->pixels + sample->pixel;
    const bool on_luma = is_on_luma_channel(map, sample);
    if (advs_av_pixels(form) == 2)
        return 2 * pixel + (on_luma == (form == AV_SPREAD));
    return form == AV_ON_LUMA && !on_luma ? -1 : pixel;
}

AvForm advs_av_form(const PinMap *map, const ChipSettings *settings)
{
    const bool one_lane = advs_is_one_lane(map);
    if (one_lane && !(map->mode->flags & MODE_DDR))
        return AV_SPREAD;
    if (map->sampling == SAMPLING_GRAY || !advs_setting(settings, "REPL_AV_CODE", one_lane))
        return AV_ON_EVERY_CHANNEL;
    return one_lane && !advs_setting(settings, "SWAP_SPLIT_AV", 1) ? AV_SPREAD_SWAPPED : AV_SPREAD;
}

bool advs_av_form_possible(const PinMap *map, AvForm form)
{
    if (map->sampling == SAMPLING_GRAY)
        return form == AV_ON_EVERY_CHANNEL;
    /* At single rate, the other two are how BT.656 looks with words doubled or bytes swapped. */
    if (advs_is_one_lane(map))
        return form == AV_SPREAD || ((map->mode->flags & MODE_DDR) && form != AV_ON_LUMA);
    return form != AV_SPREAD_SWAPPED;
}

unsigned advs_av_inversion(const ChipSettings *settings)
{
    return (advs_setting(settings, "AV_INV_F", 0) ? AV_F : 0) |
           (advs_setting(settings, "AV_INV_V", 0) ? AV_V : 0);
}

static void add_xy_bit(AvReader *reader, int code_bit, int word, int bit)
{
    int run = reader->xy_run_count - 1;
    if (run < 0 || reader->xy_runs[run].word != word ||
        bit - reader->xy_runs[run].bit != code_bit - reader->xy_runs[run].to) {
        run = reader->xy_run_count++;
        reader->xy_runs[run].word = (uint8_t)word;
        reader->xy_runs[run].bit = (uint8_t)bit;
        reader->xy_runs[run].to = (uint8_t)code_bit;
    }
    reader->xy_runs[run].mask |= (uint8_t)(1 << (code_bit - reader->xy_runs[run].to));
}

static void add_bit(AvReader *reader, int symbol, bool holds_xy, int code_bit, int word, int bit,
                    bool inverted)
{
    if (symbol < AV_XY_SYMBOL) {
        reader->mask[word] |= UINT64_C(1) << bit;
        reader->value[word] |= (uint64_t)((symbol == 0) != inverted) << bit;
    } else if (holds_xy) {
        add_xy_bit(reader, code_bit, word, bit);
        reader->xy_seen |= 1U << code_bit;
        reader->xy_inverted |= (unsigned)inverted << code_bit;
    }
}

/* With protection bits, the flags can be told apart even when one of their own pins is missing. */
static bool tells_flags_apart(unsigned xy_seen)
{
    for (unsigned flags = AV_H; flags <= (AV_F | AV_V | AV_H); flags += AV_H) {
        if (!((advs_av_xy(flags) ^ advs_av_xy(0)) & xy_seen))
            return false;
    }
    return true;
}

static AvCode decode_xy(unsigned xy, unsigned bits)
{
    AvCode code = {0};
    /* One bit from 0x80, but also what a dropout or a doubled word gives. */
    if (!(xy & bits) && (bits & 0x80))
        return code;
    int near_misses = 0;
    for (unsigned flags = 0; flags <= (AV_F | AV_V | AV_H); flags += AV_H) {
        const unsigned wrong = (advs_av_xy(flags) ^ xy) & bits;
        if (wrong & (wrong - 1))
            continue;
        code = (AvCode){(uint8_t)flags, (uint8_t)xy, true, wrong != 0};
        if (!wrong)
            return code;
        near_misses++;
    }
    code.valid = near_misses == 1;
    return code;
}

void advs_av_reader_use_bits(AvReader *reader, unsigned bits)
{
    reader->xy_seen = bits;
    for (unsigned xy = 0; xy < ARRAY_SIZE(reader->by_xy); xy++)
        reader->by_xy[xy] = decode_xy(xy, bits);
}

bool advs_av_reader_init(AvReader *reader, const PinMap *map, const Wiring *wiring, AvForm form,
                         uint64_t ignored)
{
    const int groups = advs_av_pixels(form) / map->pixels;
    *reader = (AvReader){.form = form, .words = (unsigned)(groups * map->words)};
    for (int group = 0; group < groups; group++) {
        for (const SamplePins *sample = map->samples; sample < map->samples + map->sample_count;
             sample++) {
            const int symbol = advs_av_symbol(map, form, group, sample);
            for (int code_bit = 0; symbol >= 0 && code_bit < 8; code_bit++) {
                const int bit = map->depth - 8 + code_bit;
                const Signal pin = (Signal)(SIGNAL_P0 + sample->bits[bit].pin);
                if (advs_wire_mask(wiring, pin) & ~ignored)
                    add_bit(reader, symbol,
                            form == AV_SPREAD_SWAPPED || is_on_luma_channel(map, sample), code_bit,
                            group * map->words + sample->bits[bit].word, wiring->bit[pin],
                            wiring->inverted[pin]);
            }
        }
    }
    advs_word_pattern_init(&reader->opening, wiring->word_bytes, reader->mask, reader->value);
    advs_av_reader_use_bits(reader, reader->xy_seen);
    return __builtin_popcount(reader->xy_seen) >= __builtin_popcount(AV_FLAG_BITS) &&
           tells_flags_apart(reader->xy_seen);
}

bool advs_av_read(const AvReader *reader, const Block *block, size_t index, AvCode *code)
{
    const size_t size = (size_t)block->word_bytes;
    const uint8_t *bytes = block->data + index * size;
    uint8_t padded[(MAX_CODE_WORDS + 1) * sizeof(uint64_t)];
    if ((block->count - index - reader->words) * size < sizeof(uint64_t))
        bytes = memcpy(memset(padded, 0, sizeof(padded)), bytes, reader->words * size);

    uint64_t word, wrong = 0;
    for (unsigned i = 0; i < reader->words; i++) {
        memcpy(&word, bytes + i * size, sizeof(word));
        wrong |= (word & reader->mask[i]) ^ reader->value[i];
    }
    unsigned xy = reader->xy_inverted;
    for (int i = 0; i < reader->xy_run_count; i++) {
        memcpy(&word, bytes + reader->xy_runs[i].word * size, sizeof(word));
        xy ^= (unsigned)(word >> reader->xy_runs[i].bit & reader->xy_runs[i].mask)
              << reader->xy_runs[i].to;
    }
    *code = reader->by_xy[xy];
    return !wrong && code->valid;
}
