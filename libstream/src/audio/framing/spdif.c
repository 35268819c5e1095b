#include "audio/framing/spdif.h"

#include <stdio.h>
#include <stdlib.h>

#include "capture/clock/bounce.h"

enum {
    EXPLAINED_EDGES = 1024,
    /* If pulses of one sample are S/PDIF at all, none of its other pulses is longer than this. */
    LONGEST_COARSE_PULSE = 8,
};

static void set_subframe(Frame *frame, int channel, const Subframe *subframe)
{
    advs_frame_set_subframe(frame, channel, subframe->slots, subframe->preamble == PREAMBLE_B);
    if (__builtin_parity(subframe->slots)) {
        frame->subframes[channel] |= ADVS_SUBFRAME_BAD_PARITY;
        frame->damage = DAMAGE_PARITY;
    }
}

static void take_subframe(SpdifLine *line, const Subframe *subframe, uint64_t start, uint64_t end)
{
    const bool right = subframe->preamble == PREAMBLE_W;
    if (!right) {
        line->left = *subframe;
        line->left_start = start;
        line->left_end = end;
    } else if (line->has_left && line->left_end == start) {
        Frame *frame = &line->frames.frames[line->frames.tail++];
        advs_frame_init(frame, line->left_start, end, 2);
        set_subframe(frame, 0, &line->left);
        set_subframe(frame, 1, subframe);
    }
    line->has_left = !right;
}

static void explain_pulses(AudioContext *context, const uint64_t *edges, size_t count)
{
    uint64_t shortest = UINT64_MAX, longest = 0;
    for (size_t i = 1; i < count; i++) {
        shortest = MIN(shortest, edges[i] - edges[i - 1]);
        longest = MAX(longest, edges[i] - edges[i - 1]);
    }
    const bool coarse = shortest == 1 && longest <= LONGEST_COARSE_PULSE;
    snprintf(context->hint, sizeof(context->hint), "its pulses last %llu to %llu steps; %s",
             (unsigned long long)shortest, (unsigned long long)longest,
             coarse
                 ? "S/PDIF needs two samples a half-cell, so sample at 256 times its rate or more"
                 : "check `protocol` and `pins`, or run 'advstream probe'");
}

static void report_bounce(SpdifLine *line, AudioContext *context, int index, uint64_t position)
{
    line->bounces = true;
    AUDIO_EVENT(
        context, ADVS_EVENT_BOUNCE, position, -1,
        "line %d bounces after its edges, which is ignored; shorten the probe's ground lead",
        index + 1);
}

static bool read_line(SpdifReader *reader, AudioContext *context, int index)
{
    Lanes *lanes = &context->lanes;
    SpdifLine *line = &reader->lines[index];
    const Lane *lane = &lanes->lane[index];
    const size_t fresh =
        advs_lanes_edges(lanes, index, reader->running ? line->level : advs_lane_level(lane, 0));
    line->level = lane->level;

    uint64_t *edges = reader->edges, *added = edges + line->edge_count;
    memcpy(edges, line->edges, line->edge_count * sizeof(*edges));
    for (size_t i = 0; lanes->listed && i < fresh; i++)
        added[i] = lanes->positions[lanes->edges[i]];
    if (!lanes->listed)
        context->kernels.widen_edges(added, lanes->edges, fresh, lanes->first_position);
    size_t count = line->edge_count + fresh;
    if (!advs_queue_reserve(&line->frames, count / (2 * SUBFRAME_MIN_EDGES) + 1))
        return false;

    /* A line that has gone quiet must not hold up the others. */
    const size_t keep = lanes->last || !fresh ? 0 : BIPHASE_REACH;
    size_t at = 0, retried = SIZE_MAX;

    while (count - at > keep) {
        Subframe subframe;
        const BiphaseClock clock = line->clock;
        const size_t end = advs_biphase_read(&context->kernels, &line->clock, edges + at,
                                             MIN(count - at, BIPHASE_REACH), &subframe);
        /* A clean line never pays for the search for bounce. */
        if (!end && retried == SIZE_MAX) {
            retried = at;
            count = at + advs_debounce(edges + at, count - at);
            line->clock = clock;
            continue;
        }
        if (end)
            take_subframe(line, &subframe, edges[at], edges[at + end]);
        if (end && at == retried && !line->bounces)
            report_bounce(line, context, index, edges[at]);
        at += MAX(end, 1);
    }
    line->has_left &= keep > 0;
    line->edge_count = count - at;
    memcpy(line->edges, edges + at, line->edge_count * sizeof(*edges));
    if (!context->hint[0] && count > SUBFRAME_MIN_EDGES)
        explain_pulses(context, edges, MIN(count, EXPLAINED_EDGES));
    return true;
}

