/* PNG files. Several frames are compressed at once, and their files are written in order. */
#include <libavutil/cpu.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "video/frame_sink.h"
#include "video/png_image.h"

/* Each takes the memory of two frames, and more than these would wait for the decoder. */
enum { MOST_SLOTS = 16 };

typedef struct Slot {
    PngImage *image;
    int64_t index; /* of its frame */
    pthread_t thread;
    bool is_busy; /* the thread has started, and the file is still to be written */
} Slot;

typedef struct PngQueue {
    Slot slots[MOST_SLOTS];
    int count, oldest;
    uint8_t *last_pixels; /* of the newest slot's picture; NULL for a single image */
    size_t row_bytes;
} PngQueue;

static int open_png(FrameSink *sink, const AdvsVideoFrame *format)
{
    if (!png_holds(format->picture->pix_fmt))
        return sink_refuse(sink, format->picture);
    PngQueue *queue = sink->state = calloc(1, sizeof(*queue));
    if (!queue)
        return CLI_FAIL(EXIT_FAILED, "out of memory");
    const int threads = sink->threads ? sink->threads : av_cpu_count();
    queue->count = threads < MOST_SLOTS ? threads : MOST_SLOTS;
    char name[PATH_MAX];
    if (!numbered_name(name, sink->path, 0))
        return EXIT_OK;
    size_t row_bytes[4];
    int rows[4];
    advs_picture_planes(format->picture, row_bytes, rows, NULL);
    queue->row_bytes = row_bytes[0];
    queue->last_pixels = calloc((size_t)rows[0], row_bytes[0]);
    return queue->last_pixels ? EXIT_OK : CLI_FAIL(EXIT_FAILED, "out of memory");
}

/* Keeps the picture's pixels, and tells whether they are those that were kept before. */
static bool repeats_last(PngQueue *queue, const AdvsPicture *picture)
{
    bool same = true;
    for (int y = 0; y < picture->height; y++) {
        uint8_t *kept = queue->last_pixels + (size_t)y * queue->row_bytes;
        const uint8_t *row = picture->data[0] + y * picture->stride[0];
        same = same && memcmp(kept, row, queue->row_bytes) == 0;
        if (!same)
            memcpy(kept, row, queue->row_bytes);
    }
    return same;
}

static void *compress(void *image)
{
    png_image_compress(image);
    return NULL;
}

static bool start_thread(Slot *slot)
{
    /* Ctrl-C has to reach the thread that may be waiting for input. */
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    slot->is_busy = pthread_create(&slot->thread, NULL, compress, slot->image) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return slot->is_busy;
}

static int save(FrameSink *sink, const Slot *slot)
{
    size_t size;
    const uint8_t *file = png_image_file(slot->image, &size);
    return sink_write_image(sink, slot->index, file, size);
}

/* Waits for the slot's thread, and writes its file if exit_code is 0. */
static int finish(FrameSink *sink, Slot *slot, int exit_code)
{
    if (!slot->is_busy)
        return exit_code;
    pthread_join(slot->thread, NULL);
    slot->is_busy = false;
    return exit_code ? exit_code : save(sink, slot);
}

static int finish_all(FrameSink *sink, int exit_code)
{
    PngQueue *queue = sink->state;
    for (int i = 0; i < queue->count; i++)
        exit_code = finish(sink, &queue->slots[(queue->oldest + i) % queue->count], exit_code);
    return exit_code;
}

static int write_png(FrameSink *sink, const AdvsVideoFrame *frame)
{
    PngQueue *queue = sink->state;
    /* A desktop or a test card often stands still, and its file can then be written again. */
    Slot *newest = &queue->slots[(queue->oldest + queue->count - 1) % queue->count];
    if (queue->last_pixels && repeats_last(queue, frame->picture) && newest->image) {
        const int exit_code = finish_all(sink, EXIT_OK);
        newest->index = frame->index;
        return exit_code ? exit_code : save(sink, newest);
    }
    Slot *slot = &queue->slots[queue->oldest];
    queue->oldest = (queue->oldest + 1) % queue->count;
    const int exit_code = finish(sink, slot, EXIT_OK);
    if (exit_code)
        return exit_code;
    if (!slot->image && !(slot->image = png_image_new(frame)))
        return CLI_FAIL(EXIT_FAILED, "out of memory");
    slot->index = frame->index;
    png_image_load(slot->image, frame->picture);
    if (queue->count > 1 && start_thread(slot))
        return EXIT_OK;
    png_image_compress(slot->image);
    return save(sink, slot);
}

static int close_png(FrameSink *sink, int exit_code)
{
    PngQueue *queue = sink->state;
    if (!queue)
        return exit_code;
    exit_code = finish_all(sink, exit_code);
    for (int i = 0; i < queue->count; i++)
        png_image_free(queue->slots[i].image);
    free(queue->last_pixels);
    free(queue);
    return exit_code;
}

const SinkFunctions png_sink = {open_png, write_png, close_png};
