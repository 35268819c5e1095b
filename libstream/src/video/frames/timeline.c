#include "video/frames/timeline.h"

#include <math.h>

/* The usual rates lie 4% or more apart, and an analog source can wander by 1%. */
static const double NEW_RATE = 0.02;

/* The exception is the step between 60 and 59.94, which crystals hit to within this. */
static const double NTSC_STEP = 1.001, CRYSTAL_DRIFT = 1e-4;

/* A frame this many periods after the last has left room for one that never came. */
static const double LOST_FRAME_PERIODS = 1.5;

/* A slower frame comes from a wrong time scale, such as a simulator's default of a second. */
static const double LONGEST_FRAME_SECONDS = 10;

enum {
    DEFAULT_RATE = 25,
    /* Frames whose raster does not give their period must be seen to keep one this often. */
    PERIODS_TO_TRUST = 2,
    /* The count is clamped here, so that slots cannot overflow. */
    MOST_FRAMES_LOST = INT32_MAX,
};

void advs_timeline_init(Timeline *timeline, const VideoSetup *setup, const EventSink *events)
{
    *timeline = (Timeline){setup, events};
}

static bool is_near(double value, double reference, double tolerance)
{
    return fabs(value - reference) <= tolerance * reference;
}

static bool has_gap(const Line *lines, size_t count)
{
    unsigned flags = 0;
    for (size_t i = 0; i < count; i++)
        flags |= lines[i].flags;
    return flags & LINE_AFTER_GAP;
}

static double word_time_between(const Line *from, const Line *to)
{
    return (double)(to->position - from->position) / (double)(to->start - from->start);
}

/* Positions a word in this frame. If its halves differ, the clock has stalled in the slower. */
static double measure_word_time(const FramePlan *plan)
{
    const Line *first = plan->lines, *last = first + plan->count - 1;
    const Line *middle = first + plan->count / 2;
    if (middle == last)
        return first < last ? word_time_between(first, last) : 0;
    const double early = word_time_between(first, middle), late = word_time_between(middle, last);
    return is_near(late, early, NEW_RATE / 2) ? word_time_between(first, last) : fmin(early, late);
}

/* The timing that the user gave, unless the raster contradicts it. */
static const Timing *given_timing(const VideoSetup *setup, const FramePlan *plan)
{
    return advs_plan_has_other_size(plan, setup) ? NULL : setup->timing;
}

typedef struct FrameLines {
    int count;        /* with blanking; 0 when unknown */
    bool is_standard; /* The raster has a standard timing's lines and rows. */
} FrameLines;

static FrameLines count_lines(const VideoSetup *setup, const FramePlan *plan)
{
    const Raster *raster = &plan->raster;
    const int measured = advs_raster_total_lines(raster);
    const Timing *given = given_timing(setup, plan);
    const Timing *standard = given ? given : advs_raster_timing(raster, &setup->map, 0, 0);
    if (!standard || !advs_raster_has_blanking(raster))
        return (FrameLines){measured};
    /* The only blanking that has been seen may hide lost frames. */
    const int usual = advs_timing_v_total(standard);
    return (FrameLines){measured && measured < LOST_FRAME_PERIODS * usual ? measured : usual, true};
}

/* Positions from one frame to the next, or 0. */
static double measure_period(const Timeline *timeline, const FramePlan *plan, FrameLines lines)
{
    const uint64_t words = (uint64_t)plan->raster.period * (uint64_t)lines.count;
    const double running = timeline->word_time * (double)words;
    const Span *spacing = &plan->spacing;
    if (running <= 0)
        return (double)spacing->positions;
    if (lines.is_standard)
        return running;
    /* The blanking need not be whole lines, and a clock that is gated in it adds time that no word
     * shows. */
    return advs_distance(spacing->words, words) < plan->raster.period ? (double)spacing->positions
                                                                      : running;
}

static const Timing *find_timing(const VideoSetup *setup, const FramePlan *plan, int lines,
                                 double rate)
{
    const Timing *timing = given_timing(setup, plan);
    if (timing || plan->kind != PLAN_FRAME || plan->keeps_blanking)
        return timing;
    timing = advs_raster_timing(&plan->raster, &setup->map, lines, rate);
    return timing ? timing : advs_plan_eye_timing(plan, &setup->map, rate);
}

static bool clock_is_believed(const Timeline *timeline, double period)
{
    return period < LONGEST_FRAME_SECONDS * timeline->events->position_rate;
}

