#include "probe/audio/reading.h"

#include <math.h>

#include "base/options.h"

enum {
    WIDEST_SAMPLE = 32,
    USUAL_WORD = 24,
    SHORT_WORD = 16,
    SMOOTH_SHARE = 4,           /* One channel in this many may be smooth by chance. */
    FEWEST_TELLING_FRAMES = 48, /* A tone of 1 kHz has turned negative by then. */
    TAGGED_PERCENT = 90,
    FEWEST_PADDED_BITS = 12, /* Fewer changing bits may be a counter or a few flags. */
    FEWEST_AES3_FRAMES = 16, /* In fewer, a bit of PCM may pass for the block flag. */
};

/* In bits a channel. Reading a clock late costs 1. Chance decides by less than the second over the
 * root of the number of samples. */
static const double CLEAR_GAIN = 0.3, CHANCE_GAIN = 3;
/* In bits a frame. Cutting a sample in two gains less than this, and parting two channels more. */
static const double SPLIT_GAIN = 2;

#define FIRST_BIT (UINT32_C(1) << 31)

static bool is_usual_word(int bits)
{
    return bits == SHORT_WORD || bits == 18 || bits == 20 || bits == USUAL_WORD;
}

static Readings try_one(AudioSearch *search, Reading reading)
{
    Readings found = {advs_try_reading(search, reading), {reading}};
    if (!found.count)
        return found;
    const Shape *shape = &found.shape;
    found.shape = advs_measure_shape(&search->trial);
    const int length = advs_word_length(shape);
    if (search->trial.info.codec)
        found.content = CONTENT_CODED;
    else if (SMOOTH_SHARE * shape->smooth > shape->moving)
        found.content = CONTENT_SMOOTH;
    else if (!shape->lively || 2 * shape->lively < shape->moving)
        found.content = shape->moving ? CONTENT_PATTERN : CONTENT_SILENT;
    else if (is_usual_word(length) && (length < search->trial.info.slot_bits || reading.bits) &&
             __builtin_popcount(shape->varying) >= FEWEST_PADDED_BITS)
        found.content = CONTENT_PADDED;
    else
        found.content = CONTENT_NOISE;
    return found;
}

static Readings join(Readings first, const Readings *second)
{
    for (int i = 0; i < second->count && first.count < MAX_READINGS; i++)
        first.list[first.count++] = second->list[i];
    first.content = MAX(first.content, second->content);
    return first;
}

static bool is_clearly_briefer(const Shape *shape, const Shape *other)
{
    const double channels = MAX(shape->moving, 1),
                 samples = channels * (double)MAX(shape->frames, 1);
    return shape->cost + channels * (CLEAR_GAIN + CHANCE_GAIN / sqrt(samples)) < other->cost;
}

/* Whether a sample starts with the frame clock's edge, or a clock after it. */
static Readings choose_delay(const AudioSearch *search, Readings prompt, Readings delayed)
{
    const int given = advs_option_int(search->scene->options, OPT_DELAY, -1);
    if (given >= 0)
        return given ? delayed : prompt;
    if (!prompt.count || delayed.content == CONTENT_CODED)
        return delayed;
    if (!delayed.count || prompt.content == CONTENT_CODED)
        return prompt;
    /* Silence is the same either way. */
    if (!prompt.shape.ones || is_clearly_briefer(&delayed.shape, &prompt.shape))
        return delayed;
    if (is_clearly_briefer(&prompt.shape, &delayed.shape))
        return prompt;
    /* A delayed sample reaches into the next slot only when it fills its own. */
    const int slot_bits = MIN(search->trial.info.slot_bits, WIDEST_SAMPLE);
    if (prompt.shape.ones & FIRST_BIT)
        return prompt.shape.ones << (slot_bits - 1) ? join(delayed, &prompt) : prompt;
    /* The first bit is always 0, so it is padding, or the sign of samples that are never negative.
     */
    const bool could_be_sign =
        !(delayed.shape.ones & FIRST_BIT) && is_usual_word(advs_word_length(&prompt.shape));
    return could_be_sign ? join(prompt, &delayed) : delayed;
}

