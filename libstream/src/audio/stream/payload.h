/* Packets from the stream of frames: PCM as it is, or what IEC 61937 has wrapped in it. */
#ifndef ADVS_AUDIO_PAYLOAD_H
#define ADVS_AUDIO_PAYLOAD_H

#include "audio/context.h"
#include "audio/formats/iec61937.h"
#include "audio/formats/mat.h"
#include "audio/stream/pcm.h"

enum {

    /* Enough to hold a whole burst, and so to meet the start of one wherever a capture begins. */
    PAYLOAD_REACH = BURST_MAX_BYTES / 4 + BURST_PEEK_WORDS,
};

typedef enum PayloadMode { PAYLOAD_UNDECIDED, PAYLOAD_PCM, PAYLOAD_BURSTS } PayloadMode;

typedef struct Payload {
    FrameQueue queue;
    size_t wanted; /* frames that the queue must hold for the next step */
    int64_t index; /* of the queue's head */
    PayloadMode mode;
    AdvsAudioFormat format; /* rate 0 until the part's is measured */
    bool new_part;

    int first_word;     /* of the head frame; those before it belong to a burst */
    int stride;         /* words a frame in the latest audio burst; 0 before the part's first */
    int period;         /* of that burst, in frames */
    int64_t next_burst; /* the index at which it ends */
    int64_t excused;    /* the index up to which missing bursts need no event of their own */
    int unknown_type;   /* the latest that was reported, plus one */
    MatReader mat;

    PcmPacker pcm;
    uint8_t bytes[TRUEHD_MAX_UNIT + BURST_MAX_BYTES];
} Payload;

/* Starts a part. */
void advs_payload_reset(Payload *payload);

/* Leaves packet->format NULL when it needs payload->wanted frames. With final the part has no more
 * to come, so no packet means that it is used up. */
AdvsStatus advs_payload_read(Payload *payload, AudioContext *context, bool final,
                             AdvsAudioPacket *packet, AdvsError *error);

#endif
