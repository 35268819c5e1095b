/* Copying a capture's channels to a writer. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "capture/clock/resampler.h"
#include "capture/sink.h"
#include "capture/wiring/pins.h"
#include "capture/words.h"
#include "capture/writers/writer.h"

/* What may be written for a capture that lists changes. */
enum { ALLOWED_BYTES = 256 << 20, ALLOWED_BYTES_A_CHANGE = 64 << 10 };

typedef struct Copy {
    AdvsCapture *capture;
    AdvsWriter *writer;
    Selection selection;
    WriterLayout layout;
    char names[MAX_SELECTED][SIGNAL_NAME_SIZE + 8];
    uint64_t flipped;
    uint64_t moves[8][256]; /* for each byte of a word, its bits in their new places */
    bool expanding;
    Resampler resampler;
    uint64_t change_count, first_position;
    uint64_t words[WRITER_BATCH];
    AdvsStatus failure; /* given again by every later call */
    AdvsError error;
} Copy;

static AdvsStatus add_item(Copy *copy, const Channels *channels, const PinItem *item,
                           AdvsError *error)
{
    ChannelList *wanted = &copy->selection.wanted;
    Probes probes;
    TRY(advs_find_probes(&probes, channels, item, false, error));
    const int count = probes.list.count;
    if (item->role == ROLE_COUNT)
        TRY(advs_check_pin_count(item, count, error));
    if (wanted->count + count > MAX_SELECTED)
        return FAIL(error, ADVS_ERR_OPTION, "`pins` lists more than %d channels; leave some out",
                    MAX_SELECTED);
    for (int i = 0; i < count; i++) {
        const bool rising = item->role == ROLE_COUNT && item->first < item->last;
        const int probe = rising ? i : count - 1 - i;
        char *name = copy->names[wanted->count];
        if (item->role == ROLE_COUNT)
            advs_signal_name(name, MIN(item->first, item->last) + i);
        else
            snprintf(name, sizeof(copy->names[0]), count > 1 ? "%s[%d]" : "%s",
                     advs_role_name(item->role), i);
        copy->layout.names[wanted->count] = name;
        copy->flipped |= (uint64_t)probes.inverted[probe] << wanted->count;
        wanted->channels[wanted->count++] = probes.list.channels[probe];
    }
    return ADVS_OK;
}

static AdvsStatus add_all(Copy *copy, const Channels *channels, size_t left_out, AdvsError *error)
{
    /* As for decoders, a raw word is no longer than it has to be. */
    const size_t count = channels->open_ended ? 8 : channels->count - left_out;
    if (count > MAX_SELECTED)
        return FAIL(error, ADVS_ERR_OPTION,
                    "the capture has %zu channels and %d can be written; choose them with `pins`",
                    count, MAX_SELECTED);
    for (size_t i = 0; i < count; i++) {
        copy->layout.names[i] = channels->list[i].name;
        copy->selection.wanted.channels[copy->selection.wanted.count++] = (int)i;
    }
    return ADVS_OK;
}

static AdvsStatus choose_channels(Copy *copy, const CaptureHeader *header,
                                  const AdvsOptions *options, AdvsError *error)
{
    const Channels *channels = &header->channels;
    const size_t left_out = advs_option_text(options, OPT_THRESHOLD) ? 0 : header->extra_channels;
    Pins pins;
    AdvsStatus status = advs_pins_parse(&pins, advs_option_text(options, OPT_PINS), error);
    if (status == ADVS_OK && !pins.count && copy->writer)
        status = add_all(copy, channels, left_out, error);
    for (int i = 0; status == ADVS_OK && i < pins.count; i++)
        status = add_item(copy, channels, &pins.items[i], error);
    advs_pins_clear(&pins);
    return status;
}

static void plan_moves(Copy *copy)
{
    const Selection *selection = &copy->selection;
    for (int place = 0; place < selection->wanted.count; place++) {
        const int bit = selection->bit[place];
        for (int value = 0; value < 256; value++)
            copy->moves[bit / 8][value] |= (uint64_t)(value >> bit % 8 & 1) << place;
    }
}