/* Samples at the ends of their slots, after zeros or copies of the sign. left is the whole slot. */
static Readings try_right(AudioSearch *search, const Shape *left, int slot_bits)
{
    if (!left->not_sign || slot_bits > WIDEST_SAMPLE)
        return (Readings){0};
    const int after_zeros = slot_bits - __builtin_clz(left->ones);
    const int with_sign = slot_bits - __builtin_clz(left->not_sign) + 1;
    const int unused = slot_bits - advs_word_length(left);
    if (is_usual_word(after_zeros) && after_zeros + 1 < slot_bits &&
        (!unused || unused == after_zeros - SHORT_WORD))
        return try_one(search, (Reading){PROTOCOL_RIGHT, after_zeros});
    const bool ends_with_slot = !unused || (unused == USUAL_WORD - SHORT_WORD &&
                                            with_sign > USUAL_WORD - 2 && (left->ones & FIRST_BIT));
    if (!ends_with_slot || with_sign > USUAL_WORD || slot_bits <= USUAL_WORD + 1)
        return (Readings){0};
    const Readings usual = try_one(search, (Reading){PROTOCOL_RIGHT, USUAL_WORD});
    if (with_sign > SHORT_WORD || advs_option_text(search->scene->options, OPT_BITS))
        return usual;
    return join(try_one(search, (Reading){PROTOCOL_RIGHT, SHORT_WORD}), &usual);
}

/* PCM with zeros after it is a valid subframe too, so AES3 has to show more than that. */
static Readings prefer_aes3(AudioSearch *search, Readings pcm)
{
    Readings aes3 = try_one(search, (Reading){PROTOCOL_AES3});
    const bool has_blocks = search->trial.info.status_blocks &&
                            (search->trial.frames >= FEWEST_AES3_FRAMES || !search->trial.frames);
    if (!aes3.count || aes3.content == CONTENT_CODED)
        return aes3.count ? aes3 : pcm;
    if (has_blocks &&
        (pcm.content < CONTENT_SMOOTH || !is_clearly_briefer(&pcm.shape, &aes3.shape))) {
        aes3.content = CONTENT_CODED;
        return aes3;
    }
    /* Bits of PCM that fall on the validity and user flags would go uncounted. */
    const bool uses_flags = search->trial.info.invalid_samples || search->trial.info.user_bits_set;
    return !uses_flags && aes3.content == CONTENT_SMOOTH &&
                   is_clearly_briefer(&aes3.shape, &pcm.shape)
               ? aes3
               : pcm;
}

static Readings try_hbr(AudioSearch *search)
{
    static const Protocol protocols[] = {PROTOCOL_I2S, PROTOCOL_LEFT, PROTOCOL_RIGHT,
                                         PROTOCOL_AES3};
    for (size_t i = 0;
         advs_count_bits(advs_wired_lines(search)) == STEREO_LINES && i < ARRAY_SIZE(protocols);
         i++) {
        if (search->given != PROTOCOL_NONE && search->given != protocols[i])
            continue;
        const Readings found = try_one(search, (Reading){protocols[i], .hbr = true});
        if (found.content == CONTENT_CODED)
            return found;
    }
    return (Readings){0};
}

static Readings choose_stereo(AudioSearch *search, int slot_bits)
{
    const Readings hbr = try_hbr(search);
    if (hbr.count)
        return hbr;
    if (search->given != PROTOCOL_NONE)
        return try_one(search, (Reading){search->given});
    const Readings left = try_one(search, (Reading){PROTOCOL_LEFT});
    Readings best = choose_delay(search, left, try_one(search, (Reading){PROTOCOL_I2S}));
    if (best.content != CONTENT_CODED) {
        const Readings right = try_right(search, &left.shape, slot_bits);
        /* A few positive samples may leave the top bits of any slot at zero. */
        const bool may_be_chance =
            left.content == CONTENT_SMOOTH && left.shape.frames < FEWEST_TELLING_FRAMES &&
            !(left.shape.ones & FIRST_BIT) && !is_clearly_briefer(&right.shape, &left.shape);
        if (right.count)
            best = may_be_chance ? join(right, &left) : right;
    }
    return best.content == CONTENT_CODED || slot_bits != WIDEST_SAMPLE ? best
                                                                       : prefer_aes3(search, best);
}

static Readings try_tdm(AudioSearch *search, int slots)
{
    const Readings prompt =
        try_one(search, (Reading){PROTOCOL_TDM, .slots = slots, .no_delay = true});
    return choose_delay(search, prompt, try_one(search, (Reading){PROTOCOL_TDM, .slots = slots}));
}

/* AC'97 has the clocks of 16 slots of 16, but its slots are of 20 bits, after a tag whose first bit
 * is always set. The decoder cannot read it. */