static void name_rate(const Timeline *timeline, const FramePlan *plan, int lines, FrameTime *time)
{
    const VideoSetup *setup = timeline->setup;
    const Timing *by_geometry = find_timing(setup, plan, lines, 0);
    /* Bare pixels of a named timing lack its blanking, so their pace is not its rate. */
    const bool measured = time->period > 0 && clock_is_believed(timeline, time->period) &&
                          !(setup->sync == SYNC_NONE && setup->timing);
    if (setup->rate.num)
        time->rate = setup->rate;
    else if (measured)
        time->rate = advs_snap_frame_rate(timeline->events->position_rate / time->period);
    else if (by_geometry)
        time->rate = advs_snap_frame_rate(advs_timing_frame_rate(by_geometry));
    else
        time->rate = (AVRational){DEFAULT_RATE, 1};
    time->rate_assumed = !setup->rate.num && !measured && !given_timing(setup, plan);
    time->timing = find_timing(setup, plan, lines, av_q2d(time->rate));
    time->duration = av_q2d(av_inv_q(time->rate));
}

static bool is_ntsc_step(double now, double before)
{
    return is_near(fmax(now, before), fmin(now, before) * NTSC_STEP, CRYSTAL_DRIFT);
}

static bool is_new_rate(const Timeline *timeline, double now, double before)
{
    /* Positions are whole numbers, so it takes a long frame to show a small step. */
    const bool is_precise = !timeline->wanders && before * CRYSTAL_DRIFT > 1;
    return !is_near(now, before, NEW_RATE) || (is_precise && is_ntsc_step(now, before));
}

/* This changes in proportion when the source's clock or raster does. */
static double measure_pace(const Timeline *timeline, const FramePlan *plan, FrameLines lines)
{
    return timeline->word_time * plan->raster.period * MAX(lines.count, 1);
}

static void take_period(Timeline *timeline, const FramePlan *plan, FrameLines lines,
                        FrameTime *time)
{
    const uint32_t line = plan->raster.period;
    time->period = measure_period(timeline, plan, lines);
    timeline->pace = measure_pace(timeline, plan, lines);
    timeline->is_periodic = lines.is_standard || (line && plan->spacing.words % line == 0);
}

static void start_rate(Timeline *timeline, const FramePlan *plan, FrameTime *time)
{
    const FrameLines lines = count_lines(timeline->setup, plan);
    timeline->word_time = measure_word_time(plan);
    timeline->periods_kept = 0;
    timeline->wanders = false;
    take_period(timeline, plan, lines, time);
    name_rate(timeline, plan, lines.count, time);
}

/* For a frame of the same size as the last. Returns whether the source has changed its rate. */
static bool follow_rate(Timeline *timeline, const FramePlan *plan, FrameTime *time)
{
    if (plan->damaged)
        return false;
    timeline->word_time = measure_word_time(plan);
    const FrameLines lines = count_lines(timeline->setup, plan);
    const double pace = measure_pace(timeline, plan, lines), before = time->period;
    if (before > 0 && !is_new_rate(timeline, pace, timeline->pace)) {
        timeline->wanders |= !is_near(pace, timeline->pace, CRYSTAL_DRIFT);
        return false;
    }
    const double period = measure_period(timeline, plan, lines);
    if (period <= 0)
        return false;
    /* Where only more has been learnt of the period, the rate stays as it was announced. */
    const bool changed = before > 0 && is_new_rate(timeline, period, before);
    if (changed)
        start_rate(timeline, plan, time);
    else
        take_period(timeline, plan, lines, time);
    return changed;
}

/* Where the frame's top row started, or would have. */
static double find_origin(const Timeline *timeline, const FramePlan *plan)
{
    int lines_above;
    const Line *line = advs_plan_first_row(plan, &lines_above);
    return (double)line->position - timeline->word_time * plan->raster.period * lines_above;
}

static bool can_count(const Timeline *timeline)
{
    return timeline->last.period > 0 && !timeline->after_gap &&
           (timeline->is_periodic || timeline->periods_kept >= PERIODS_TO_TRUST);
}

static void post_lost_frames(const Timeline *timeline, int64_t count, const char *when)
{
    const double first_due = fmax(timeline->origin + timeline->last.period, 0);
    advs_post_event(timeline->events, ADVS_EVENT_MISSING_FRAMES, AT_POSITION((uint64_t)first_due),
                    "%lld frame%s never came%s", (long long)count, count == 1 ? "" : "s", when);
}

