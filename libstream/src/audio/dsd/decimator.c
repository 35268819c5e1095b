#include "audio/dsd/decimator.h"

#include <stdlib.h>

#include "audio/dsd/lowpass.h"

enum {
    FIRST_SHIFT = 29, /* fractional bits of the first stage's output */
    SECOND_SHIFT = 30,
    PCM_BITS = 24,
    BATCH = 4, /* outputs that the first stage makes at once, and may overshoot by */
    BATCH_BYTES = FIRST_BYTES + BATCH - 1,
};

typedef int32_t Batch __attribute__((vector_size(BATCH * sizeof(int32_t))));

typedef struct DecimatorChannel {
    uint8_t bytes[FIRST_BYTES + DSD_PACKET_BYTES + BATCH];
    int32_t samples[MAX_TAPS + FIRST_BYTES + DSD_PACKET_BYTES + BATCH];
} DecimatorChannel;

struct Decimator {
    const AudioKernels *kernels;
    size_t step; /* the second stage's ratio */
    /* What a byte adds to each output that it reaches, earliest first, with zeros either side. */
    int32_t responses[256][BATCH_BYTES + BATCH - 1];
    DecimatorTaps taps;

    AdvsAudioFormat format;
    bool running, new_part, damaged;
    size_t byte_count, sample_count; /* held in each channel */
    int64_t index;                   /* of the next frame of PCM */
    int64_t pending;                 /* bits of DSD from that frame on */
    uint64_t position;               /* of the latest packet of DSD */
    double end_time;                 /* of its end */
    DecimatorChannel channels[MAX_LANES];
    int32_t pcm[MAX_LANES * (DSD_PACKET_BYTES / 2 + 1)];
};

void advs_decimator_design(DecimatorTaps *taps, int ratio)
{
    /* The first stage need only clear what would fold into the second's pass band. */
    advs_design_lowpass(taps->first, ARRAY_SIZE(taps->first), 1.0 / 16, 1 << FIRST_SHIFT);
    taps->second_count = TAPS_A_STEP * (size_t)ratio / 8;
    advs_design_lowpass(taps->second, (int)taps->second_count, 4.0 / ratio, 1 << SECOND_SHIFT);
}

Decimator *advs_decimator_new(int ratio, const AudioKernels *kernels)
{
    Decimator *decimator = calloc(1, sizeof(*decimator));
    if (!decimator)
        return NULL;
    decimator->kernels = kernels;
    decimator->step = (size_t)ratio / 8;
    advs_decimator_design(&decimator->taps, ratio);
    const int32_t *taps = decimator->taps.first;
    for (int byte = 0; byte < FIRST_BYTES; byte++) {
        for (int value = 0; value < 256; value++) {
            int32_t *response = &decimator->responses[value][BATCH_BYTES - 1 - byte];
            for (int bit = 0; bit < 8; bit++)
                *response += (value >> bit & 1 ? 1 : -1) * taps[8 * byte + bit];
        }
    }
    return decimator;
}

/* Half of each filter starts out full of silence, which cancels its delay. */
static void begin_part(Decimator *decimator, const AdvsAudioFormat *dsd)
{
    decimator->format = (AdvsAudioFormat){
        ADVS_AUDIO_PCM, "pcm",    MAX(dsd->rate / (int)(8 * decimator->step), 1),
        dsd->channels,  PCM_BITS, dsd->channel_mask,
    };
    decimator->running = decimator->new_part = true;
    decimator->pending = 0;
    decimator->byte_count = FIRST_BYTES / 2;
    decimator->sample_count = decimator->taps.second_count / 2;
    for (int index = 0; index < dsd->channels; index++) {
        DecimatorChannel *channel = &decimator->channels[index];
        memset(channel->bytes, DSD_MUTE_BYTE, decimator->byte_count);
        memset(channel->samples, 0, decimator->sample_count * sizeof(int32_t));
    }
}

