#include "audio/framing/serial.h"

#include <stdio.h>
#include <stdlib.h>

enum { MAX_FRAME_CLOCKS = MAX_CHANNELS * MAX_SLOT_BITS, MAX_DELAY = 32 + AES3_ZERO_SLOTS };
enum {
    SAMPLE_CLOCKS = 32,     /* the widest sample */
    WIDEST_USUAL_SLOT = 64, /* two wider slots are more likely TDM */

    SHORT_TDM_SLOT = 16,
};

/* The halves of a frame with an odd number of clocks differ by one. */
static bool is_square(int clocks, int first_phase)
{
    return abs(clocks - 2 * first_phase) <= 1;
}

void advs_serial_init(SerialReader *reader, const Port *port)
{
    *reader = (SerialReader){
        .start_level = port->protocol != PROTOCOL_I2S && port->protocol != PROTOCOL_TDM,
        .delay = advs_port_delay(port),
    };
}

static const Lane *lrclk_of(const AudioContext *context)
{
    return &context->lanes.lane[context->wired_lines];
}

/* A TDM frame starts where the shorter phase does, or on the falling edge if neither is. */
static void find_tdm_polarity(SerialReader *reader, const AudioContext *context, size_t edge_count)
{
    const uint16_t *edges = context->lanes.edges;
    int votes = 0;
    for (size_t i = 0; i + 2 < edge_count; i++) {
        const int phase = edges[i + 1] - edges[i], other = edges[i + 2] - edges[i + 1];
        const bool high_is_shorter =
            advs_lane_level(lrclk_of(context), edges[i]) == (phase < other);
        votes += high_is_shorter && !is_square(phase + other, phase) ? 1 : -1;
    }
    if (votes)
        reader->start_level = votes > 0;
}

static bool is_usual_slot(int bits)
{
    return bits == 16 || bits == 24 || bits == 32;
}

static int count_tdm_slots(const Port *port, int clocks, int pulse)
{
    if (port->slots)
        return port->slots;
    if (is_usual_slot(pulse) && clocks % pulse == 0 && clocks > 2 * pulse)
        return clocks / pulse;
    const int usual_bits = clocks / USUAL_TDM_SLOTS;
    if (clocks % USUAL_TDM_SLOTS == 0 && usual_bits >= MIN_SLOT_BITS && usual_bits <= SAMPLE_CLOCKS)
        return USUAL_TDM_SLOTS;
    if (clocks % SAMPLE_CLOCKS == 0 && clocks > SAMPLE_CLOCKS)
        return clocks / SAMPLE_CLOCKS;
    return MAX(clocks / SHORT_TDM_SLOT, 2);
}

/* The slots on each line of a frame whose LRCLK changes back after first_phase; 0 if it is none. */
static int count_slots(const Port *port, int clocks, int first_phase)
{
    int slots = 2;
    if (port->protocol == PROTOCOL_TDM) {
        slots = count_tdm_slots(port, clocks, first_phase);
        if (clocks % slots || slots > MAX_CHANNELS)
            return 0;
    } else if (!is_square(clocks, first_phase) ||
               (port->protocol == PROTOCOL_AES3 && clocks != 2 * AES3_SLOT_BITS)) {
        return 0;
    }
    return clocks / slots >= MIN_SLOT_BITS && clocks / slots <= MAX_SLOT_BITS ? slots : 0;
}

static void explain_shape(AudioContext *context, int clocks, int first_phase)
{
    const char *advice = "check `protocol` and `pins`, or run 'advstream probe'";
    if (context->port.protocol == PROTOCOL_TDM)
        advice = "give the `slots` that divides this into slots of 8 to 256 clocks";
    else if (context->clocked && clocks > 2 * MAX_SLOT_BITS + 1)
        advice = "a slot may have up to 256 clocks; if there are several, try `protocol=tdm`";
    else if (context->clocked && clocks >= 4 * MIN_SLOT_BITS &&
             (!is_square(clocks, first_phase) || clocks > 2 * WIDEST_USUAL_SLOT))
        advice = "if that is steady, try `protocol=tdm`";
    snprintf(context->hint, sizeof(context->hint),
             "LRCLK had a period of %d clocks, in phases of %d and %d; %s", clocks, first_phase,
             clocks - first_phase, advice);
}

static void read_samples(const AudioContext *context, Frame *frame, size_t first, int first_phase,
                         int slots)
{
    const Port *port = &context->port;
    const int slot_bits = frame->slot_bits;
    const int bits = MIN(port->bits ? port->bits : SAMPLE_CLOCKS, slot_bits);
    const int lead = port->protocol == PROTOCOL_RIGHT ? slot_bits - bits : 0;
    const int step = port->protocol == PROTOCOL_TDM ? slot_bits : first_phase;
    const uint32_t mask = UINT32_MAX << (32 - bits);
    int32_t *sample = frame->sample;
    for (int line = 0; line < context->info.lines; line++) {
        for (int slot = 0; slot < slots; slot++) {
            const uint32_t levels =
                advs_lane_bits(&context->lanes.lane[line], first + (size_t)(lead + slot * step));
            *sample++ = (int32_t)(advs_reverse_bits(levels) & mask);
        }
    }
}

