/* Packets of DSD from a bit clock and one line a channel. */
#ifndef ADVS_AUDIO_DSD_H
#define ADVS_AUDIO_DSD_H

#include "audio/context.h"

enum {
    DSD_PACKET_BYTES = 4096, /* of each channel */
    DSD_MUTE_BYTE = 0x55,
};

typedef struct DsdReader {
    int frame_bits; /* bits to a frame of the output, for events */
    bool locked, part_over;
    size_t next;                 /* the next word of the window */
    double first_period, period; /* in positions: as the part began, and lately */
    uint64_t end;                /* the position of the latest clock */

    /* Where clocks have gone astray they are placed one by one. */
    int careful;         /* how many more */
    uint64_t anchor;     /* the position of a clock that was in place */
    int64_t placed;      /* bits since then */
    int64_t filling;     /* bits of mute pattern still to put in */
    int64_t quiet_until; /* the index up to which stray clocks belong to the latest event */

    int64_t stray_quiet_until; /* likewise for those that clock recovery has dropped */

    uint64_t mute_start, mute_bits;
    int64_t mute_index;

    AdvsAudioFormat format;
    Speakers speakers;
    bool new_part, damaged;
    int64_t index;     /* of the packet's first bit */
    uint64_t position; /* likewise */
    size_t bits;       /* in it so far */
    uint8_t planes[MAX_LANES][DSD_PACKET_BYTES + sizeof(uint64_t)];
    uint8_t packed[MAX_LANES * DSD_PACKET_BYTES];
} DsdReader;

/* Leaves packet->format NULL when it has used up the window, and advanced it. */
AdvsStatus advs_dsd_read(DsdReader *reader, AudioContext *context, AdvsAudioPacket *packet,
                         AdvsError *error);

#endif
