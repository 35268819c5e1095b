/* Sony's DSD stream files. A failed write is left in the OutputFile, which must be seekable. */
#ifndef TOOLS_AUDIO_DSF_FILE_H
#define TOOLS_AUDIO_DSF_FILE_H

#include <advstream/audio.h>

#include "common/output_file.h"

enum { DSF_BLOCK_BYTES = 4096, DSF_MAX_CHANNELS = 6 };

typedef struct DsfFile {
    OutputFile *file;
    AdvsAudioFormat format;
    uint64_t bits, data_bytes;
    size_t filled; /* bytes of each block */
    uint8_t blocks[DSF_MAX_CHANNELS][DSF_BLOCK_BYTES];
} DsfFile;

void dsf_file_open(DsfFile *dsf, OutputFile *file, const AdvsAudioFormat *format);

/* Only the last packet may end within a byte. */
void dsf_file_write(DsfFile *dsf, const AdvsAudioPacket *packet);
void dsf_file_close(DsfFile *dsf);

#endif
