#include "check/expected.h"

#include <math.h>
#include <sndfile.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "common/cli.h"

/* Ten minutes of stereo at 192 kHz. The sound is held in memory, twice. */
enum { MOST_SAMPLES = 1 << 28 };

/* Read as reals, so that integers come exactly and floats are clipped rather than wrapped. */
static int read_sound(Expected *expected, SNDFILE *file, const SF_INFO *info, const char *path)
{
    if (info->frames > MOST_SAMPLES / info->channels)
        return CLI_FAIL(EXIT_FAILED, "'%s' is too long to expect; cut it to %d samples", path,
                        MOST_SAMPLES);
    const sf_count_t total = info->frames * info->channels;
    expected->samples = malloc((size_t)total * sizeof(int32_t) + 1);
    if (!expected->samples)
        return CLI_FAIL(EXIT_FAILED, "out of memory");
    double batch[4096];
    const sf_count_t most = (sf_count_t)ARRAY_SIZE(batch) / info->channels * info->channels;
    sf_count_t done = 0;
    for (sf_count_t count;
         done < total && (count = sf_read_double(file, batch, FFMIN(most, total - done))) > 0;) {
        for (sf_count_t i = 0; i < count; i++)
            expected->samples[done++] =
                (int32_t)lrint(fmin(fmax(batch[i] * 0x1p31, INT32_MIN), INT32_MAX));
    }
    expected->sound = (AdvsAudioInput){sizeof(AdvsAudioInput),
                                       ADVS_AUDIO_PCM,
                                       info->samplerate,
                                       info->channels,
                                       32,
                                       expected->samples,
                                       (size_t)(done / info->channels)};
    return EXIT_OK;
}

static int read_picture(PictureSource *source, const char *path)
{
    int exit_code = picture_source_open(source, path);
    if (!exit_code && source->has_only_sound)
        return CLI_FAIL(EXIT_FAILED, "cannot expect the sound in '%s'; convert it to WAV or FLAC",
                        path);
    bool ended = false;
    if (!exit_code)
        exit_code = picture_source_read(source, &ended);
    if (ended)
        return CLI_FAIL(EXIT_FAILED, "'%s' holds no picture to expect", path);
    if (!exit_code && source->rate.num)
        cli_message("'%s' is a video; every frame is compared with its first", path);
    return exit_code;
}

int expected_open(Expected *expected, const char *path)
{
    struct stat status;
    SF_INFO info = {0};
    SNDFILE *file =
        stat(path, &status) == 0 && S_ISREG(status.st_mode) ? sf_open(path, SFM_READ, &info) : NULL;
    if (!file)
        return read_picture(&expected->source, path);
    const int exit_code = read_sound(expected, file, &info, path);
    sf_close(file);
    return exit_code;
}

void expected_close(Expected *expected)
{
    picture_source_close(&expected->source);
    free(expected->samples);
}

AdvsStatus expected_apply(const Expected *expected, AdvsCheck *check, AdvsError *error)
{
    if (expected->samples)
        return advs_check_expect_sound(check, &expected->sound, error);
    return expected->source.count
               ? advs_check_expect_picture(check, &expected->source.picture, error)
               : ADVS_OK;
}
