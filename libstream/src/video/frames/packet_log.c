#include "video/frames/packet_log.h"

#include <math.h>
#include <stdlib.h>

/* Past this many, packets go on without their frame, so that memory stays bounded. */
enum { MOST_HELD = 1 << 15 };

struct HeldPacket {
    uint64_t start, position;
    size_t stream;
    Packet packet;
};

void advs_packet_log_listen(PacketLog *log, AdvsAncillaryCallback callback, void *opaque)
{
    log->callback = callback;
    log->opaque = opaque;
    log->count = callback ? log->count : 0;
}

void advs_packet_log_start(PacketLog *log, const VideoSetup *setup, const Wiring *wiring)
{
    advs_packet_reader_init(&log->reader, &setup->map, wiring, setup->cpu);
}

void advs_packet_log_release(PacketLog *log)
{
    free(log->packets);
}

static void pass_on(PacketLog *log, const HeldPacket *held, int64_t frame, int line)
{
    const Packet *packet = &held->packet;
    const AdvsAncillary ancillary = {
        .position = held->position,
        .frame = frame,
        .line = line,
        .did = packet->did,
        .sdid = packet->sdid,
        .data = packet->data,
        .size = packet->size,
        .checksum_ok = packet->checksum_ok,
        .name = advs_packet_name(packet),
        .text = advs_caption_text(&log->captions, packet),
    };
    log->callback(log->opaque, &ancillary);
}

void advs_packet_log_flush_all(PacketLog *log)
{
    for (size_t i = 0; i < log->count; i++)
        pass_on(log, &log->packets[i], -1, -1);
    log->count = 0;
}

static int compare_packets(const void *a, const void *b)
{
    const HeldPacket *first = a, *second = b;
    if (first->start != second->start)
        return first->start < second->start ? -1 : 1;
    return first->stream < second->stream ? -1 : 1;
}

static bool search(PacketLog *log, const Window *window, uint64_t end)
{
    const uint64_t from = MAX(log->cursor, window->first);
    if (end <= from)
        return true;
    log->cursor = end;
    if (log->count >= MOST_HELD)
        advs_packet_log_flush_all(log);
    const size_t before = log->count;
    for (size_t stream = 0; stream < log->reader.stream_count; stream++) {
        Packet packet;
        for (size_t index = (size_t)(from - window->first);
             advs_packet_find(&log->reader, stream, &window->view, &index,
                              (size_t)(end - window->first), &packet);
             index++) {
            if (!advs_reserve(&log->packets, &log->capacity, log->count + 1, sizeof(HeldPacket)))
                return false;
            log->packets[log->count++] = (HeldPacket){
                window->first + index, advs_block_position(&window->view, index), stream, packet};
        }
    }
    if (log->count > before + 1)
        qsort(log->packets + before, log->count - before, sizeof(HeldPacket), compare_packets);
    return true;
}

bool advs_packet_log_pass_line(PacketLog *log, const Window *window, const Line *line)
{
    if (!log->callback)
        return true;
    if (!search(log, window, line->start))
        return false;
    /* What was found before the line was known may have been its pixels. */
    const uint64_t end = line->start + line->length;
    size_t kept = log->count;
    while (kept && log->packets[kept - 1].start + MAX_PACKET_WORDS > line->start)
        kept--;
    for (size_t i = kept; i < log->count; i++) {
        const HeldPacket *held = &log->packets[i];
        if (held->start >= end || held->start + held->packet.words <= line->start)
            log->packets[kept++] = *held;
    }
    log->count = kept;
    log->cursor = MAX(log->cursor, end);
    return true;
}

bool advs_packet_log_catch_up(PacketLog *log, const Window *window, uint64_t *keep_from)
{
    *keep_from = UINT64_MAX;
    if (!log->callback)
        return true;
    const uint64_t unsettled = window->closed ? 0 : MIN(window->end, MAX_PACKET_WORDS);
    const bool searched = search(log, window, window->end - unsettled);
    *keep_from = MAX(log->cursor, window->first);
    return searched;
}

/* The number of a frame's top row and of its last line, as the standards count them from 1. */
typedef struct LineNumbers {
    int top, last;
} LineNumbers;

static LineNumbers number_lines(const FramePlan *plan, const Timing *timing)
{
    /* With 525 lines, VS starts on line 4 of a field or line 7 of a frame. BT.656's longer first
     * fields all end on line 263. */
    enum { NTSC_LINES = 525, NTSC_LINES_BEFORE_VS = 3, BT656_LAST_LINE = 263 };
    const Raster *raster = &plan->raster;
    const int total = advs_raster_total_lines(raster);
    if (plan->kind != PLAN_FRAME || !advs_raster_has_blanking(raster))
        return (LineNumbers){0};
    if (plan->lines->number && plan->lines->row == 0)
        return (LineNumbers){plan->lines->number,
                             timing ? advs_timing_v_total(timing)
                                    : MAX(total, plan->lines[plan->count - 1].number)};
    if (!timing || advs_raster_height(raster, SAMPLING_422) > advs_timing_v_total(timing))
        return total ? (LineNumbers){raster->blanking[0] + 1, total} : (LineNumbers){0};
    LineNumbers numbers = {timing->v_sync + timing->v_back + 1, advs_timing_v_total(timing)};
    if (raster->interlaced && timing->height == NTSC_HEIGHT && 2 * raster->rows[0] > NTSC_HEIGHT)
        numbers.top = BT656_LAST_LINE + 1 - raster->rows[0];
    else if (numbers.last == NTSC_LINES && timing->width != 640)
        numbers.top += NTSC_LINES_BEFORE_VS << !raster->interlaced;
    return numbers;
}

void advs_packet_log_flush_frame(PacketLog *log, const FramePlan *plan, int64_t frame,
                                 const Timing *timing)
{
    if (!log->count)
        return;
    const Raster *raster = &plan->raster;
    const LineNumbers numbers = number_lines(plan, timing);
    int lines_above;
    const Line *placed = advs_plan_first_row(plan, &lines_above);
    /* A line starts with its horizontal blanking. */
    const double line_start = (double)placed->start + raster->width - raster->period;
    size_t done = 0;
    for (; done < log->count; done++) {
        const HeldPacket *held = &log->packets[done];
        const double line = numbers.top
                                ? numbers.top + lines_above +
                                      floor(((double)held->start - line_start) / raster->period)
                                : 0;
        if (held->position > plan->lines[plan->count - 1].position &&
            (!numbers.top || line > numbers.last))
            break;
        const bool is_numbered = line >= 1 && line <= numbers.last;
        pass_on(log, held, is_numbered || !numbers.top ? frame : -1, is_numbered ? (int)line : -1);
    }
    log->count -= done;
    memmove(log->packets, log->packets + done, log->count * sizeof(HeldPacket));
}
