#include "audio/stream/timeline.h"

#include <inttypes.h>
#include <math.h>

enum {
    LOCK_FRAMES = 16, /* A format is judged on this many frames, so that damage is no new format. */
    LOCK_PERCENT = 66,      /* This share of them must be alike. */
    MIN_CHANGE_FRAMES = 4,  /* Fewer at the capture's end are damage, and start no new file. */
    AVERAGED_FRAMES = 4096, /* The period is known well enough to count the frames in a long gap. */
    QUIET_END_FRAMES = 8,   /* A shorter silence at the end is only a frame that was cut. */
};

static double duration_of(const Frame *frame)
{
    return (double)(frame->end - frame->start);
}

static bool fits(const Frame *frame, const Frame *format, double period)
{
    return frame->clocks == format->clocks && frame->channels == format->channels &&
           frame->end > frame->start && fabs(duration_of(frame) - period) <= RATE_CHANGE * period;
}

/* The mean period of the frames that are like the first, or 0 if too few are. */
static double try_lock(const Timeline *timeline, uint64_t misfits, const Frame *frames,
                       size_t count)
{
    size_t alike = 0;
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        if (fits(&frames[i], &frames[0], duration_of(&frames[0]))) {
            alike++;
            total += duration_of(&frames[i]);
        }
    }
    /* A capture of a frame or two is believed only if it holds little else. */
    const size_t fewest = timeline->locked ? MIN_CHANGE_FRAMES : MIN(misfits, LOCK_FRAMES / 2) + 1;
    if (alike < fewest || 100 * alike < LOCK_PERCENT * count)
        return 0;
    const double period = total / (double)alike;
    return fits(&frames[0], &frames[0], period) ? period : 0;
}

static void close_stretch(Timeline *timeline, AudioContext *context)
{
    const DamagedStretch stretch = timeline->stretch;
    const char *plural = stretch.frames == 1 ? "" : "s";
    timeline->stretch = (DamagedStretch){0};
    if (stretch.damage == DAMAGE_STRAY_PULSE)
        AUDIO_EVENT(context, ADVS_EVENT_CLOCK_GLITCH, stretch.position, stretch.index,
                    STRAY_PULSE_MESSAGE);
    else if (stretch.damage == DAMAGE_PARITY)
        AUDIO_EVENT(context, ADVS_EVENT_PARITY, stretch.position, stretch.index,
                    "wrong parity in %" PRId64 " frame%s on line %d, kept as received",
                    stretch.frames, plural, stretch.line + 1);
    else if (stretch.damage == DAMAGE_LINE_LOST)
        AUDIO_EVENT(context, ADVS_EVENT_LINE_LOST, stretch.position, stretch.index,
                    "line %d is unreadable for %" PRId64 " frame%s; its channels are silent there",
                    stretch.line + 1, stretch.frames, plural);
    else if (stretch.damage == DAMAGE_LOST && !stretch.frames)
        AUDIO_EVENT(context, ADVS_EVENT_FRAMES_LOST, stretch.position, stretch.index,
                    "a glitch or a lost clock, for less than a frame");
    else if (stretch.damage == DAMAGE_LOST)
        AUDIO_EVENT(context, ADVS_EVENT_FRAMES_LOST, stretch.position, stretch.index,
                    "a glitch or a lost clock; silence stands in for %" PRId64 " frame%s",
                    stretch.frames, plural);
}

static void note_damage(Timeline *timeline, Damage damage, int line, uint64_t position)
{
    DamagedStretch *stretch = &timeline->stretch;
    if (!stretch->damage)
        *stretch = (DamagedStretch){.position = position, .index = timeline->index};
    if (damage > stretch->damage) {
        stretch->damage = damage;
        stretch->line = line;
    }
}

static void count_subframes(AudioContext *context, const Frame *frame)
{
    const uint64_t each = UINT64_C(0x0101010101010101);
    uint64_t bits;
    memcpy(&bits, frame->subframes, sizeof(bits));
    /* The product adds up the eight bytes. */
    context->info.invalid_samples += (bits / ADVS_SUBFRAME_INVALID & each) * each >> 56;
    context->info.user_bits_set += (bits / ADVS_SUBFRAME_USER & each) * each >> 56;
    context->info.parity_errors += (bits / ADVS_SUBFRAME_BAD_PARITY & each) * each >> 56;
    context->info.status_blocks += !!(frame->subframes[0] & ADVS_SUBFRAME_BLOCK_START);
    if (frame->damage && frame->damaged_line == 0)
        advs_status_break(&context->status);
    else
        advs_status_take(&context->status, frame->subframes[0]);
}

