#include "probe/intake.h"

#include <stdlib.h>

#include "base/options.h"
#include "capture/words.h"
#include "video/bus/pin_map.h"

enum {
    MOST_SAMPLES = 5 << 20, /* two frames of 1080p */
    MOST_CHANGES = 2 << 20,
    MOST_BYTES = 24 << 20,
    MOST_SKIPPED = 64 << 20,
    EVERY_WORD_SIZE = 840, /* a multiple of 1 to 8 */
    STRETCH_BYTES = 1024 * EVERY_WORD_SIZE,
};

static void want(ChannelList *wanted, const Channels *channels, int channel)
{
    for (int i = 0; channel >= 0 && i < wanted->count; i++) {
        if (advs_is_alias(&channels->list[wanted->channels[i]], &channels->list[channel]))
            return;
    }
    if (channel >= 0 && wanted->count < MAX_SELECTED)
        wanted->channels[wanted->count++] = channel;
}

static void want_wired(ChannelList *wanted, const Scene *scene, const WiringRequest *request)
{
    Connections connections;
    const AdvsStatus status =
        advs_connect(&connections, &scene->pins, &scene->channels, request, NULL);
    scene->report->out_of_memory |= status == ADVS_ERR_MEMORY;
    for (Signal signal = 0; status == ADVS_OK && signal < SIGNAL_COUNT; signal++)
        want(wanted, &scene->channels, connections.channel[signal]);
}

