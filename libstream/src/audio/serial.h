/* Frames from data lines that have a bit clock and a frame clock: I2S, its kin, TDM and AES3. */
#ifndef ADVS_AUDIO_SERIAL_H
#define ADVS_AUDIO_SERIAL_H

#include "audio/context.h"
#include "audio/frames.h"

enum { AES3_SLOT_BITS = 32, AES3_BLOCK_FLAG = 27, AES3_ZERO_SLOTS = 4 };

typedef struct SerialReader {
    size_t resume;    /* the first word of the window at which a frame may start */
    bool start_level; /* LRCLK's, as a frame starts */
    int delay;        /* for AES3, up to the sample's lowest bit */
    bool settled;     /* AES3's layout has been seen */
    size_t searched;  /* subframes in which it has been looked for */
    int clocks;       /* of the latest frame */
} SerialReader;

void advs_serial_init(SerialReader *reader, const Port *port);

/* Queues what looks like a frame in the window, and advances it. False when out of memory. */
bool advs_serial_read(SerialReader *reader, AudioContext *context, FrameQueue *queue);

/* Sets delay and start_level from the subframes at the window's edges. False if they are not AES3.
 */
bool advs_aes3_find_layout(SerialReader *reader, const AudioContext *context, size_t edge_count);

#endif
