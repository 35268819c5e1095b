/* Opens a capture file and prints the length and peak of its sound. The protocol is detected
 * unless it is given.
 *
 *     cc audio.c $(pkg-config --cflags --libs advstream) -o audio
 *     ./audio capture.sr [i2s]
 */
#include <advstream/open.h>
#include <stdio.h>
#include <stdlib.h>

static AdvsStatus measure(AdvsAudioDecoder *decoder, AdvsError *error)
{
    const AdvsAudioPacket *packet;
    AdvsStatus status;
    double seconds = 0;
    long long peak = 0;
    while ((status = advs_audio_decoder_read(decoder, &packet, error)) != ADVS_END && status >= 0) {
        if (status == ADVS_AGAIN)
            continue;
        const AdvsAudioFormat *format = packet->format;
        if (packet->new_format)
            printf("%s, %d Hz, %d channels\n", format->codec, format->rate, format->channels);
        seconds += (double)packet->frames / format->rate;
        const int32_t *samples = packet->data;
        for (size_t i = 0; format->kind == ADVS_AUDIO_PCM && i < packet->size / sizeof(*samples);
             i++)
            peak = llabs(samples[i]) > peak ? llabs(samples[i]) : peak;
    }
    if (status == ADVS_END)
        printf("%.2f s, peak %.0f%%\n", seconds, 100 * (double)peak / INT32_MAX);
    return status;
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        fputs("usage: audio CAPTURE [PROTOCOL]\n", stderr);
        return 2;
    }
    AdvsOptions *options = NULL;
    AdvsOpened *opened = NULL;
    AdvsError error;
    const bool done = advs_options_new(&options, &error) == ADVS_OK &&
                      advs_options_set(options, "protocol", argv[2], &error) == ADVS_OK &&
                      advs_open_audio(&opened, argv[1], options, &error) == ADVS_OK &&
                      measure(opened->audio, &error) == ADVS_END;
    if (!done)
        fprintf(stderr, "%s\n", error.message);
    advs_opened_free(&opened);
    advs_options_free(&options);
    return !done;
}
