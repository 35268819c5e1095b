/* libsndfile writes no WAV to a pipe, and no plain WAV that can grow past 4 GB, so the header is
 * made here. */
#ifndef TOOLS_AUDIO_WAV_HEADER_H
#define TOOLS_AUDIO_WAV_HEADER_H

#include <advstream/audio.h>

#define WAV_SIZE_UNKNOWN UINT64_MAX

typedef struct WavHeader {
    size_t size; /* the same whatever data_size is, unless it is unknown */
    uint8_t bytes[104];
} WavHeader;

/* For data_size bytes of samples, which are padded to an even number. */
WavHeader wav_header(const AdvsAudioFormat *format, int bits, uint64_t data_size);

#endif
