#include "video/frames/event_log.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "capture/bus.h"

/* Past this many, events go on at once with what they have. */
enum { MOST_HELD = 1 << 15 };

/* A line's own codes and sync lie within this fraction of its length from it. */
enum { NEAR_LINE_DIVISOR = 4 };

struct HeldEvent {
    const char *kind;
    uint64_t position;
    size_t serial;
    int line;
    char message[320];
};

static void hold(void *opaque, const AdvsEvent *event)
{
    EventLog *log = opaque;
    const bool full = log->count == MOST_HELD;
    if (full || !advs_reserve(&log->events, &log->capacity, log->count + 1, sizeof(HeldEvent))) {
        log->out_of_memory |= !full;
        advs_post_event(advs_capture_user_sink(log->capture), event->kind,
                        (EventPlace){event->position, event->frame, event->line}, "%s",
                        event->message);
        return;
    }
    HeldEvent *held = &log->events[log->count++];
    *held = (HeldEvent){event->kind, event->position, log->serial++, event->line};
    snprintf(held->message, sizeof(held->message), "%s", event->message);
}

void advs_event_log_open(EventLog *log, AdvsCapture *capture)
{
    *log = (EventLog){.capture = capture, .sink = advs_capture_sink(capture)};
    log->replaced = *log->sink;
    log->sink->callback = hold;
    log->sink->opaque = log;
}

void advs_event_log_close(EventLog *log)
{
    if (log->sink) {
        log->sink->callback = log->replaced.callback;
        log->sink->opaque = log->replaced.opaque;
    }
    free(log->events);
}

static bool is_sync_fault(const HeldEvent *event)
{
    static const char *const kinds[] = {ADVS_EVENT_SYNC_GLITCH, ADVS_EVENT_MISSING_SYNC,
                                        ADVS_EVENT_LINE_PERIOD, ADVS_EVENT_MISSING_CODE};
    for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
        if (strcmp(event->kind, kinds[i]) == 0)
            return true;
    }
    return false;
}

void advs_event_log_drop_sync_faults(EventLog *log, uint64_t from, uint64_t to, int bottom_row)
{
    size_t kept = 0;
    for (size_t i = 0; i < log->count; i++) {
        const HeldEvent *event = &log->events[i];
        if (event->position < from || event->position >= to ||
            (event->line >= 0 && event->line < bottom_row) || !is_sync_fault(event))
            log->events[kept++] = *event;
    }
    log->count = kept;
}

static int compare_events(const void *a, const void *b)
{
    const HeldEvent *first = a, *second = b;
    if (first->position != second->position)
        return first->position < second->position ? -1 : 1;
    return first->serial < second->serial ? -1 : 1;
}

/* Positions for each word, near this line. */
static double word_time(const Line *lines, size_t count, size_t index)
{
    if (count < 2)
        return 1;
    const Line *first = &lines[MIN(index, count - 2)];
    return (double)(first[1].position - first->position) / (double)(first[1].start - first->start);
}

/* The row of the line that holds the position, or whose codes and sync are next to it. */
static int row_at(uint64_t position, const Line *lines, size_t count, size_t *index)
{
    while (*index + 1 < count && lines[*index + 1].position <= position)
        ++*index;
    int row = -1;
    double nearest = 0;
    for (size_t i = *index; i < MIN(*index + 2, count); i++) {
        const double start = (double)lines[i].position,
                     length = lines[i].length * word_time(lines, count, i);
        const double distance = MAX(start - (double)position, (double)position - start - length);
        if (lines[i].row != NO_ROW && distance < length / NEAR_LINE_DIVISOR &&
            (row < 0 || distance < nearest)) {
            row = lines[i].row;
            nearest = distance;
        }
    }
    return row;
}

static void flush(EventLog *log, uint64_t before, int64_t frame, const Line *lines, size_t count)
{
    if (!log->count)
        return;
    qsort(log->events, log->count, sizeof(HeldEvent), compare_events);
    size_t done = 0, index = 0;
    for (; done < log->count && log->events[done].position < before; done++) {
        const HeldEvent *event = &log->events[done];
        const int line =
            event->line >= 0 ? event->line : row_at(event->position, lines, count, &index);
        advs_post_event(advs_capture_user_sink(log->capture), event->kind,
                        (EventPlace){event->position, frame, frame < 0 ? -1 : line}, "%s",
                        event->message);
    }
    log->count -= done;
    memmove(log->events, log->events + done, log->count * sizeof(HeldEvent));
}

void advs_event_log_flush_plan(EventLog *log, const FramePlan *plan, int64_t frame)
{
    uint64_t before = UINT64_MAX;
    if (plan->next) {
        /* The next field's own SAV and sync come a little before its first line. */
        const Line *next = plan->next, *last = next - 1;
        const double lead = word_time(last, 2, 0) * next->length / NEAR_LINE_DIVISOR;
        before =
            next->position - (uint64_t)fmin(lead, (double)(next->position - last->position) / 2);
    }
    flush(log, before, frame, plan->lines, frame < 0 ? 0 : plan->count);
}

void advs_event_log_flush_all(EventLog *log)
{
    flush(log, UINT64_MAX, -1, NULL, 0);
}