/* No frame that starts before this is still to come from the line. */
static uint64_t horizon_of(const SpdifLine *line, uint64_t window_end)
{
    if (line->has_left)
        return line->left_start;
    return line->edge_count ? line->edges[0] : window_end;
}

static const Frame *head_of(const SpdifLine *line)
{
    return advs_queue_length(&line->frames) ? &line->frames.frames[line->frames.head] : NULL;
}

/* Joins the lines' frames that start before limit. A line that has none is silent. */
static void join_lines(Frame *frame, SpdifReader *reader, int lines, uint64_t limit)
{
    advs_frame_init(frame, 0, 0, 2 * lines);
    for (int index = lines - 1; index >= 0; index--) {
        const Frame *part = head_of(&reader->lines[index]);
        const bool present = part && part->start < limit;
        const uint8_t damage = present ? part->damage : DAMAGE_LINE_LOST;
        if (damage >= frame->damage) {
            frame->damage = damage;
            frame->damaged_line = (uint8_t)index;
        }
        if (!present)
            continue;
        frame->start = part->start;
        frame->end = part->end;
        memcpy(frame->sample + 2 * index, part->sample, 2 * sizeof(*part->sample));
        memcpy(frame->subframes + 2 * index, part->subframes, 2);
        reader->lines[index].frames.head++;
    }
}

static bool merge_lines(SpdifReader *reader, const AudioContext *context, FrameQueue *queue)
{
    const Lanes *lanes = &context->lanes;
    const int lines = context->info.lines;
    uint64_t horizon = UINT64_MAX;
    for (int index = 0; !lanes->last && index < lines; index++) {
        const uint64_t end = advs_lanes_position(lanes, lanes->count - 1);
        horizon = MIN(horizon, horizon_of(&reader->lines[index], end));
    }
    const size_t tail_length = advs_queue_length(queue);
    for (;;) {
        const Frame *first = NULL;
        for (int index = 0; index < lines; index++) {
            const Frame *head = head_of(&reader->lines[index]);
            if (head && (!first || head->start < first->start))
                first = head;
        }
        const uint64_t limit = first ? first->start + (first->end - first->start) / 2 : 0;
        if (!first || limit > horizon)
            break;
        if (!advs_queue_reserve(queue, 1))
            return false;
        Frame *frame = &queue->frames[queue->tail];
        join_lines(frame, reader, lines, limit);
        /* Where the capture begins or ends, skew cuts a frame on some lines only. */
        queue->tail += reader->has_merged || frame->damage != DAMAGE_LINE_LOST;
        reader->has_merged = true;
    }
    if (lanes->last && advs_queue_length(queue) > tail_length &&
        queue->frames[queue->tail - 1].damage == DAMAGE_LINE_LOST)
        queue->tail--;
    return true;
}

bool advs_spdif_read(SpdifReader *reader, AudioContext *context, FrameQueue *queue)
{
    Lanes *lanes = &context->lanes;
    for (int index = 0; index < context->info.lines; index++) {
        if (!read_line(reader, context, index))
            return false;
    }
    if (!merge_lines(reader, context, queue))
        return false;
    reader->running = !lanes->last;
    reader->has_merged &= reader->running;
    advs_lanes_advance(lanes, lanes->count);
    return true;
}

void advs_spdif_release(SpdifReader *reader)
{
    for (int index = 0; index < STEREO_LINES; index++)
        free(reader->lines[index].frames.frames);
}