static AdvsStatus check_proportion(void *owner, const Block *changes, AdvsError *error)
{
    Copy *copy = owner;
    const WriterFormat *format = copy->writer->format;
    if (!copy->change_count)
        copy->first_position = advs_block_position(changes, 0);
    copy->change_count += changes->count;
    const int bits = copy->layout.bit_count;
    const uint64_t span = advs_block_position(changes, changes->count - 1) - copy->first_position;
    const double samples = (double)span / copy->resampler.period;
    const int sample_bytes = format == &advs_hex_format ? (bits + 3) / 4 + 1 : (bits + 7) / 8;
    const double bytes = samples * sample_bytes;
    if (bytes <= ALLOWED_BYTES + (double)copy->change_count * ALLOWED_BYTES_A_CHANGE)
        return ADVS_OK;
    return FAIL(
        error, ADVS_ERR_INPUT,
        "the output would be out of all proportion: at least %.0f MB of samples for %" PRIu64
        " changes. Write a .vcd file, give a lower `sample-rate`, or force it",
        bytes * 1e-6, copy->change_count);
}

static AdvsStatus start(Copy *copy, const CaptureHeader *header, AdvsError *error)
{
    AdvsCapture *capture = copy->resampler.capture = copy->capture;
    AdvsWriter *writer = copy->writer;
    AdvsOptions *options;
    TRY(advs_capture_merge_options(&options, capture, NULL, error));
    const AdvsStatus status = choose_channels(copy, header, options, error);
    advs_options_free(&options);
    TRY(status);
    TRY(advs_capture_select(capture, &copy->selection, error));
    if (!writer)
        return ADVS_OK;
    plan_moves(copy);

    WriterLayout *layout = &copy->layout;
    const int count = copy->selection.wanted.count;
    layout->bit_count = writer->format == &advs_raw_format ? (count + 7) / 8 * 8 : count;
    layout->sample_rate = header->sample_rate;
    copy->expanding = header->timed && !writer->format->takes_times;
    copy->resampler.vet = writer->allows_any_size ? NULL : check_proportion;
    copy->resampler.owner = copy;
    if (copy->expanding)
        TRY(advs_resample_as_captured(&copy->resampler, header, "write a .vcd file", error));
    else if (header->timed)
        layout->step_rate = header->step_rate;
    return advs_writer_start(writer, layout, error);
}

static AdvsStatus write_block(Copy *copy, Block block, AdvsError *error)
{
    if (block.after_gap)
        advs_post_event(advs_capture_sink(copy->capture), ADVS_EVENT_GAP,
                        AT_POSITION(advs_block_position(&block, 0)),
                        "the capture has a gap here, which the output cannot show");
    while (block.count) {
        const size_t count = MIN(block.count, WRITER_BATCH), size = (size_t)block.word_bytes;
        for (size_t i = 0; i < count; i++) {
            uint64_t word = copy->flipped;
            for (size_t byte = 0; byte < size; byte++)
                word ^= copy->moves[byte][block.data[i * size + byte]];
            copy->words[i] = word;
        }
        TRY(advs_writer_put(copy->writer, copy->words, copy->expanding ? NULL : block.positions,
                            count, error));
        advs_block_advance(&block, count);
    }
    return ADVS_OK;
}

/* Never gives ADVS_OK. */
static AdvsStatus run(Copy *copy, AdvsError *error)
{
    for (;;) {
        Block block;
        TRY(copy->expanding ? advs_resampler_read(&copy->resampler, &block, error)
                            : advs_capture_read(copy->capture, &block, error));
        if (copy->writer)
            TRY(write_block(copy, block, error));
    }
}

AdvsStatus advs_capture_convert(AdvsCapture *capture, AdvsWriter *writer, AdvsError *error)
{
    const CaptureHeader *header;
    TRY(advs_capture_start(capture, NULL, &header, error));
    void **attachment = advs_capture_attachment(capture);
    Copy *copy = *attachment;
    if (!copy) {
        *attachment = copy = calloc(1, sizeof(*copy));
        if (!copy)
            return FAIL_MEMORY(error);
        copy->capture = capture;
        copy->writer = writer;
        copy->failure = start(copy, header, &copy->error);
    }
    const AdvsStatus status = copy->failure ? copy->failure : run(copy, &copy->error);
    if (status < 0)
        copy->failure = FAIL(error, status, "%s", copy->error.message);
    return status;
}
