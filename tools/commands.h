/* The subcommands of advstream. argv[0] is the subcommand's name; each returns the exit code. */
#ifndef TOOLS_COMMANDS_H
#define TOOLS_COMMANDS_H

#include <advstream/capture.h>

#include "common/cli.h"

int decode_command(int argc, char **argv);
int audio_command(int argc, char **argv);
int probe_command(int argc, char **argv);
int card_command(int argc, char **argv);
int check_command(int argc, char **argv);
int i2c_command(int argc, char **argv);
int cec_command(int argc, char **argv);
int encode_command(int argc, char **argv);
int convert_command(int argc, char **argv);
int modes_command(int argc, char **argv);

/* The half of encode that takes sound. Finishing the writer is left to the caller. */
int encode_audio(const char *media, const AdvsOptions *options, AdvsWriter *writer);

/* The same for the stereo sound card. */
int encode_sound_card(const AdvsOptions *options, AdvsWriter *writer);

#endif
