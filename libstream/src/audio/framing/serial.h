/* Frames from data lines that have a bit clock and a frame clock: I2S, its kin, TDM and AES3. */
#ifndef ADVS_AUDIO_SERIAL_H
#define ADVS_AUDIO_SERIAL_H

#include "audio/context.h"
#include "audio/frames.h"
#include "audio/framing/aes3.h"

typedef struct SerialReader {
    size_t resume;    /* the first word of the window at which a frame may start */
    bool start_level; /* LRCLK's, as a frame starts */
    int delay;        /* for AES3, up to the sample's lowest bit */
    int clocks;       /* of the latest frame */
    Aes3Layout aes3;
} SerialReader;

void advs_serial_init(SerialReader *reader, const Port *port);

/* Queues what looks like a frame in the window, and advances it. False when out of memory. */
bool advs_serial_read(SerialReader *reader, AudioContext *context, FrameQueue *queue);

#endif
