#include "audio/sound_output.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "audio/summary.h"
#include "common/cli.h"

/* A codec's first row has its usual extension. */
static const struct {
    const char *extension, *codec;
} stream_types[] = {
    {"ac3", "ac3"},    {"eac3", "eac3"},     {"ec3", "eac3"},   {"dts", "dts"}, {"dtshd", "dts"},
    {"thd", "truehd"}, {"truehd", "truehd"}, {"mlp", "truehd"}, {"aac", "aac"}, {"adts", "aac"},
    {"mp1", "mp1"},    {"mp2", "mp2"},       {"mp3", "mp3"},    {"mp2", "mp1"}, {"mp2", "mp3"},
    {"mpa", "mp1"},    {"mpa", "mp2"},       {"mpa", "mp3"},    {"dsf", "dsd"},
};

/* The first row with this extension and codec, of which either may be NULL for any. */
static const char *find_stream_type(const char *extension, const char *codec)
{
    for (size_t i = 0; i < ARRAY_SIZE(stream_types); i++) {
        if ((!extension || strcasecmp(extension, stream_types[i].extension) == 0) &&
            (!codec || strcmp(codec, stream_types[i].codec) == 0))
            return stream_types[i].extension;
    }
    return NULL;
}

static bool discards(const SoundOutput *output)
{
    return strcasecmp(output->type, "null") == 0;
}

int sound_output_init(SoundOutput *output, const char *path, const char *type)
{
    output->path = path;
    output->type = type ? type : path ? output_extension(path) : "";
    if (discards(output))
        return EXIT_OK;
    if (!path)
        return CLI_FAIL(EXIT_USAGE, "there is no output; give -o FILE, -o - or -f null");
    if (find_stream_type(output->type, NULL) || pcm_file_knows(output->type))
        return EXIT_OK;
    if (type || !output_is_stream(path))
        return CLI_FAIL(
            EXIT_USAGE,
            "'%s' is not a known kind of sound file; use .wav, .flac, .aiff, .caf, .raw, "
            ".dsf, .ac3, .eac3, .dts, .thd, .mp2 or .aac, or name one with -f",
            type ? type : path);
    output->type = "";
    return EXIT_OK;
}

bool sound_output_takes_dsd(const SoundOutput *output)
{
    return discards(output) || find_stream_type(output->type, "dsd");
}

static bool suits(const char *type, const AdvsAudioFormat *format)
{
    return format->kind == ADVS_AUDIO_PCM ? pcm_file_knows(type)
                                          : find_stream_type(type, format->codec) != NULL;
}

static const char *usual_type(const AdvsAudioFormat *format)
{
    return format->kind == ADVS_AUDIO_PCM ? "wav" : find_stream_type(NULL, format->codec);
}

static int close_part(SoundOutput *output)
{
    if (!output->in_part)
        return EXIT_OK;
    output->in_part = false;
    pcm_file_close(&output->pcm);
    dsf_file_close(&output->dsf);
    const int exit_code = output_commit(&output->file);
    if (!exit_code)
        summary_add_part(output->parts, discards(output) ? NULL : output->name, &output->format,
                         output->frames, output->start_time);
    return exit_code;
}

static void abandon_part(SoundOutput *output)
{
    output->in_part = false;
    pcm_file_close(&output->pcm);
    output_discard(&output->file);
}

static int refuse_format(const SoundOutput *output, const AdvsAudioFormat *format)
{
    if (format->kind == ADVS_AUDIO_PCM)
        return CLI_FAIL(EXIT_FAILED, "the capture holds PCM, not %s; name the output .wav",
                        output->type);
    return CLI_FAIL(
        EXIT_FAILED, "the capture holds compressed audio (%s in IEC 61937); name the output .%s%s",
        summary_codec_title(format->codec), usual_type(format),
        pcm_file_knows(output->type) ? ", or give --pcm to keep the bursts, which play as noise"
                                     : "");
}

static int open_file(SoundOutput *output, const AdvsAudioFormat *format)
{
    const bool fits = suits(output->type, format);
    const char *type = fits ? output->type : usual_type(format);
    if (!fits && *output->type && !output->part_count)
        return refuse_format(output, format);
    if (output->part_count && output_is_stream(output->path))
        return CLI_FAIL(EXIT_FAILED, "the sound changes format, which a stream cannot; write to a "
                                     "file, and the rest goes to numbered ones");
    output_part_name(output->name, output->path, output->part_count + 1);
    if (!fits && output->part_count) {
        const size_t old = strlen(output_extension(output->name));
        const size_t stem = strlen(output->name) - (old ? old + 1 : 0);
        snprintf(output->name + stem, sizeof(output->name) - stem, ".%s", type);
    }
    const int exit_code = output_open(&output->file, output->name);
    if (exit_code || format->kind == ADVS_AUDIO_COMPRESSED)
        return exit_code;
    if (format->kind == ADVS_AUDIO_PCM)
        return pcm_file_open(&output->pcm, &output->file, type, format);
    if (!output->file.seekable)
        return CLI_FAIL(EXIT_USAGE,
                        "dsf cannot go to a pipe or a device; write a file, or use wav");
    dsf_file_open(&output->dsf, &output->file, format);
    return EXIT_OK;
}

static int begin_part(SoundOutput *output, const AdvsAudioPacket *packet)
{
    const AdvsAudioFormat *format = packet->format;
    const bool wants_bursts = find_stream_type(output->type, NULL) &&
                              !pcm_file_knows(output->type) && !sound_output_takes_dsd(output);
    /* Sources send silence or menu sounds before a compressed stream. */
    output->skipping = wants_bursts && format->kind == ADVS_AUDIO_PCM && !output->part_count;
    if (output->skipping)
        return EXIT_OK;
    int exit_code = close_part(output);
    if (!exit_code && !discards(output))
        exit_code = open_file(output, format);
    if (exit_code)
        return exit_code;
    if (output->skipped_frames && !output->part_count)
        cli_message("left out the PCM before the compressed audio, at %.6f s", packet->time);
    output->in_part = true;
    output->part_count++;
    output->format = *format;
    output->frames = 0;
    output->start_time = packet->time;
    return EXIT_OK;
}

static int write_packet(SoundOutput *output, const AdvsAudioPacket *packet)
{
    if (output->skipping) {
        output->skipped_frames += packet->frames;
        return EXIT_OK;
    }
    output->frames += packet->frames;
    if (discards(output))
        return EXIT_OK;
    if (packet->format->kind == ADVS_AUDIO_PCM)
        return pcm_file_write(&output->pcm, packet);
    if (packet->format->kind == ADVS_AUDIO_DSD)
        dsf_file_write(&output->dsf, packet);
    else
        output_write(&output->file, packet->data, packet->size);
    return output_failure(&output->file);
}

int sound_output_write(SoundOutput *output, const AdvsAudioPacket *packet)
{
    int exit_code = packet->new_format ? begin_part(output, packet) : EXIT_OK;
    if (!exit_code)
        exit_code = write_packet(output, packet);
    if (exit_code)
        abandon_part(output);
    return exit_code;
}

int sound_output_finish(SoundOutput *output, int exit_code)
{
    if (close_part(output))
        return EXIT_FAILED;
    if (!exit_code && !output->part_count)
        return refuse_format(output, &(AdvsAudioFormat){.kind = ADVS_AUDIO_PCM});
    return exit_code;
}
