#include <advstream/check.h>
#include <stdlib.h>
#include <strings.h>

#include "audio/pcm_file.h"
#include "commands.h"
#include "common/interrupt.h"
#include "convert/capture_output.h"
#include "video/png_image.h"

enum { BATCH_FRAMES = 1000, MOST_SIZE = 1 << 15 };

typedef struct Choices {
    const char *path, *size, *depth, *channels;
} Choices;

/* A whole decimal number from 1 up that ends at one of the two characters; else 0. */
static int number_before(const char **text, char one, char other)
{
    char *end;
    const long number = **text >= '0' && **text <= '9' ? strtol(*text, &end, 10) : 0;
    if (number < 1 || number > MOST_SIZE || (*end != one && *end != other))
        return 0;
    *text = end + 1;
    return (int)number;
}

static int write_png(OutputFile *file, const AdvsPicture *picture)
{
    PngImage *image = png_image_new(&(AdvsVideoFrame){picture});
    if (!image)
        return CLI_FAIL(EXIT_FAILED, "out of memory");
    png_image_load(image, picture);
    png_image_compress(image);
    size_t size;
    const uint8_t *bytes = png_image_file(image, &size);
    output_write(file, bytes, size);
    png_image_free(image);
    return EXIT_OK;
}

/* The PNG has no colour tag, which would invite viewers to convert it. */
static int write_picture(OutputFile *file, const Choices *choices)
{
    const char *size = choices->size ? choices->size : "1920x1080", *rest = size;
    const char *bits = choices->depth ? choices->depth : "8";
    AdvsPicture picture = {sizeof(picture), number_before(&rest, 'x', 'X')};
    picture.height = picture.width ? number_before(&rest, '\0', '\0') : 0;
    const int depth = number_before(&bits, '\0', '\0');
    if (!picture.height)
        return CLI_FAIL(EXIT_USAGE, "--size cannot be '%s'; give WxH such as 1920x1080", size);
    if (!depth)
        return CLI_FAIL(EXIT_USAGE, "--depth cannot be '%s'; give 8, 10 or 12", choices->depth);
    picture.pix_fmt = depth > 8 ? "rgb48be" : "rgb24";
    picture.stride[0] = picture.width * (depth > 8 ? 6 : 3);
    picture.data[0] = malloc((size_t)picture.stride[0] * (size_t)picture.height);
    AdvsError error;
    int exit_code = picture.data[0] ? cli_check(advs_card_draw(&picture, depth, &error), &error)
                                    : CLI_FAIL(EXIT_FAILED, "out of memory");
    if (!exit_code)
        exit_code = output_open(file, choices->path);
    if (!exit_code)
        exit_code = write_png(file, &picture);
    free(picture.data[0]);
    return exit_code;
}

/* HDMI's usual speakers, which players need in order to send every channel as it is. */
static uint32_t speakers(int channels)
{
    return channels == 4 ? 0x33 : channels == 6 ? 0x3F : channels == 8 ? 0x63F : 0;
}

static int write_sound(OutputFile *file, const Choices *choices)
{
    const char *text = choices->channels ? choices->channels : "2";
    const int channels = number_before(&text, '\0', '\0');
    if (!channels || channels > ADVS_CARD_MOST_CHANNELS)
        return CLI_FAIL(EXIT_USAGE, "--channels cannot be '%s'; give 1 to %d", choices->channels,
                        ADVS_CARD_MOST_CHANNELS);
    const AdvsAudioFormat format = {ADVS_AUDIO_PCM, "pcm",          ADVS_CARD_RATE,
                                    channels,       ADVS_CARD_BITS, speakers(channels)};
    int32_t samples[BATCH_FRAMES * ADVS_CARD_MOST_CHANNELS];
    const AdvsAudioPacket packet = {&format, samples, sizeof(int32_t) * BATCH_FRAMES * channels,
                                    BATCH_FRAMES};
    const char *extension = output_extension(choices->path);
    PcmFile pcm = {0};
    int exit_code = output_open(file, choices->path);
    if (!exit_code)
        exit_code = pcm_file_open(&pcm, file, *extension ? extension : "wav", &format);
    for (size_t first = 0; !exit_code && first < ADVS_CARD_FRAMES; first += BATCH_FRAMES) {
        advs_card_sound(samples, channels, first, BATCH_FRAMES, NULL);
        exit_code = pcm_file_write(&pcm, &packet);
    }
    pcm_file_close(&pcm);
    return exit_code;
}

static int write_card(OutputFile *file, const Choices *choices)
{
    if (!choices->path)
        return CLI_FAIL(EXIT_USAGE, "no output is given; add -o card.png or -o card.wav");
    const char *extension = output_extension(choices->path);
    const bool is_nameless = output_is_stream(choices->path) && !*extension;
    const bool is_sound = strcasecmp(extension, "wav") == 0 || strcasecmp(extension, "flac") == 0 ||
                          (is_nameless && choices->channels);
    if (!is_sound && !is_nameless && strcasecmp(extension, "png") != 0)
        return CLI_FAIL(EXIT_USAGE, "a card must lose nothing; name it .png, .wav or .flac");
    if (is_sound ? choices->size || choices->depth : choices->channels != NULL)
        return CLI_FAIL(EXIT_USAGE,
                        "--size and --depth are for card.png, and --channels for card.wav");
    return is_sound ? write_sound(file, choices) : write_picture(file, choices);
}

int card_command(int argc, char **argv)
{
    Choices choices = {0};
    const CliOption options[] = {
        {"output", 'o', "FILE", ".png for the picture; .wav or .flac for the sound", &choices.path},
        {"size", 0, "WxH", "the screen's size; default 1920x1080", &choices.size},
        {"depth", 0, "BITS", "8 (default), or 10 or 12 for a source that can show them",
         &choices.depth},
        {"channels", 0, "N", "of the sound; default 2", &choices.channels},
        {0},
    };
    const CliSyntax syntax = {
        .usage = "advstream card -o FILE [OPTION...]",
        .about = "Makes a test card in which every pin has a known answer. Show it full screen, or "
                 "play it,\ncapture the chip's pins, and give the capture to 'advstream check'.",
        .examples = "  advstream card -o card.png\n"
                    "  advstream card --size 1280x720 --depth 12 -o card.png\n"
                    "  advstream card --channels 8 -o card.wav\n",
        .options = options,
    };
    CliArguments arguments = cli_parse(&syntax, argc, argv);
    advs_options_free(&arguments.options);
    OutputFile file = {0};
    int exit_code = write_card(&file, &choices);
    if (!exit_code)
        exit_code = output_commit(&file);
    output_discard(&file);
    return exit_code;
}

int encode_sound_card(const AdvsOptions *options, AdvsWriter *writer)
{
    int32_t samples[BATCH_FRAMES * 2];
    const AdvsAudioInput input = {sizeof(input),  ADVS_AUDIO_PCM, ADVS_CARD_RATE, 2,
                                  ADVS_CARD_BITS, samples,        BATCH_FRAMES};
    AdvsAudioEncoder *encoder;
    AdvsError error;
    AdvsStatus status = advs_audio_encoder_new(&encoder, writer, options, &error);
    for (size_t first = 0; status == ADVS_OK && first < ADVS_CARD_FRAMES && !interrupt_requested();
         first += BATCH_FRAMES) {
        advs_card_sound(samples, input.channels, first, BATCH_FRAMES, NULL);
        status = advs_audio_encoder_write(encoder, &input, &error);
    }
    if (status == ADVS_OK)
        status = advs_audio_encoder_finish(encoder, &error);
    advs_audio_encoder_free(&encoder);
    return capture_output_check(status, &error);
}
