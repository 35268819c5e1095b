/* IEC 60958 channel status: one bit a frame, in blocks of 192. */
#ifndef ADVS_AUDIO_CHANNEL_STATUS_H
#define ADVS_AUDIO_CHANNEL_STATUS_H

#include <advstream/audio.h>

#include "base/common.h"

enum { STATUS_BLOCK_FRAMES = 192, STATUS_BYTES = STATUS_BLOCK_FRAMES / 8, MAX_STATUS_FIELDS = 16 };

typedef struct ChannelStatus {
    uint8_t incoming[STATUS_BYTES];
    int incoming_bits; /* 0 while waiting for a block to start */
    uint8_t bytes[STATUS_BYTES];
    int byte_count;  /* that are known */
    int word_length; /* of PCM; 0 when not indicated */
    size_t field_count;
    AdvsItem fields[MAX_STATUS_FIELDS];
    char texts[MAX_STATUS_FIELDS][2 * STATUS_BYTES + 1];
} ChannelStatus;

/* Takes the ADVS_SUBFRAME_* bits of the next frame's first channel. */
void advs_status_take(ChannelStatus *status, unsigned subframe);

/* A frame is missing, so the block that it was in is of no use. */
static inline void advs_status_break(ChannelStatus *status)
{
    status->incoming_bits = 0;
}

static inline bool advs_status_denies_pcm(const ChannelStatus *status)
{
    return status->byte_count && status->bytes[0] & 2;
}

/* Fills in a consumer block. */
void advs_status_compose(uint8_t bytes[STATUS_BYTES], int rate, int bits, bool pcm);

#endif
