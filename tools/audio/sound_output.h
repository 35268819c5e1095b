/* Where packets go: a file that suits their format, and a numbered one after each change.
 * Functions that return int print any failure and give an exit code. */
#ifndef TOOLS_AUDIO_SOUND_OUTPUT_H
#define TOOLS_AUDIO_SOUND_OUTPUT_H

#include <jansson.h>

#include "audio/dsf_file.h"
#include "audio/pcm_file.h"

typedef struct SoundOutput {
    const char *path;
    const char *type; /* an extension, "null", or "" for whatever suits the sound */
    json_t *parts;    /* what has been written */
    int part_count;
    uint64_t skipped_frames; /* of PCM, when compressed audio was asked for */

    bool in_part, skipping;
    AdvsAudioFormat format;
    uint64_t frames;
    double start_time;
    char name[PATH_MAX];
    OutputFile file;
    PcmFile pcm;
    DsfFile dsf;
} SoundOutput;

/* type is the option -f, or NULL. Creates no file yet. */
int sound_output_init(SoundOutput *output, const char *path, const char *type);

/* Whether DSD can be written as it is. */
bool sound_output_takes_dsd(const SoundOutput *output);

int sound_output_write(SoundOutput *output, const AdvsAudioPacket *packet);

/* Keeps what has been written, unless writing it failed. Returns exit_code or a new failure. */
int sound_output_finish(SoundOutput *output, int exit_code);

#endif