static void put_frame(Timeline *timeline, AudioContext *context, const Frame *frame,
                      FrameQueue *out)
{
    uint64_t stray;
    const bool has_stray = advs_audio_take_strays(context, frame->end, &stray);
    if (frame->damage) {
        note_damage(timeline, frame->damage, frame->damaged_line, frame->start);
        timeline->stretch.frames++;
    } else if (has_stray) {
        note_damage(timeline, DAMAGE_STRAY_PULSE, 0, stray);
    } else if (timeline->stretch.damage) {
        close_stretch(timeline, context);
    }
    out->frames[out->tail++] = *frame;
    if (advs_port_is_iec60958(&context->port)) {
        const int before = context->status.word_length;
        count_subframes(context, frame);
        const int now = context->status.word_length;
        if (now != before && now && before && advs_queue_length(out) >= STATUS_BLOCK_FRAMES)
            out->frames[out->tail - STATUS_BLOCK_FRAMES].new_word_length = true;
    }
    timeline->end = frame->end;
    timeline->index++;
}

/* One of the frames that are missing before next. */
static void put_silence(Timeline *timeline, AudioContext *context, const Frame *next,
                        FrameQueue *out)
{
    const Frame frame = {
        .start = timeline->end,
        .end = timeline->end + (next->start - timeline->end) / (uint64_t)timeline->silence--,
        .clocks = next->clocks,
        .channels = next->channels,
        .slot_bits = next->slot_bits,
        .damage = DAMAGE_LOST,
    };
    context->info.lost_frames++;
    put_frame(timeline, context, &frame, out);
}

static void begin_part(Timeline *timeline, AudioContext *context, const Frame *frame, double period)
{
    close_stretch(timeline, context);
    advs_status_break(&context->status);
    advs_audio_take_strays(context, frame->start, &(uint64_t){0});
    timeline->part_over = timeline->locked;
    timeline->locked = true;
    timeline->format = *frame;
    timeline->first_period = timeline->period = period;
    timeline->averaged = 0;
    timeline->end = frame->start;
    context->info.slot_bits = frame->slot_bits;
}

static void change_format(Timeline *timeline, AudioContext *context, const Frame *frame,
                          double period)
{
    const char *what = "the rate";
    if (frame->channels != timeline->format.channels)
        what = "the number of channels";
    else if (frame->clocks != timeline->format.clocks)
        what = "the word length";
    close_stretch(timeline, context);
    if (timeline->locked)
        AUDIO_EVENT(context, ADVS_EVENT_FORMAT_CHANGE, frame->start, timeline->index, "%s changes",
                    what);
    begin_part(timeline, context, frame, period);
}

static void bridge_gap(Timeline *timeline, AudioContext *context, const Frame *frame)
{
    const double gap = frame->start > timeline->end ? (double)(frame->start - timeline->end) : 0;
    const double missing = round(gap / timeline->period);
    advs_status_break(&context->status);
    if (missing > MAX_LOST_FRAMES) {
        AUDIO_EVENT(context, ADVS_EVENT_SIGNAL_LOST, timeline->end, timeline->index,
                    "the signal is away for too long to fill with silence");
        begin_part(timeline, context, frame, timeline->period);
        return;
    }
    note_damage(timeline, DAMAGE_LOST, 0, timeline->end);
    timeline->silence = (int64_t)missing;
    if (!timeline->silence)
        timeline->end = frame->start;
}

bool advs_timeline_feed(Timeline *timeline, AudioContext *context, FrameQueue *in, bool final,
                        FrameQueue *out, size_t limit)
{
    bool moved = false;
    for (; !timeline->part_over && advs_queue_length(in) && advs_queue_length(out) < limit;
         moved = true) {
        const Frame *frame = &in->frames[in->head];
        if (!timeline->locked || !fits(frame, &timeline->format, timeline->first_period)) {
            const size_t count = MIN(advs_queue_length(in), LOCK_FRAMES);
            if (count < LOCK_FRAMES && !final)
                break;
            const double period = try_lock(timeline, context->misfits, frame, count);
            if (period)
                change_format(timeline, context, frame, period);
            context->misfits += !period;
            in->head += !period;
        } else if (timeline->silence) {
            put_silence(timeline, context, frame, out);
        } else if (frame->start != timeline->end && !timeline->after_gap) {
            bridge_gap(timeline, context, frame);
        } else {
            timeline->after_gap = false;
            timeline->averaged = MIN(timeline->averaged + 1, AVERAGED_FRAMES);
            timeline->period +=
                (duration_of(frame) - timeline->period) * (1.0 / timeline->averaged);
            put_frame(timeline, context, frame, out);
            in->head++;
        }
    }
    if (timeline->locked)
        advs_audio_note_period(context, timeline->period);
    return moved;
}

void advs_timeline_finish(Timeline *timeline, AudioContext *context)
{
    close_stretch(timeline, context);
    const uint64_t length = context->capture->position;
    if (timeline->locked && length > timeline->end &&
        (double)(length - timeline->end) > QUIET_END_FRAMES * timeline->period)
        AUDIO_EVENT(context, ADVS_EVENT_SIGNAL_LOST, timeline->end, timeline->index,
                    "the signal stops before the capture does");
}
