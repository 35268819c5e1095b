#include "input/follower.h"

/* Bounds the memory while no signal comes. It is a quarter of a gigabyte in buffers of 4 KB. */
enum { MOST_MARKS = 1 << 16 };

/* Output that is ahead of the input falls back by starting as little as this part of a piece's
 * duration after the last. */
enum { LEAST_STEP_DIVISOR = 8 };

typedef struct Mark {
    guint64 byte;
    gsize size;
    GstClockTime time, duration;
} Mark;

void follower_init(Follower *follower)
{
    *follower = (Follower){gst_queue_array_new_for_struct(sizeof(Mark), 0), GST_CLOCK_TIME_NONE};
}

void follower_clear(Follower *follower)
{
    gst_queue_array_free(follower->marks);
}

void follower_restart(Follower *follower, GstClockTime start)
{
    gst_queue_array_clear(follower->marks);
    *follower = (Follower){follower->marks, GST_CLOCK_TIME_NONE, .offset = (GstClockTimeDiff)start};
}

void follower_note(Follower *follower, GstBuffer *input)
{
    Mark mark = {follower->bytes, gst_buffer_get_size(input), GST_BUFFER_PTS(input),
                 GST_BUFFER_DURATION(input)};
    follower->bytes += mark.size;
    /* Pieces of a larger buffer may all carry its timestamp, which is right only for the first. */
    if (!mark.size || !GST_CLOCK_TIME_IS_VALID(mark.time) || mark.time == follower->last_mark)
        return;
    follower->last_mark = mark.time;
    if (gst_queue_array_get_length(follower->marks) == MOST_MARKS)
        gst_queue_array_pop_head_struct(follower->marks);
    gst_queue_array_push_tail_struct(follower->marks, &mark);
}

GstClockTime follower_time(const Follower *follower, double seconds)
{
    const GstClockTimeDiff time = follower->offset + (GstClockTimeDiff)clock_time_of(seconds);
    return (GstClockTime)MAX(time, 0);
}

/* When the piece's first byte came, by the last mark before it. None if that has been used. */
static GstClockTime input_time(Follower *follower, const Piece *piece)
{
    GstClockTime time = GST_CLOCK_TIME_NONE;
    const Mark *mark;
    while ((mark = gst_queue_array_peek_head_struct(follower->marks)) &&
           (double)mark->byte <= piece->byte) {
        const double bytes = piece->byte - (double)mark->byte;
        const bool is_inside = bytes < (double)mark->size;
        const double seconds =
            is_inside && GST_CLOCK_TIME_IS_VALID(mark->duration)
                ? bytes / (double)mark->size * (double)mark->duration / GST_SECOND
                : bytes / piece->bytes_per_second;
        time = mark->time + clock_time_of(seconds);
        if (is_inside)
            break;
        gst_queue_array_pop_head_struct(follower->marks);
    }
    return time;
}

GstClockTime follower_place(Follower *follower, const Piece *piece)
{
    const GstClockTime due =
        piece->bytes_per_second > 0 ? input_time(follower, piece) : GST_CLOCK_TIME_NONE;
    const GstClockTime start = follower_time(follower, piece->time);
    if (GST_CLOCK_TIME_IS_VALID(due) &&
        (GstClockTime)ABS(GST_CLOCK_DIFF(start, due)) > piece->tolerance)
        follower->offset = GST_CLOCK_DIFF(clock_time_of(piece->time), MAX(due, follower->earliest));
    const GstClockTime placed = follower_time(follower, piece->time);
    follower->earliest = placed + clock_time_of(piece->duration) / LEAST_STEP_DIVISOR;
    return placed;
}
