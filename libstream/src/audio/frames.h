/* Sample frames on their way from the pins to packets. */
#ifndef ADVS_AUDIO_FRAMES_H
#define ADVS_AUDIO_FRAMES_H

#include "audio/port.h"

/* From the least to the most serious. */
typedef enum Damage {
    DAMAGE_NONE,
    DAMAGE_STRAY_PULSE,
    DAMAGE_PARITY,
    DAMAGE_LINE_LOST,
    DAMAGE_LOST
} Damage;

typedef struct Frame {
    uint64_t start, end; /* positions; the next frame starts at this one's end */
    uint16_t clocks;     /* 0 for S/PDIF */
    uint16_t slot_bits;
    uint8_t channels;
    bool new_word_length; /* by the channel status block that starts here */
    uint8_t damage;
    uint8_t damaged_line;
    uint8_t subframes[HBR_CHANNELS]; /* ADVS_SUBFRAME_* */
    int32_t sample[MAX_CHANNELS];
} Frame;

/* In two parts, because gcc clears a whole frame with a string instruction, which starts slowly. */
static inline void advs_frame_init(Frame *frame, uint64_t start, uint64_t end, int channels)
{
    memset(frame, 0, offsetof(Frame, sample));
    memset(frame->sample, 0, sizeof(frame->sample));
    frame->start = start;
    frame->end = end;
    frame->channels = (uint8_t)channels;
}

typedef struct FrameQueue {
    Frame *frames;
    size_t head, tail, capacity;
} FrameQueue;

static inline size_t advs_queue_length(const FrameQueue *queue)
{
    return queue->tail - queue->head;
}

/* Makes room for that many more at the tail. */
static inline bool advs_queue_reserve(FrameQueue *queue, size_t extra)
{
    const size_t length = advs_queue_length(queue);
    if (queue->head && queue->head >= length) {
        memmove(queue->frames, queue->frames + queue->head, length * sizeof(Frame));
        queue->head = 0;
        queue->tail = length;
    }
    return advs_reserve(&queue->frames, &queue->capacity, queue->tail + extra, sizeof(Frame));
}

/* IEC 60958's slots 4 to 30, lowest first: 24 bits of sample, then V, U and C. */
static inline void advs_frame_set_subframe(Frame *frame, int channel, uint32_t slots,
                                           bool block_start)
{
    frame->sample[channel] = (int32_t)(slots << 8);
    frame->subframes[channel] = (slots >> 24 & 7) | (block_start ? ADVS_SUBFRAME_BLOCK_START : 0);
}

static inline uint32_t advs_reverse_bits(uint32_t bits)
{
    bits = (bits & 0x55555555) << 1 | (bits >> 1 & 0x55555555);
    bits = (bits & 0x33333333) << 2 | (bits >> 2 & 0x33333333);
    bits = (bits & 0x0F0F0F0F) << 4 | (bits >> 4 & 0x0F0F0F0F);
    return __builtin_bswap32(bits);
}

#endif
