/* Uses what the tools do not: the converter, captures in memory and pushed input. It prints a sum
 * of the results, and a failure has to be ADVS_ERR_MEMORY. */
#include <advstream/audio.h>
#include <advstream/video.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define STEP(call) (status = status < 0 ? status : (call))

enum { WIDTH = 32, HEIGHT = 8, FRAMES = 3, SOUND_FRAMES = 300, PIECE = 101 };

static uint8_t file[1 << 20];
static size_t file_size, pushed;
static unsigned sum;
static AdvsError error;

static bool append(void *opaque, const void *data, size_t size)
{
    (void)opaque;
    if (size > sizeof(file) - file_size)
        return false;
    memcpy(file + file_size, data, size);
    file_size += size;
    return true;
}

static void add_to_sum(const void *data, size_t size)
{
    for (size_t i = 0; i < size; i++)
        sum = sum * 31 + ((const uint8_t *)data)[i];
}

static void push(AdvsCapture *capture)
{
    const size_t size = file_size - pushed < PIECE ? file_size - pushed : PIECE;
    if (size)
        advs_capture_push(capture, file + pushed, size);
    else
        advs_capture_end(capture);
    pushed += size;
}

static AdvsStatus encode_video(AdvsWriter *writer, const AdvsOptions *options)
{
    static uint8_t rgb[WIDTH * HEIGHT * 3], uyvy[WIDTH * HEIGHT * 2];
    for (size_t i = 0; i < sizeof(rgb); i++)
        rgb[i] = (uint8_t)(i * i);
    const AdvsPicture from = {sizeof(from), WIDTH, HEIGHT, "rgb24", .data = {rgb}, {WIDTH * 3}};
    AdvsPicture to = {sizeof(to), WIDTH, HEIGHT, "uyvy422", .data = {uyvy}, {WIDTH * 2}};
    AdvsConverter *converter = NULL;
    AdvsVideoEncoder *encoder = NULL;
    AdvsStatus status = advs_converter_new(&converter, options, &error);
    STEP(advs_converter_run(converter, &to, &from, &error));
    STEP(advs_video_encoder_new(&encoder, writer, options, &error));
    for (int i = 0; i < FRAMES; i++)
        STEP(advs_video_encoder_write(encoder, &to, &error));
    STEP(advs_video_encoder_finish(encoder, &error));
    advs_video_encoder_free(&encoder);
    advs_converter_free(&converter);
    return status;
}

static AdvsStatus decode_video(AdvsCapture *capture, const AdvsOptions *options)
{
    AdvsVideoDecoder *decoder = NULL;
    const AdvsVideoFrame *frame = NULL;
    AdvsStatus status = advs_video_decoder_new(&decoder, capture, options, &error);
    STEP(advs_video_decoder_set_pix_fmt(decoder, "rgb565le", &error));
    while (STEP(advs_video_decoder_read(decoder, &frame, &error)) >= 0 && status != ADVS_END) {
        if (status == ADVS_AGAIN)
            push(capture);
        for (int y = 0; status == ADVS_OK && y < HEIGHT; y++)
            add_to_sum(frame->picture->data[0] + y * frame->picture->stride[0], WIDTH * 2);
    }
    advs_video_decoder_free(&decoder);
    return status;
}

static AdvsStatus encode_audio(AdvsWriter *writer, const AdvsOptions *options)
{
    int32_t samples[2 * SOUND_FRAMES];
    for (int i = 0; i < 2 * SOUND_FRAMES; i++)
        samples[i] = i * i * 256;
    const AdvsAudioInput input = {sizeof(input), ADVS_AUDIO_PCM, 48000, 2, 24,
                                  samples,       SOUND_FRAMES};
    AdvsAudioEncoder *encoder = NULL;
    AdvsStatus status = advs_audio_encoder_new(&encoder, writer, options, &error);
    STEP(advs_audio_encoder_write(encoder, &input, &error));
    STEP(advs_audio_encoder_finish(encoder, &error));
    advs_audio_encoder_free(&encoder);
    return status;
}

static AdvsStatus decode_audio(AdvsCapture *capture, const AdvsOptions *options)
{
    AdvsAudioDecoder *decoder = NULL;
    const AdvsAudioPacket *packet = NULL;
    AdvsStatus status = advs_audio_decoder_new(&decoder, capture, options, &error);
    while (STEP(advs_audio_decoder_read(decoder, &packet, &error)) >= 0 && status != ADVS_END) {
        if (status == ADVS_AGAIN)
            push(capture);
        else
            add_to_sum(packet->data, packet->size);
    }
    advs_audio_decoder_free(&decoder);
    return status;
}

/* The arguments are a capture format, and then names and values of options. */
int main(int argc, char **argv)
{
    AdvsOptions *options = NULL;
    AdvsWriter *writer = NULL;
    AdvsCapture *capture = NULL;
    AdvsStatus status = advs_options_new(&options, &error);
    for (int i = 2; i + 1 < argc; i += 2)
        STEP(advs_options_set(options, argv[i], argv[i + 1], &error));
    const bool video = status == ADVS_OK && advs_options_get(options, "mode");
    STEP(advs_writer_new(&writer, argv[1], append, NULL, &error));
    STEP((video ? encode_video : encode_audio)(writer, options));
    STEP(advs_writer_finish(writer, &error));
    STEP(advs_capture_new(&capture, options, &error));
    STEP((video ? decode_video : decode_audio)(capture, options));
    advs_capture_free(&capture);
    advs_writer_free(&writer);
    advs_options_free(&options);
    if (status == ADVS_END)
        return printf("%08x\n", sum) < 0;
    fprintf(stderr, "library-user: %s\n", error.message);
    return status == ADVS_ERR_MEMORY ? 1 : 3;
}