static bool is_ac97(AudioSearch *search, FrameClock frame)
{
    const AudioTrial *trial = &search->trial;
    if (frame.pulse != SHORT_WORD || frame.clocks != MAX_CHANNELS * SHORT_WORD ||
        search->given != PROTOCOL_NONE ||
        !advs_try_reading(search, (Reading){PROTOCOL_TDM, .slots = MAX_CHANNELS}))
        return false;
    size_t valid = 0;
    for (size_t i = 0; i < trial->frames; i++)
        valid += trial->samples[i * MAX_CHANNELS] < 0;
    return 100 * valid >= TAGGED_PERCENT * trial->frames;
}

/* Whether these slots are to be believed when narrower ones describe the data about as well. */
static bool stands_alone(const Readings *readings, FrameClock frame)
{
    const Reading *first = readings->list;
    const int length = advs_word_length(&readings->shape);
    return first->protocol != PROTOCOL_TDM || readings->content == CONTENT_CODED ||
           (first->slots == USUAL_TDM_SLOTS && frame.clocks == USUAL_TDM_SLOTS * WIDEST_SAMPLE) ||
           (readings->content >= CONTENT_PADDED && length > SHORT_WORD);
}

static Readings choose_slots(AudioSearch *search, FrameClock frame, Readings best)
{
    static const int widths[] = {WIDEST_SAMPLE, USUAL_WORD, SHORT_WORD};
    for (size_t i = 0; i < ARRAY_SIZE(widths) && best.content != CONTENT_CODED; i++) {
        const int slots = frame.clocks / widths[i];
        const bool would_be_stereo =
            slots == 2 && advs_is_square(frame) && search->given != PROTOCOL_TDM;
        if (frame.clocks % widths[i] || slots < 2 || slots > MAX_CHANNELS || would_be_stereo)
            continue;
        const Readings next = try_tdm(search, slots);
        const double margin = SPLIT_GAIN * MAX(next.shape.moving - best.shape.moving, 1);
        if (!next.count)
            continue;
        /* Cutting each slot in two is only worth it if that shows more channels. */
        const bool is_cut = slots == 2 * MAX(best.list[0].slots, 2);
        const bool shows_enough =
            !is_cut || next.shape.moving >= best.shape.moving + (best.content == CONTENT_SMOOTH);
        if (!best.count || next.content == CONTENT_CODED ||
            (next.content == CONTENT_SMOOTH && shows_enough &&
             next.shape.cost + margin < best.shape.cost))
            best = next;
        else if (next.shape.cost < best.shape.cost + margin && !stands_alone(&best, frame))
            best = join(best, &next);
    }
    return best;
}

/* Whether the lines rest from a sample's length after each edge of the frame clock. */
static bool has_only_two_samples(const AudioSearch *search)
{
    const uint64_t *words = search->words.words, lines = advs_wired_lines(search);
    const uint64_t frame = advs_mask_of(search->hookup.bit[SIGNAL_LRCLK]);
    size_t early = 0, late = 0;
    for (size_t i = 1, edge = 0; i < search->words.count; i++) {
        edge = (words[i] ^ words[i - 1]) & frame ? i : edge;
        if (edge && ((words[i] ^ words[i - 1]) & lines))
            *(i - edge > WIDEST_SAMPLE + 1 ? &late : &early) += 1;
    }
    /* A glitch may add a few. */
    return late <= early / WIDEST_SAMPLE;
}

Readings advs_choose_readings(AudioSearch *search, FrameClock frame)
{
    const int slots = advs_option_int(search->scene->options, OPT_SLOTS, 0);
    if (search->given != PROTOCOL_NONE && search->given != PROTOCOL_TDM)
        return choose_stereo(search, frame.clocks / 2);
    if (slots)
        return try_tdm(search, slots);
    if (is_ac97(search, frame))
        return (Readings){0};
    const bool is_square = advs_is_square(frame);
    if (!is_square &&
        (frame.pulse == SHORT_WORD || frame.pulse == USUAL_WORD || frame.pulse == WIDEST_SAMPLE) &&
        frame.clocks % frame.pulse == 0)
        return try_tdm(search, frame.clocks / frame.pulse);
    const bool is_wide = frame.clocks > 2 * WIDEST_SAMPLE;
    if (!is_square || search->given == PROTOCOL_TDM || (is_wide && !has_only_two_samples(search)))
        return choose_slots(search, frame, (Readings){0});
    const Readings stereo = choose_stereo(search, frame.clocks / 2);
    const bool has_one_line = advs_count_bits(advs_wired_lines(search)) == 1;
    return is_wide || !has_one_line ? stereo : choose_slots(search, frame, stereo);
}
