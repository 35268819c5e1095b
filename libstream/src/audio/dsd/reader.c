#include "audio/dsd/reader.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

enum {
    STEP = 32,         /* Bits are taken this many at a time. */
    STEADY_STEPS = 16, /* The clock's period is measured over this many steps. */
    REACH = STEP * (STEADY_STEPS + 1) + 1,
    PACKET_BITS = 8 * DSD_PACKET_BYTES,
    MIN_MUTE_BITS = 1024,  /* A modulator that idles gives shorter runs of the mute pattern. */
    EVENT_SPACING = 1024,  /* Faults fewer bits apart are one event. */
    QUIET_END_BITS = 1024, /* A clock that stops nearer to the end has not been lost. */
    BYTES_A_REST = 5,      /* PCM and frame clocks rest for more than one byte in this many. */
    AVERAGED_BITS = 8192,  /* The period follows a drifting clock over about this many bits. */
};

/* Rounding to samples moves a span by up to one, and the period is not known exactly. */
static const double ROUNDING = 1.2;

#define MUTE_BITS UINT32_C(0x55555555)

static double span_of(const Lanes *lanes, size_t first, size_t clocks)
{
    return (double)(advs_lanes_position(lanes, first + clocks) - advs_lanes_position(lanes, first));
}

/* A span that is half a clock off has gained or lost one. */
static bool is_on_time(double span, size_t clocks, double period)
{
    return fabs(span - (double)clocks * period) <= MAX(period / 2, ROUNDING);
}

/* The clock's period from a word on, or 0 if it is not steady. */
static double steady_period(const Lanes *lanes, size_t first)
{
    const size_t steps =
        first < lanes->count ? MIN((lanes->count - 1 - first) / STEP, STEADY_STEPS) : 0;
    if (steps < 2)
        return 0;
    const double period = span_of(lanes, first, steps * STEP) / (double)(steps * STEP);
    for (size_t step = 0; step < steps; step++) {
        if (!is_on_time(span_of(lanes, first + step * STEP, STEP), STEP, period))
            return 0;
    }
    return period;
}

/* A modulator's output never rests for long, as PCM and frame clocks do. A line may be stuck. */
static bool looks_like_dsd(const AudioContext *context, size_t first)
{
    const Lanes *lanes = &context->lanes;
    const size_t bytes = MIN(lanes->count - first, STEP * STEADY_STEPS) / 8;
    bool moves = false;
    for (int line = 0; line < context->info.lines; line++) {
        size_t low = 0, high = 0;
        for (size_t i = 0; i < bytes; i++) {
            const uint8_t byte = (uint8_t)advs_lane_bits(&lanes->lane[line], first + 8 * i);
            low += byte == 0;
            high += byte == 0xFF;
        }
        if (low < bytes && high < bytes && BYTES_A_REST * (low + high) > bytes)
            return false;
        const uint32_t opening = advs_lane_bits(&lanes->lane[line], first);
        moves |= opening && ~opening;
    }
    return moves;
}

static int64_t output_frame(const DsdReader *reader)
{
    return (reader->index + (int64_t)reader->bits) / reader->frame_bits;
}

static AdvsStatus try_lock(DsdReader *reader, AudioContext *context, AdvsError *error)
{
    const double period = steady_period(&context->lanes, reader->next);
    /* A few steps are believed only if the capture holds little else. */
    const size_t left = context->lanes.count - reader->next;
    if (!period || left <= STEP * MIN(context->misfits, STEADY_STEPS) ||
        (!reader->index && !looks_like_dsd(context, reader->next))) {
        context->misfits++;
        snprintf(context->hint, sizeof(context->hint),
                 "DSD needs a steady SCLK and data that never rests; check `protocol` and `pins`");
        reader->next = MIN(reader->next + STEP, context->lanes.count);
        return ADVS_OK;
    }
    const int wanted = context->port.channels ? context->port.channels : MAX_CHANNELS;
    reader->speakers = advs_audio_speakers(context, MIN(context->info.lines, wanted));
    reader->format = (AdvsAudioFormat){ADVS_AUDIO_DSD,         "dsd", 0,
                                       reader->speakers.count, 1,     reader->speakers.mask};
    reader->first_period = reader->period = period;
    advs_audio_take_strays(context, advs_lanes_position(&context->lanes, reader->next),
                           &(uint64_t){0});
    reader->locked = reader->new_part = true;
    reader->careful = 0;
    return advs_audio_rate(context, period, &reader->format.rate, error);
}

