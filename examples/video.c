/* Pushes a capture in pieces and prints each frame's size and mean luma.
 *
 *     cc video.c $(pkg-config --cflags --libs advstream) -o video
 *     ./video bt656 < capture.656
 */
#include <advstream/video.h>
#include <stdio.h>

static void print_event(void *opaque, const AdvsEvent *event)
{
    (void)opaque;
    printf("frame %lld, line %d: %s\n", (long long)event->frame, event->line, event->message);
}

static void print_frame(const AdvsVideoFrame *frame)
{
    const AdvsPicture *picture = frame->picture;
    double sum = 0;
    for (int y = 0; y < picture->height; y++) {
        for (int x = 0; x < picture->width; x++)
            sum += picture->data[0][y * picture->stride[0] + x];
    }
    printf("frame %lld: %dx%d, mean %.0f\n", (long long)frame->index, picture->width,
           picture->height, sum / picture->width / picture->height);
}

static AdvsStatus decode(AdvsCapture *capture, AdvsVideoDecoder *decoder, AdvsError *error)
{
    static unsigned char piece[1 << 16];
    const AdvsVideoFrame *frame;
    AdvsStatus status;
    while ((status = advs_video_decoder_read(decoder, &frame, error)) != ADVS_END && status >= 0) {
        const size_t size = status == ADVS_AGAIN ? fread(piece, 1, sizeof(piece), stdin) : 0;
        if (status == ADVS_OK)
            print_frame(frame);
        else if (size)
            advs_capture_push(capture, piece, size);
        else
            advs_capture_end(capture);
    }
    return status;
}

int main(int argc, char **argv)
{
    AdvsOptions *options = NULL;
    AdvsCapture *capture = NULL;
    AdvsVideoDecoder *decoder = NULL;
    AdvsError error;
    const bool ready =
        advs_options_new(&options, &error) == ADVS_OK &&
        advs_options_set(options, "mode", argc > 1 ? argv[1] : "bt656", &error) == ADVS_OK &&
        advs_options_set(options, "pix-fmt", "yuv444p", &error) == ADVS_OK &&
        advs_capture_new(&capture, options, &error) == ADVS_OK &&
        advs_video_decoder_new(&decoder, capture, options, &error) == ADVS_OK;
    if (ready)
        advs_capture_on_event(capture, print_event, NULL);
    const bool done = ready && decode(capture, decoder, &error) == ADVS_END;
    if (!done)
        fprintf(stderr, "%s\n", error.message);
    advs_video_decoder_free(&decoder);
    advs_capture_free(&capture);
    advs_options_free(&options);
    return !done;
}