static void read_subframes(const AudioContext *context, Frame *frame, size_t first)
{
    for (int channel = 0; channel < frame->channels; channel++) {
        const uint32_t slots = advs_lane_bits(&context->lanes.lane[channel / 2],
                                              first + (size_t)(channel % 2 * AES3_SLOT_BITS));
        advs_frame_set_subframe(frame, channel, slots, slots >> AES3_BLOCK_FLAG & 1);
    }
}

static bool is_steady(const Lane *lane, size_t first, int count)
{
    const uint32_t level = advs_lane_level(lane, first) ? UINT32_MAX : 0;
    for (int at = 0; at < count; at += 32) {
        if ((advs_lane_bits(lane, first + (size_t)at) ^ level) << (32 - MIN(count - at, 32)))
            return false;
    }
    return true;
}

/* TDM with a square LRCLK looks like two very wide slots, but has data where they have padding. */
static bool hides_more_slots(const AudioContext *context, size_t first, int first_phase, int clocks)
{
    const Protocol protocol = context->port.protocol;
    if (protocol == PROTOCOL_TDM || clocks / 2 <= WIDEST_USUAL_SLOT)
        return false;
    const size_t padding = first + (protocol == PROTOCOL_RIGHT ? 0 : SAMPLE_CLOCKS);
    for (int channel = 0; channel < 2 * context->info.lines; channel++) {
        if (!is_steady(&context->lanes.lane[channel / 2],
                       padding + (size_t)(channel % 2 * first_phase), clocks / 2 - SAMPLE_CLOCKS))
            return true;
    }
    return false;
}

static void read_frame(SerialReader *reader, AudioContext *context, FrameQueue *queue, size_t start,
                       int first_phase, int clocks)
{
    const Lanes *lanes = &context->lanes;
    const int slots = count_slots(&context->port, clocks, first_phase);
    if (!slots || hides_more_slots(context, start + (size_t)reader->delay, first_phase, clocks)) {
        context->misfits++;
        if (!context->hint[0])
            explain_shape(context, clocks, first_phase);
        return;
    }
    const size_t end = start + (size_t)clocks, last = MIN(end, lanes->count - 1);
    Frame *frame = &queue->frames[queue->tail++];
    advs_frame_init(frame, advs_lanes_position(lanes, start), advs_lanes_position(lanes, last),
                    slots * context->info.lines);
    frame->clocks = (uint16_t)clocks;
    frame->slot_bits = (uint16_t)(clocks / slots);
    if (last < end)
        frame->end += (frame->end - frame->start) / (uint64_t)(clocks - 1);
    if (context->port.protocol == PROTOCOL_AES3)
        read_subframes(context, frame, start + (size_t)reader->delay);
    else
        read_samples(context, frame, start + (size_t)reader->delay, first_phase, slots);
    reader->clocks = clocks;
}

static bool find_aes3(SerialReader *reader, AudioContext *context, size_t edge_count)
{
    if (!reader->aes3.settled && !advs_aes3_find_layout(&reader->aes3, context, edge_count)) {
        snprintf(context->hint, sizeof(context->hint),
                 "AES3 has 32-clock subframes with a block flag; try `protocol=i2s` or left");
        return false;
    }
    reader->delay = reader->aes3.delay;
    reader->start_level = reader->aes3.start_level;
    return true;
}

bool advs_serial_read(SerialReader *reader, AudioContext *context, FrameQueue *queue)
{
    Lanes *lanes = &context->lanes;
    const Lane *lrclk = lrclk_of(context);
    const uint16_t *edges = lanes->edges;
    size_t count = advs_lanes_edges(lanes, context->wired_lines, advs_lane_level(lrclk, 0));
    if (!advs_queue_reserve(queue, MIN(count / 2, WINDOW_WORDS / 2 / MIN_SLOT_BITS) + 1))
        return false;
    if (context->port.protocol == PROTOCOL_TDM)
        find_tdm_polarity(reader, context, count);
    if (context->port.protocol == PROTOCOL_AES3 && !find_aes3(reader, context, count))
        count = 0;

    size_t i = 0;
    while (i < count &&
           (edges[i] < reader->resume || advs_lane_level(lrclk, edges[i]) != reader->start_level))
        i++;
    /* How far a frame's data reaches past its closing edge. AES3's zeros need not be seen. */
    const int unused = context->port.protocol == PROTOCOL_AES3 ? AES3_ZERO_SLOTS : 0;
    const size_t delay = (size_t)MAX(reader->delay - unused, 0);
    for (; i + 2 < count && edges[i + 2] + delay <= lanes->count; i += 2)
        read_frame(reader, context, queue, edges[i], edges[i + 1] - edges[i],
                   edges[i + 2] - edges[i]);
    /* The capture may end with a frame's last bit, before the edge that would close it. */
    if (lanes->last && i + 2 == count && edges[i + 1] < edges[i] + reader->clocks &&
        edges[i] + (size_t)reader->clocks + delay <= lanes->count)
        read_frame(reader, context, queue, edges[i], edges[i + 1] - edges[i], reader->clocks);

    size_t next = i < count ? edges[i] : lanes->count;
    if (next + MAX_FRAME_CLOCKS + MAX_DELAY < lanes->count)
        next = lanes->count - MAX_FRAME_CLOCKS - MAX_DELAY;
    /* The word before an edge is kept too, or the edge would not be seen again. */
    const bool last = lanes->last;
    const size_t gone = advs_lanes_advance(lanes, next - 1);
    reader->resume = last ? 0 : next - gone;
    return true;
}
