#include <advstream/video.h>
#include <inttypes.h>
#include <sys/stat.h>
#include <unistd.h>

#include "commands.h"
#include "common/interrupt.h"
#include "common/job.h"
#include "common/output_guard.h"
#include "convert/capture_output.h"
#include "video/picture_source.h"

/* A failed write is left for capture_output_close() to explain. */
static int check(AdvsStatus status, const AdvsError *error, const CaptureOutput *output)
{
    return status < 0 && output->file.write_errno ? EXIT_FAILED : cli_check(status, error);
}

/* A still is repeated to make up the count; a count of 0 takes each picture once. */
static int copy_pictures(PictureSource *source, AdvsVideoEncoder *encoder, int64_t count,
                         const CaptureOutput *output)
{
    AdvsError error;
    int64_t written = 0;
    for (bool ended = false; (!count || written < count) && !interrupt_requested(); written++) {
        int exit_code = ended ? EXIT_OK : picture_source_read(source, &ended);
        if (ended && (!count || source->count != 1))
            break;
        if (!exit_code)
            exit_code =
                check(advs_video_encoder_write(encoder, &source->picture, &error), &error, output);
        if (exit_code)
            return exit_code;
    }
    if (!written)
        return CLI_FAIL(EXIT_FAILED, "%s '%s'; nothing is written",
                        interrupt_requested() ? "interrupted before the first picture of"
                                              : "no picture can be read from",
                        source->path);
    if (source->bad_packets)
        cli_message("warning: '%s' has %" PRId64 " damaged packet%s, whose pictures are left out",
                    source->path, source->bad_packets, source->bad_packets == 1 ? "" : "s");
    const int exit_code = check(advs_video_encoder_finish(encoder, &error), &error, output);
    if (!exit_code)
        cli_message("%" PRId64 " frame%s of %dx%d", written, written == 1 ? "" : "s", source->width,
                    source->height);
    return exit_code;
}

static int encode_video(PictureSource *source, AdvsOptions *options, int64_t count,
                        const CaptureOutput *output)
{
    AdvsError error;
    AdvsStatus status = ADVS_OK;
    if (source->rate.num > 0 && !advs_options_get(options, "fps") &&
        !advs_options_get(options, "timing")) {
        char rate[32];
        snprintf(rate, sizeof(rate), "%d/%d", source->rate.num, source->rate.den);
        status = advs_options_set(options, "fps", rate, &error);
    }
    job_warn_of_settings(options, ADVS_FOR_VIDEO_ENCODER);
    AdvsVideoEncoder *encoder = NULL;
    if (status == ADVS_OK)
        status = advs_video_encoder_new(&encoder, output->writer, options, &error);
    if (status != ADVS_OK)
        return check(status, &error, output);
    advs_video_encoder_size(encoder, &source->width, &source->height);
    const int exit_code = copy_pictures(source, encoder, count, output);
    advs_video_encoder_free(&encoder);
    return exit_code;
}

static int encode_sound(const char *media, AdvsOptions *options, const CaptureOutput *output)
{
    job_warn_of_settings(options, ADVS_FOR_AUDIO_ENCODER);
    return encode_audio(media, options, output->writer);
}

static int encode_media(const char *media, AdvsOptions *options, int64_t count,
                        const CaptureOutput *output)
{
    if (advs_options_get(options, "protocol") && strcmp(media, "card") == 0 &&
        access(media, F_OK) != 0)
        return encode_sound_card(options, output->writer);
    if (advs_options_get(options, "protocol"))
        return encode_sound(media, options, output);
    PictureSource source;
    int exit_code = picture_source_open(&source, media);
    if (!exit_code)
        exit_code = source.has_only_sound ? encode_sound(media, options, output)
                                          : encode_video(&source, options, count, output);
    picture_source_close(&source);
    return exit_code;
}

static off_t size_of(const char *path)
{
    struct stat info;
    return stat(path, &info) == 0 && S_ISREG(info.st_mode) ? info.st_size : -1;
}

static int encode(const char *media, AdvsOptions *options, int64_t count,
                  const CaptureOutput *output)
{
    const off_t before = size_of(media);
    const int exit_code = encode_media(media, options, count, output);
    const off_t after = size_of(media);
    /* libsndfile and FFmpeg take an early end for the end. */
    if (after >= 0 && after < before)
        cli_message("warning: '%s' was truncated while it was read, so its end is missing", media);
    if (!exit_code && interrupt_requested())
        cli_message(INTERRUPTED_MESSAGE);
    return exit_code;
}

int encode_command(int argc, char **argv)
{
    const char *path = NULL, *format = NULL, *frames = NULL;
    const CliOption own[] = {
        {"output", 'o', "CAPTURE", ".sr, .vcd, .hex, or any other name for raw words", &path},
        {"format", 'f', "NAME", "raw, sr, vcd or hex, if not the extension's", &format},
        {"frames", 0, "N", "stop after N frames; a still picture is repeated", &frames},
        {NULL},
    };
    const CliSyntax syntax = {
        "advstream encode MEDIA -o CAPTURE [OPTION...]",
        "Makes the capture that the chip's pins would give for a picture, a video or a sound "
        "file.\n"
        "MEDIA is anything FFmpeg reads, or a pattern: bars (75%), bars100 or ramp, or the\n"
        "test card for 'advstream check': card, card10 or card12.",
        "  advstream encode bars --mode bt656 --timing pal --frames 2 -o bars.656\n"
        "  advstream encode photo.png --mode rgb24 --timing 640x480p60 -o photo.vcd\n"
        "  advstream encode music.wav --protocol i2s -o music.sr\n",
        own,
        ADVS_FOR_VIDEO_ENCODER | ADVS_FOR_AUDIO_ENCODER,
        1,
        1,
    };
    CliArguments arguments = cli_parse(&syntax, argc, argv);
    char *end = NULL;
    const int64_t count = frames ? strtoll(frames, &end, 10) : 0;
    CaptureOutput output = {0};
    int exit_code =
        path ? EXIT_OK : CLI_FAIL(EXIT_USAGE, "no output is given; add -o, such as -o capture.sr");
    if (frames && (count < 1 || *end))
        exit_code = CLI_FAIL(EXIT_USAGE, "--frames cannot be '%s'; give a count from 1", frames);
    output_spare_on_interrupt();
    if (!exit_code)
        exit_code = output_guard_inputs(&arguments);
    if (!exit_code)
        exit_code = capture_output_open(&output, path, format);
    if (!exit_code)
        exit_code = encode(arguments.operands[0], arguments.options, count, &output);
    advs_options_free(&arguments.options);
    exit_code = capture_output_close(&output, exit_code);
    return output_any_set_aside() ? EXIT_FAILED : exit_code;
}