static void post_new_rate(const Timeline *timeline, const FramePlan *plan, const FrameTime *time)
{
    const EventPlace place = AT_POSITION(plan->lines->position);
    const FrameTime *last = &timeline->last;
    if (av_cmp_q(time->rate, last->rate))
        advs_post_event(timeline->events, ADVS_EVENT_FORMAT_CHANGE, place,
                        "the rate changes from %.5g to %.5g frames a second", av_q2d(last->rate),
                        av_q2d(time->rate));
    else
        advs_post_event(timeline->events, ADVS_EVENT_FORMAT_CHANGE, place,
                        "the rate changes from a frame every %.0f positions to one every %.0f",
                        last->period, time->period);
}

/* Sets what lies between the last frame and this one. */
static void bridge(Timeline *timeline, double origin, bool is_new_format, FrameTime *time)
{
    const double period = fmax(timeline->last.period, time->period);
    const double periods = can_count(timeline) ? (origin - timeline->origin) / period : 1;
    const bool is_late = periods >= LOST_FRAME_PERIODS;
    /* A source pauses when it changes format, and those frames have no rate to be counted in. */
    time->frames_lost =
        is_late && !is_new_format ? llround(fmin(periods - 1, MOST_FRAMES_LOST)) : 0;
    time->discontinuous = is_late || timeline->after_gap;
    time->slot += 1 + time->frames_lost;
    if (time->frames_lost)
        post_lost_frames(timeline, time->frames_lost, "");
    if (timeline->periods_kept < PERIODS_TO_TRUST)
        timeline->periods_kept += is_near(origin - timeline->origin, period, NEW_RATE);
}

static double counted_time(const Timeline *timeline, int64_t slot)
{
    return timeline->counted_from +
           (double)(slot - timeline->counted_from_slot) * timeline->last.duration;
}

const FrameTime *advs_timeline_place(Timeline *timeline, const FramePlan *plan, bool resized)
{
    FrameTime time = timeline->last;
    if (resized)
        start_rate(timeline, plan, &time);
    const bool new_rate = !resized && follow_rate(timeline, plan, &time);
    const double origin = find_origin(timeline, plan), rate = timeline->events->position_rate;
    const double measured = rate > 0 ? (double)plan->lines->position / rate : 0;
    timeline->after_gap |= has_gap(plan->lines, 1);
    if (!timeline->has_frames) {
        timeline->counted_from = clock_is_believed(timeline, time.period) ? measured : 0;
    } else {
        if (new_rate)
            post_new_rate(timeline, plan, &time);
        bridge(timeline, origin, resized || new_rate, &time);
        if (av_cmp_q(time.rate, timeline->last.rate)) {
            timeline->counted_from = counted_time(timeline, time.slot);
            timeline->counted_from_slot = time.slot;
        }
    }
    timeline->has_frames = true;
    timeline->origin = origin;
    timeline->resumed = 0;
    timeline->after_gap = has_gap(plan->lines + 1, plan->count - 1);
    timeline->last = time;

    const double counted = counted_time(timeline, time.slot);
    const bool follows_clock =
        clock_is_believed(timeline, time.period) && !timeline->setup->rate.num;
    timeline->last.time = rate > 0 ? measured : counted;
    timeline->last.play_time = follows_clock ? measured : counted;
    return &timeline->last;
}

void advs_timeline_pass(Timeline *timeline, const FramePlan *plan)
{
    timeline->after_gap |= has_gap(plan->lines, plan->count);
    if (plan->kind == PLAN_NO_FRAME && !timeline->resumed)
        timeline->resumed = plan->lines->position;
    if (plan->kind != PLAN_CUT_FRAME)
        return;
    /* Frames may have been lost before one that the capture's end has cut. */
    const double origin = find_origin(timeline, plan);
    FrameTime time = timeline->last;
    bridge(timeline, origin, false, &time);
    timeline->origin = origin;
}

static double frames_due_before(const Timeline *timeline, uint64_t position)
{
    /* A frame's start may be a sample off. */
    const double elapsed = (double)position + 1 - timeline->origin;
    return can_count(timeline) ? fmin(elapsed / timeline->last.period - 1, MOST_FRAMES_LOST) : 0;
}

bool advs_timeline_loses_frames(const Timeline *timeline, uint64_t position)
{
    return frames_due_before(timeline, position) >= 1;
}

void advs_timeline_end(const Timeline *timeline, uint64_t position)
{
    const double due =
        frames_due_before(timeline, timeline->resumed ? timeline->resumed : position);
    if (due >= 1)
        post_lost_frames(timeline, (int64_t)due, " after the last one");
}