static void put_bits(DsdReader *reader, int channel, uint32_t bits)
{
    uint8_t *at = reader->planes[channel] + reader->bits / 8;
    const unsigned used = reader->bits % 8;
    const uint64_t merged = (*at & ((1U << used) - 1)) | (uint64_t)bits << used;
    memcpy(at, &merged, sizeof(merged));
}

static void close_mute(DsdReader *reader, AudioContext *context)
{
    if (reader->mute_bits >= MIN_MUTE_BITS) {
        context->info.muted_frames += reader->mute_bits;
        AUDIO_EVENT(context, ADVS_EVENT_DSD_MUTE, reader->mute_start, reader->mute_index,
                    "all channels carry the mute pattern for %" PRIu64 " bits", reader->mute_bits);
    }
    reader->mute_bits = 0;
}

static void report_strays(DsdReader *reader, AudioContext *context)
{
    uint64_t stray;
    if (!advs_audio_take_strays(context, reader->end, &stray))
        return;
    const int64_t index = reader->index + (int64_t)reader->bits;
    if (index >= MAX(reader->quiet_until, reader->stray_quiet_until))
        AUDIO_EVENT(context, ADVS_EVENT_CLOCK_GLITCH, stray, output_frame(reader),
                    STRAY_PULSE_MESSAGE);
    reader->stray_quiet_until = index + EVENT_SPACING;
}

static void take_bits(DsdReader *reader, AudioContext *context, size_t count)
{
    const Lanes *lanes = &context->lanes;
    const uint32_t mask = UINT32_MAX >> (STEP - count);
    bool muted = true;
    for (int channel = 0; channel < reader->format.channels; channel++) {
        const uint32_t bits =
            advs_lane_bits(&lanes->lane[reader->speakers.order[channel]], reader->next);
        const uint32_t difference = (bits ^ MUTE_BITS) & mask;
        muted &= difference == 0 || difference == mask;
        put_bits(reader, channel, bits);
    }
    if (!reader->bits)
        reader->position = advs_lanes_position(lanes, reader->next);
    if (!muted) {
        close_mute(reader, context);
    } else if (!reader->mute_bits) {
        reader->mute_start = advs_lanes_position(lanes, reader->next);
        reader->mute_index = output_frame(reader);
    }
    reader->mute_bits += muted ? count : 0;
    reader->bits += count;
    reader->next += count;
    reader->end = advs_lanes_position(lanes, reader->next - 1);
    report_strays(reader, context);
}

static void fill_bits(DsdReader *reader, const AudioContext *context)
{
    const size_t count = MIN((size_t)MIN(reader->filling, STEP), PACKET_BITS - reader->bits);
    if (!reader->bits)
        reader->position = advs_lanes_position(&context->lanes, reader->next) -
                           (uint64_t)((double)reader->filling * reader->period);
    for (int channel = 0; channel < reader->format.channels; channel++)
        put_bits(reader, channel, MUTE_BITS << reader->bits % 2);
    reader->bits += count;
    reader->filling -= (int64_t)count;
    reader->damaged = true;
}

/* Takes one bit, drops it if it is one too many, or calls for those that are missing before it. */
static void place_clock(DsdReader *reader, AudioContext *context)
{
    const uint64_t position = advs_lanes_position(&context->lanes, reader->next);
    const double late =
        round((double)(position - reader->anchor) / reader->period) - (double)reader->placed;
    if (!late) {
        take_bits(reader, context, 1);
        reader->placed++;
        reader->careful--;
        return;
    }
    if (late > (double)MAX_LOST_FRAMES * 64) {
        AUDIO_EVENT(context, ADVS_EVENT_SIGNAL_LOST, reader->end, output_frame(reader),
                    "the clock is away for too long to fill with the mute pattern");
        reader->part_over = true;
        return;
    }
    const int64_t index = reader->index + (int64_t)reader->bits;
    if (index >= reader->quiet_until)
        AUDIO_EVENT(context, ADVS_EVENT_FRAMES_LOST, reader->end, output_frame(reader),
                    "a glitch or a lost clock; the mute pattern stands in for %.0f bits",
                    MAX(late, 0));
    reader->quiet_until = index + (int64_t)MAX(late, 0) + EVENT_SPACING;
    reader->damaged = true;
    if (late < 0) {
        reader->next++;
        return;
    }
    reader->filling = (int64_t)late;
    context->info.lost_frames += (uint64_t)late;
    reader->anchor = position;
    reader->placed = 0;
}

