#include "audio/stream/pcm.h"

#include <stdlib.h>

enum {
    FEWEST_STEPS = 32, /* Fewer samples could be smooth by chance. */
    /* Compressed data takes a step this small once in four, and sound nearly always. */
    SMALL_STEP = 1 << 29,
    PCM_PERCENT = 75,
};

bool advs_is_surely_pcm(const Frame *frames, size_t count)
{
    size_t steps = 0, small = 0, deep = 0;
    for (size_t i = 1; i < count; i++) {
        for (int side = 0; side < 2; side++) {
            const int64_t step = (int64_t)frames[i].sample[side] - frames[i - 1].sample[side];
            steps += step != 0;
            small += step && llabs(step) < SMALL_STEP;
            /* Bursts leave the bits below the top 16 at zero. */
            deep += (step & UINT16_MAX) != 0;
        }
    }
    return steps >= FEWEST_STEPS && 100 * MAX(small, deep) >= PCM_PERCENT * steps;
}

static int kept_channels(const Port *port, const Frame *frame)
{
    return MIN(frame->channels, port->channels ? port->channels : MAX_CHANNELS);
}

AdvsAudioFormat advs_pcm_format(const AudioContext *context, const Frame *frame)
{
    const Port *port = &context->port;
    const Speakers speakers = advs_audio_speakers(context, kept_channels(port, frame));
    const int bits =
        MIN(port->bits ? port->bits : 32, advs_port_is_iec60958(port) ? 24 : frame->slot_bits);
    return (AdvsAudioFormat){ADVS_AUDIO_PCM, "pcm", 0, speakers.count, bits, speakers.mask};
}

static void watch_unallocated(PcmPacker *packer, const AudioContext *context,
                              const Speakers *speakers, const Frame *frames, size_t count,
                              int64_t index)
{
    bool kept[MAX_CHANNELS] = {false};
    for (int i = 0; i < speakers->count; i++)
        kept[speakers->order[i]] = true;
    for (int channel = 0; channel < kept_channels(&context->port, frames); channel++) {
        for (size_t i = 0; !kept[channel] && !packer->told_of_loss && i < count; i++) {
            packer->told_of_loss = frames[i].sample[channel] != 0;
            if (packer->told_of_loss)
                AUDIO_EVENT(context, ADVS_EVENT_NO_SPEAKER, frames[i].start, index + (int64_t)i,
                            "channel %d holds sound but has no speaker, so it is left out; "
                            "`speakers=0` keeps every channel",
                            channel + 1);
        }
    }
}

void advs_pcm_pack(PcmPacker *packer, AudioContext *context, const Frame *frames, size_t count,
                   AdvsAudioPacket *packet)
{
    const bool iec60958 = advs_port_is_iec60958(&context->port);
    const Speakers speakers = advs_audio_speakers(context, kept_channels(&context->port, frames));
    const uint32_t mask = UINT32_MAX << (32 - packet->format->bits);
    size_t at = 0;
    for (const Frame *frame = frames; frame < frames + count; frame++) {
        packet->damaged |= frame->damage != DAMAGE_NONE;
        for (int i = 0; iec60958 && i < speakers.count; i++)
            packer->subframes[at + (size_t)i] = frame->subframes[speakers.order[i]];
        for (int i = 0; i < speakers.count; i++)
            packer->samples[at++] = (int32_t)((uint32_t)frame->sample[speakers.order[i]] & mask);
    }
    packet->data = packer->samples;
    packet->size = at * sizeof(int32_t);
    packet->frames = count;
    packet->subframes = iec60958 ? packer->subframes : NULL;
    watch_unallocated(packer, context, &speakers, frames, count, packet->index);
    context->info.muted_frames +=
        advs_mute_take(&packer->mute, packer->samples, count, speakers.count);
}
