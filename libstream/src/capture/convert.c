#include "capture/convert.h"

#include <stdio.h>
#include <stdlib.h>

#include "capture/bus.h"
#include "capture/clock/resampler.h"
#include "capture/wiring/pins.h"
#include "capture/words.h"
#include "capture/writers/writer.h"

static const uint64_t LONGEST_STILL_RUN = UINT64_C(1) << 32;

struct Conversion {
    AdvsCapture *capture;
    AdvsWriter *writer;
    Selection selection;
    WriterLayout layout;
    char names[MAX_SELECTED][SIGNAL_NAME_SIZE + 8];
    uint64_t flipped;
    uint64_t moves[8][256]; /* for each byte of a word, its bits in their new places */
    bool expanding;
    Resampler resampler;
    uint64_t words[WRITER_BATCH];
};

static AdvsStatus add_item(Conversion *conversion, const Channels *channels, const PinItem *item,
                           AdvsError *error)
{
    ChannelList *wanted = &conversion->selection.wanted;
    Probes probes;
    TRY(advs_find_probes(&probes, channels, item, false, error));
    const int count = probes.list.count;
    if (item->role == ROLE_COUNT)
        TRY(advs_check_pin_count(item, count, error));
    if (wanted->count + count > MAX_SELECTED)
        return FAIL(error, ADVS_ERR_OPTION, "--pins lists more than %d channels; leave some out",
                    MAX_SELECTED);
    for (int i = 0; i < count; i++) {
        const bool rising = item->role == ROLE_COUNT && item->first < item->last;
        const int probe = rising ? i : count - 1 - i;
        char *name = conversion->names[wanted->count];
        if (item->role == ROLE_COUNT)
            advs_signal_name(name, MIN(item->first, item->last) + i);
        else
            snprintf(name, sizeof(conversion->names[0]), count > 1 ? "%s[%d]" : "%s",
                     advs_role_name(item->role), i);
        conversion->layout.names[wanted->count] = name;
        conversion->flipped |= (uint64_t)probes.inverted[probe] << wanted->count;
        wanted->channels[wanted->count++] = probes.list.channels[probe];
    }
    return ADVS_OK;
}

static AdvsStatus add_all(Conversion *conversion, const Channels *channels, AdvsError *error)
{
    /* As for decoders, a raw word is no longer than it has to be. */
    const size_t count = channels->open_ended ? 8 : channels->count;
    if (count > MAX_SELECTED)
        return FAIL(error, ADVS_ERR_OPTION,
                    "the capture has %zu channels and %d can be written; choose them with --pins",
                    count, MAX_SELECTED);
    for (size_t i = 0; i < count; i++) {
        conversion->layout.names[i] = channels->list[i].name;
        conversion->selection.wanted.channels[conversion->selection.wanted.count++] = (int)i;
    }
    return ADVS_OK;
}

static AdvsStatus choose_channels(Conversion *conversion, const Channels *channels,
                                  const AdvsOptions *options, AdvsError *error)
{
    Pins pins;
    AdvsStatus status = advs_pins_parse(&pins, advs_option_text(options, OPT_PINS), error);
    if (status == ADVS_OK && !pins.count && conversion->writer)
        status = add_all(conversion, channels, error);
    for (int i = 0; status == ADVS_OK && i < pins.count; i++)
        status = add_item(conversion, channels, &pins.items[i], error);
    advs_pins_clear(&pins);
    return status;
}

static void plan_moves(Conversion *conversion)
{
    const Selection *selection = &conversion->selection;
    for (int place = 0; place < selection->wanted.count; place++) {
        const int bit = selection->bit[place];
        for (int value = 0; value < 256; value++)
            conversion->moves[bit / 8][value] |= (uint64_t)(value >> bit % 8 & 1) << place;
    }
}

AdvsStatus advs_conversion_new(Conversion **handle, AdvsCapture *capture,
                               const CaptureHeader *header, const AdvsOptions *options,
                               AdvsWriter *writer, AdvsError *error)
{
    Conversion *conversion = *handle = calloc(1, sizeof(*conversion));
    if (!conversion)
        return FAIL_MEMORY(error);
    conversion->capture = conversion->resampler.capture = capture;
    conversion->writer = writer;
    TRY(choose_channels(conversion, &header->channels, options, error));
    TRY(advs_capture_select(capture, &conversion->selection, error));
    if (!writer)
        return ADVS_OK;
    plan_moves(conversion);

    WriterLayout *layout = &conversion->layout;
    const int count = conversion->selection.wanted.count;
    layout->bit_count = writer->format == &advs_raw_format ? (count + 7) / 8 * 8 : count;
    layout->sample_rate = header->sample_rate;
    conversion->expanding = header->timed && !writer->format->takes_times;
    conversion->resampler.longest_run = LONGEST_STILL_RUN;
    if (conversion->expanding)
        TRY(advs_resample_as_captured(&conversion->resampler, header, "write a .vcd file", error));
    else if (header->timed)
        layout->step_rate = header->step_rate;
    return advs_writer_start(writer, layout, error);
}

static AdvsStatus write_block(Conversion *conversion, Block block, AdvsError *error)
{
    if (block.after_gap)
        advs_post_event(advs_capture_sink(conversion->capture), "gap",
                        AT_POSITION(advs_block_position(&block, 0)),
                        "the capture has a gap here, which the output cannot show");
    while (block.count) {
        const size_t count = MIN(block.count, WRITER_BATCH), size = (size_t)block.word_bytes;
        for (size_t i = 0; i < count; i++) {
            uint64_t word = conversion->flipped;
            for (size_t byte = 0; byte < size; byte++)
                word ^= conversion->moves[byte][block.data[i * size + byte]];
            conversion->words[i] = word;
        }
        TRY(advs_writer_put(conversion->writer, conversion->words,
                            conversion->expanding ? NULL : block.positions, count, error));
        advs_block_advance(&block, count);
    }
    return ADVS_OK;
}

AdvsStatus advs_conversion_run(Conversion *conversion, AdvsError *error)
{
    for (;;) {
        Block block;
        TRY(conversion->expanding ? advs_resampler_read(&conversion->resampler, &block, error)
                                  : advs_capture_read(conversion->capture, &block, error));
        if (conversion->writer)
            TRY(write_block(conversion, block, error));
    }
}