static void take_step(DsdReader *reader, AudioContext *context)
{
    const Lanes *lanes = &context->lanes;
    const size_t count = MIN(MIN(lanes->count - reader->next, STEP), PACKET_BITS - reader->bits);
    const size_t clocks = MIN(count, lanes->count - 1 - reader->next);
    const double span = span_of(lanes, reader->next, clocks);
    if (is_on_time(span, clocks, reader->period)) {
        reader->period += (span - (double)clocks * reader->period) * (1.0 / AVERAGED_BITS);
        take_bits(reader, context, count);
        return;
    }
    const double period = steady_period(lanes, reader->next + count);
    if (period && fabs(period / reader->first_period - 1) > RATE_CHANGE) {
        take_bits(reader, context, count);
        AUDIO_EVENT(context, ADVS_EVENT_FORMAT_CHANGE, reader->end, output_frame(reader),
                    "the rate changes");
        reader->part_over = true;
    } else if (period && !is_on_time(period * 2 * STEP, 2 * STEP, reader->period)) {
        reader->period = period;
    } else {
        reader->careful = (int)clocks + 1;
        reader->anchor = advs_lanes_position(lanes, reader->next);
        reader->placed = 0;
    }
}

static void make_packet(DsdReader *reader, AudioContext *context, AdvsAudioPacket *packet)
{
    const size_t bytes = (reader->bits + 7) / 8;
    for (int channel = 0; channel < reader->format.channels; channel++) {
        put_bits(reader, channel, 0);
        memcpy(reader->packed + (size_t)channel * bytes, reader->planes[channel], bytes);
    }
    *packet = (AdvsAudioPacket){
        .format = &reader->format,
        .data = reader->packed,
        .size = bytes * (size_t)reader->format.channels,
        .frames = reader->bits,
        .index = reader->index,
        .position = reader->position,
        .time = advs_audio_time(context, reader->position),
        .new_format = reader->new_part,
        .damaged = reader->damaged,
    };
    advs_audio_note_period(context, reader->period);
    reader->index += (int64_t)reader->bits;
    reader->bits = 0;
    reader->new_part = reader->damaged = false;
}

static void finish(DsdReader *reader, AudioContext *context)
{
    const uint64_t length = context->capture->position;
    close_mute(reader, context);
    if (reader->locked && length > reader->end &&
        (double)(length - reader->end) > QUIET_END_BITS * reader->period)
        AUDIO_EVENT(context, ADVS_EVENT_SIGNAL_LOST, reader->end, output_frame(reader),
                    "the clock stops before the capture does");
}

AdvsStatus advs_dsd_read(DsdReader *reader, AudioContext *context, AdvsAudioPacket *packet,
                         AdvsError *error)
{
    Lanes *lanes = &context->lanes;
    for (;;) {
        const bool more = reader->next + (lanes->last ? 0 : REACH) < lanes->count;
        if (reader->bits == PACKET_BITS ||
            (reader->bits && (reader->part_over || (!more && lanes->ended)))) {
            make_packet(reader, context, packet);
            return ADVS_OK;
        }
        if (!more)
            break;
        if (reader->part_over) {
            close_mute(reader, context);
            reader->locked = reader->part_over = false;
        }
        if (!reader->locked)
            TRY(try_lock(reader, context, error));
        else if (reader->filling)
            fill_bits(reader, context);
        else if (reader->careful)
            place_clock(reader, context);
        else
            take_step(reader, context);
    }
    if (lanes->ended)
        finish(reader, context);
    if (lanes->last)
        reader->careful = 0;
    reader->next -= advs_lanes_advance(lanes, reader->next);
    packet->format = NULL;
    return ADVS_OK;
}