static int compare_ints(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

/* In a big design, those that options or names point to come first. */
static void choose_channels(ChannelList *wanted, const Scene *scene)
{
    const Channels *channels = &scene->channels;
    const ChipSettings settings = {(Chip)advs_option_int(scene->options, OPT_CHIP, CHIP_ADV7619)};
    if (channels->count > MAX_SELECTED) {
        WiringRequest others = {0};
        for (Signal signal = SIGNAL_LLC; signal < SIGNAL_COUNT; signal++)
            others.wanted[signal] = true;
        want_wired(wanted, scene, &others);
        others.roles[ROLE_DATA] =
            (SignalList){4, {SIGNAL_LINE0, SIGNAL_LINE0 + 1, SIGNAL_LINE0 + 2, SIGNAL_LINE0 + 3}};
        want_wired(wanted, scene, &others);
        const PixelMode *mode;
        for (size_t i = 0; (mode = advs_pixel_mode_at(settings.chip, i)); i++) {
            PinMap map;
            BusRequest request;
            if (advs_pin_map_init(&map, mode, &settings, NULL) != ADVS_OK)
                continue;
            advs_pin_map_request(&map, &request);
            want_wired(wanted, scene, &request.wiring);
        }
    }
    size_t next = 0;
    for (; next < channels->count && wanted->count < MAX_SELECTED; next++)
        want(wanted, channels, (int)next);
    qsort(wanted->channels, (size_t)wanted->count, sizeof(int), compare_ints);
    if (next < channels->count)
        advs_report_finding(scene->report, ADVS_FINDING_UNKNOWN, "unexamined-channels", 0,
                            "Name the ones that matter with --pins.",
                            "Only %d of the %zu channels were examined.", MAX_SELECTED,
                            channels->count);
}

AdvsStatus advs_intake_start(Intake *intake, Scene *scene, AdvsCapture *capture,
                             const CaptureHeader *header, AdvsError *error)
{
    Selection selection = {0};
    intake->as_bytes =
        header->channels.open_ended && strcmp(advs_capture_info(capture)->format, "raw") == 0;
    intake->limit = intake->as_bytes ? MOST_BYTES : header->timed ? MOST_CHANGES : MOST_SAMPLES;
    scene->on_chip = header->on_chip;
    scene->samples.rate = header->step_rate;
    scene->sample_step = !header->timed || header->steps_are_samples ? 1
                         : header->sample_rate > 0 ? header->step_rate / header->sample_rate
                                                   : 0;
    if (intake->as_bytes)
        selection.wanted.count = 1;
    else
        choose_channels(&selection.wanted, scene);
    TRY(advs_capture_select(capture, &selection, error));
    for (int i = 0; i < selection.wanted.count; i++) {
        scene->report->channel_at[selection.bit[i]] = selection.wanted.channels[i];
        scene->traced |= BIT(selection.bit[i]);
    }
    return ADVS_OK;
}

static bool keep_bytes(Intake *intake, const Block *block)
{
    const size_t count = MIN(block->count, intake->limit - intake->byte_count);
    if (!advs_reserve(&intake->bytes, &intake->capacity, intake->byte_count + count + 8, 1))
        return false;
    memcpy(intake->bytes + intake->byte_count, block->data, count);
    intake->byte_count += count;
    memset(intake->bytes + intake->byte_count, 0, 8);
    return true;
}

static bool keep_words(Intake *intake, Scene *scene, Block *block)
{
    Trace *samples = &scene->samples;
    size_t still = 0;
    while (!block->positions && samples->count == 1 && still < block->count &&
           intake->skipped < MOST_SKIPPED &&
           (advs_block_word(block, still) & scene->traced) == samples->words[0]) {
        still++;
        intake->skipped++;
    }
    advs_block_advance(block, still);
    const size_t count = MIN(block->count, samples->count ? intake->limit - samples->count : 1);
    const size_t total = samples->count + count;
    if (!advs_reserve(&samples->words, &intake->capacity, total, sizeof(uint64_t)) ||
        (block->positions &&
         !advs_reserve(&samples->positions, &intake->position_capacity, total, sizeof(uint64_t))))
        return false;
    for (size_t i = 0; i < count; i++)
        samples->words[samples->count + i] = advs_block_word(block, i) & scene->traced;
    if (block->positions)
        memcpy(samples->positions + samples->count, block->positions, count * sizeof(uint64_t));
    samples->count = total;
    advs_block_advance(block, count);
    return true;
}

AdvsStatus advs_intake_read(Intake *intake, Scene *scene, AdvsCapture *capture, AdvsError *error)
{
    const size_t *count = intake->as_bytes ? &intake->byte_count : &scene->samples.count;
    while (*count < intake->limit) {
        Block block;
        const AdvsStatus status = advs_capture_read(capture, &block, error);
        /* What came before damage or a gap will do; the decoder meets them in its turn. */
        if (status == ADVS_END || (*count && status == ADVS_ERR_INPUT) ||
            (*count && status == ADVS_OK && block.after_gap))
            break;
        TRY(status);
        if (intake->as_bytes && !keep_bytes(intake, &block))
            return FAIL_MEMORY(error);
        while (!intake->as_bytes && block.count && *count < intake->limit) {
            if (!keep_words(intake, scene, &block))
                return FAIL_MEMORY(error);
        }
    }
    advs_trace_count_edges(&scene->samples);
    return ADVS_OK;
}

static size_t busiest_stretch(const Intake *intake)
{
    size_t best = 0, most = 0;
    for (size_t start = 0; start + STRETCH_BYTES <= intake->byte_count; start += STRETCH_BYTES) {
        size_t changes = 0;
        for (size_t i = start; i + EVERY_WORD_SIZE < start + STRETCH_BYTES; i += 61)
            changes += intake->bytes[i] != intake->bytes[i + EVERY_WORD_SIZE];
        if (changes > most + most / 2) {
            best = start;
            most = changes;
        }
    }
    return best;
}

AdvsStatus advs_intake_cut_words(const Intake *intake, Scene *scene, int word_bytes, bool all,
                                 AdvsError *error)
{
    Trace *samples = &scene->samples;
    const size_t size = (size_t)word_bytes, start = all ? 0 : busiest_stretch(intake);
    const size_t rest = intake->byte_count - start;
    const bool big_endian = advs_option_switch(scene->options, OPT_BIG_ENDIAN_WORDS);
    const bool is_short = intake->byte_count < 2 * (size_t)STRETCH_BYTES;
    free(samples->words);
    samples->count = MIN((all || is_short ? rest : MIN(rest, STRETCH_BYTES)) / size, MOST_SAMPLES);
    samples->words = advs_alloc_large((samples->count + 1) * sizeof(uint64_t));
    if (!samples->words)
        return FAIL_MEMORY(error);
    scene->word_bytes = word_bytes;
    scene->channels.count = 8 * size;
    scene->traced = advs_low_bits(8 * word_bytes);
    for (int bit = 0; bit < MAX_BITS; bit++)
        scene->report->channel_at[bit] = bit < 8 * word_bytes ? bit : -1;
    for (size_t i = 0; i < samples->count; i++) {
        uint64_t word;
        memcpy(&word, intake->bytes + start + i * size, sizeof(word));
        samples->words[i] =
            big_endian ? __builtin_bswap64(word) >> (64 - 8 * size) : word & scene->traced;
    }
    advs_trace_count_edges(samples);
    return ADVS_OK;
}
