/* Frames as PCM: what shows that they are, and their samples in a file's order. */
#ifndef ADVS_AUDIO_PCM_H
#define ADVS_AUDIO_PCM_H

#include "audio/context.h"
#include "audio/frames.h"
#include "audio/stream/mute.h"

enum { PACKET_FRAMES = 1024 };

typedef struct PcmPacker {
    MuteWatch mute;
    bool told_of_loss; /* of a channel that has no speaker */
    int32_t samples[PACKET_FRAMES * MAX_CHANNELS];
    uint8_t subframes[PACKET_FRAMES * HBR_CHANNELS];
} PcmPacker;

/* Whether the frames show that they are not the remains of an IEC 61937 burst. */
bool advs_is_surely_pcm(const Frame *frames, size_t count);

/* The rate is left 0. */
AdvsAudioFormat advs_pcm_format(const AudioContext *context, const Frame *frame);

/* Fills in the samples of a packet that has its format and its place. */
void advs_pcm_pack(PcmPacker *packer, AudioContext *context, const Frame *frames, size_t count,
                   AdvsAudioPacket *packet);

#endif
