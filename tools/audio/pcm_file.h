/* PCM files, written by libsndfile. Functions that return int give an exit code. */
#ifndef TOOLS_AUDIO_PCM_FILE_H
#define TOOLS_AUDIO_PCM_FILE_H

#include <advstream/audio.h>
#include <sndfile.h>

#include "audio/fixed_layout.h"
#include "common/output_file.h"

typedef struct PcmFile {
    SNDFILE *sound;
    OutputFile *file;
    sf_count_t offset, length; /* as libsndfile sees them */
    sf_count_t longest;        /* that its header can describe */
    uint32_t dropped_mask;     /* the bits of a sample that the format has no room for */
    FixedLayout layout;        /* no channels when the samples go as they are */
    AdvsAudioFormat format;
    int wav_bits; /* when libsndfile writes bare samples after a WAV header; else 0 */
} PcmFile;

/* Whether libsndfile writes files with this extension. */
bool pcm_file_knows(const char *extension);

int pcm_file_open(PcmFile *pcm, OutputFile *file, const char *extension,
                  const AdvsAudioFormat *format);
int pcm_file_write(PcmFile *pcm, const AdvsAudioPacket *packet);

/* Completes the header. A failed write is left in the OutputFile. */
void pcm_file_close(PcmFile *pcm);

#endif
