/* What was found, for the terminal and for the report. */
#ifndef TOOLS_AUDIO_SUMMARY_H
#define TOOLS_AUDIO_SUMMARY_H

#include <advstream/audio.h>
#include <jansson.h>

enum { USER_BLOCK_BITS = 2 * 192 };

/* The user bits of the first line, in the first block that has any set. */
typedef struct UserBlock {
    int bits; /* 0 until a block starts */
    bool any;
    uint8_t bytes[USER_BLOCK_BITS / 8];
} UserBlock;

void summary_take_user_bits(UserBlock *block, const AdvsAudioPacket *packet);

/* "AC-3" for "ac3". */
const char *summary_codec_title(const char *codec);

/* Prints a line about a finished output, and adds it to parts. path is NULL for no file. */
void summary_add_part(json_t *parts, const char *path, const AdvsAudioFormat *format,
                      uint64_t frames, double start_time);

/* Prints the signal's properties and adds them to report. */
void summary_add_signal(json_t *report, const AdvsAudioDecoder *decoder, const UserBlock *user);

#endif
