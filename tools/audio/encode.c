#include <sndfile.h>
#include <sys/stat.h>

#include "audio/media_source.h"
#include "commands.h"
#include "common/interrupt.h"
#include "convert/capture_output.h"

enum { BATCH_SAMPLES = 1 << 14 };

/* NULL for what is better left to FFmpeg: compressed audio, pipes, and samples that may need
 * clipping, which libsndfile would instead rescale or wrap. */
static SNDFILE *open_pcm(const char *path, SF_INFO *info, int *bits)
{
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return NULL;
    SNDFILE *file = sf_open(path, SFM_READ, info);
    const int subtype = info->format & SF_FORMAT_SUBMASK;
    if (file && subtype >= SF_FORMAT_PCM_S8 && subtype <= SF_FORMAT_PCM_U8) {
        *bits = subtype == SF_FORMAT_PCM_U8 ? 8 : 8 * subtype;
        return file;
    }
    if (file)
        sf_close(file);
    return NULL;
}

static int encode_pcm(SNDFILE *file, const SF_INFO *info, int bits, AdvsAudioEncoder *encoder)
{
    int32_t samples[BATCH_SAMPLES];
    AdvsAudioInput input = {sizeof(input),  ADVS_AUDIO_PCM, info->samplerate,
                            info->channels, bits,           samples};
    AdvsError error;
    int exit_code = EXIT_OK;
    while (!exit_code && !interrupt_requested()) {
        input.frames = (size_t)sf_readf_int(file, samples, BATCH_SAMPLES / info->channels);
        if (!input.frames)
            break;
        exit_code = capture_output_check(advs_audio_encoder_write(encoder, &input, &error), &error);
    }
    if (!exit_code && sf_error(file))
        return CLI_FAIL(EXIT_FAILED, "cannot read the sound: %s; check that the file is whole",
                        sf_strerror(file));
    return exit_code;
}

int encode_audio(const char *media, const AdvsOptions *options, AdvsWriter *writer)
{
    AdvsAudioEncoder *encoder;
    AdvsError error;
    int exit_code = cli_check(advs_audio_encoder_new(&encoder, writer, options, &error), &error);
    if (exit_code)
        return exit_code;
    SF_INFO info = {0};
    int bits = 0;
    SNDFILE *file = open_pcm(media, &info, &bits);
    if (file) {
        exit_code = encode_pcm(file, &info, bits, encoder);
        sf_close(file);
    } else {
        exit_code = media_source_encode(media, options, encoder);
    }
    if (!exit_code)
        exit_code = capture_output_check(advs_audio_encoder_finish(encoder, &error), &error);
    advs_audio_encoder_free(&encoder);
    return exit_code;
}