static void first_stage(const Decimator *decimator, const uint8_t *restrict bytes,
                        int32_t *restrict samples, size_t count)
{
    for (size_t i = 0; i < count; i += BATCH) {
        Batch sums = {0}, part;
#pragma GCC unroll 32
        for (size_t byte = 0; byte < BATCH_BYTES; byte++) {
            memcpy(&part, &decimator->responses[bytes[i + byte]][BATCH_BYTES - 1 - byte],
                   sizeof(part));
            sums += part;
        }
        memcpy(samples + i, &sums, sizeof(sums));
    }
}

static int32_t round_sample(int64_t sum)
{
    const int shift = FIRST_SHIFT + SECOND_SHIFT - (PCM_BITS - 1);
    const int64_t limit = 1 << (PCM_BITS - 1),
                  sample = (sum + (INT64_C(1) << (shift - 1))) >> shift;
    return (int32_t)(MAX(MIN(sample, limit - 1), -limit) * (1 << (32 - PCM_BITS)));
}

/* Filters the bytes that have been added to each channel. */
static bool filter(Decimator *decimator, size_t added, AdvsAudioPacket *pcm)
{
    const size_t step = decimator->step, channels = (size_t)decimator->format.channels;
    const size_t bytes = decimator->byte_count + added, tap_count = decimator->taps.second_count;
    const size_t fresh = bytes >= FIRST_BYTES ? bytes - FIRST_BYTES + 1 : 0;
    const size_t samples = decimator->sample_count + fresh;
    size_t frames = samples >= tap_count ? (samples - tap_count) / step + 1 : 0;
    frames = MIN(frames, (size_t)decimator->pending / (8 * step));
    for (size_t index = 0; index < channels; index++) {
        DecimatorChannel *channel = &decimator->channels[index];
        first_stage(decimator, channel->bytes, channel->samples + decimator->sample_count, fresh);
        memmove(channel->bytes, channel->bytes + fresh, bytes - fresh);
        for (size_t frame = 0; frame < frames; frame++)
            decimator->pcm[frame * channels + index] = round_sample(decimator->kernels->fir(
                channel->samples + frame * step, decimator->taps.second, tap_count));
        memmove(channel->samples, channel->samples + frames * step,
                (samples - frames * step) * sizeof(int32_t));
    }
    decimator->byte_count = bytes - fresh;
    decimator->sample_count = samples - frames * step;
    if (!frames)
        return false;

    const double lag = (double)decimator->pending / (8.0 * (double)step * decimator->format.rate);
    *pcm = (AdvsAudioPacket){
        .format = &decimator->format,
        .data = decimator->pcm,
        .size = frames * channels * sizeof(int32_t),
        .frames = frames,
        .index = decimator->index,
        .position = decimator->position,
        .time = MAX(decimator->end_time - lag, 0),
        .new_format = decimator->new_part,
        .damaged = decimator->damaged,
    };
    decimator->index += (int64_t)frames;
    decimator->pending -= (int64_t)(frames * 8 * step);
    decimator->new_part = false;
    return true;
}

bool advs_decimator_put(Decimator *decimator, const AdvsAudioPacket *dsd, AdvsAudioPacket *pcm)
{
    if (!decimator->running)
        begin_part(decimator, dsd->format);
    const size_t plane = dsd->size / (size_t)dsd->format->channels, whole = dsd->frames / 8;
    for (int index = 0; index < dsd->format->channels; index++)
        memcpy(decimator->channels[index].bytes + decimator->byte_count,
               (const uint8_t *)dsd->data + (size_t)index * plane, whole);
    decimator->pending += (int64_t)dsd->frames;
    decimator->position = dsd->position;
    decimator->end_time = dsd->time + (double)dsd->frames / dsd->format->rate;
    decimator->damaged = dsd->damaged;
    return filter(decimator, whole, pcm);
}

bool advs_decimator_flush(Decimator *decimator, AdvsAudioPacket *pcm)
{
    if (!decimator->running)
        return false;
    decimator->running = false;
    const size_t silence = FIRST_BYTES / 2 + decimator->taps.second_count / 2;
    for (int index = 0; index < decimator->format.channels; index++)
        memset(decimator->channels[index].bytes + decimator->byte_count, DSD_MUTE_BYTE, silence);
    return filter(decimator, silence, pcm);
}
