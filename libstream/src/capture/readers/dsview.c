/* DSView sessions: a zip archive with a plane of bits for each channel. */
#include <stdio.h>

#include "base/options.h"
#include "base/workers.h"
#include "capture/input/zip.h"
#include "capture/readers/ini.h"
#include "kernels/planes/planes.h"

enum { PLANE_BYTES = 2048 };

typedef struct Plane {
    Source *source;
    Span span;
    AdvsStatus status;
    AdvsError error;
} Plane;

typedef struct DsView {
    Plane planes[MAX_SELECTED];
    int plane_count;
    Workers *workers;
    PlaneKernels kernels;
    size_t buffered;       /* bytes that every plane's span has */
    uint64_t samples_left; /* the last byte of a plane may be padded */
    uint8_t words[8 * PLANE_BYTES * sizeof(uint64_t)];
} DsView;

static AdvsStatus open_dsview(Input *input, AdvsError *error)
{
    DsView *dsview = input->state;
    SessionInfo info;
    TRY(advs_read_session_info(&info, input, "header", 0, error));
    if (info.device_mode != 0)
        return FAIL(error, ADVS_ERR_INPUT,
                    "the DSView file is an oscilloscope or analog capture; capture again in Logic "
                    "Analyzer mode");
    if (advs_zip_find(input->zip, "data"))
        return FAIL(error, ADVS_ERR_INPUT,
                    "the DSView file has the layout of versions before 0.97; open it in a current "
                    "DSView and save it again, or export it as VCD");
    dsview->samples_left = info.total_samples > 0 ? (uint64_t)info.total_samples : UINT64_MAX;
    return ADVS_OK;
}

static AdvsStatus select_dsview(Input *input, AdvsError *error)
{
    DsView *dsview = input->state;
    advs_plane_kernels(&dsview->kernels, advs_cpu_level(advs_option_text(input->options, OPT_CPU)));
    dsview->workers = advs_workers_new(advs_thread_count(input->options));
    if (!dsview->workers)
        return FAIL_MEMORY(error);
    /* With nothing selected, the first channel still gives the length. */
    dsview->plane_count = MAX(input->selection.wanted.count, 1);
    for (int i = 0; i < dsview->plane_count; i++) {
        char prefix[32];
        snprintf(prefix, sizeof(prefix), "L-%d/", advs_selected_channel(input, i)->number);
        TRY(advs_zip_source(&dsview->planes[i].source, input->zip, prefix, true, 1, error));
    }
    return ADVS_OK;
}

static void refill_plane(void *context, int index)
{
    Plane *plane = &((DsView *)context)->planes[index];
    plane->status = advs_source_peek(plane->source, 1, &plane->span, &plane->error);
}

static AdvsStatus refill(Input *input, AdvsError *error)
{
    DsView *dsview = input->state;
    advs_workers_start(dsview->workers, refill_plane, dsview, dsview->plane_count);
    advs_workers_wait(dsview->workers);
    size_t least = SIZE_MAX, most = 0;
    for (int i = 0; i < dsview->plane_count; i++) {
        const Plane *plane = &dsview->planes[i];
        if (plane->status < 0)
            return FAIL(error, plane->status, "%s", plane->error.message);
        least = MIN(least, plane->span.size);
        most = MAX(most, plane->span.size);
    }
    dsview->buffered = least;
    input->cut = !least && most;
    return least ? ADVS_OK : ADVS_END;
}

/* Joins up to size bytes of each plane, and gives how many. */
static size_t join_planes(DsView *dsview, size_t size, int word_bytes)
{
    uint8_t tails[MAX_SELECTED][PLANE_BLOCK];
    const uint8_t *planes[MAX_SELECTED] = {0};
    for (int i = 0; i < 8 * word_bytes; i++) {
        planes[i] = dsview->planes[MIN(i, dsview->plane_count - 1)].span.data;
        if (size < PLANE_BLOCK)
            planes[i] = memcpy(memset(tails[i], 0, PLANE_BLOCK), planes[i], size);
    }
    const size_t whole = size / PLANE_BLOCK * PLANE_BLOCK;
    dsview->kernels.join(dsview->words, planes, MAX(whole, PLANE_BLOCK), word_bytes);
    return whole ? whole : size;
}

static AdvsStatus read_dsview(Input *input, Block *block, AdvsError *error)
{
    DsView *dsview = input->state;
    const int word_bytes = input->selection.word_bytes;
    if (!dsview->samples_left)
        return ADVS_END;
    if (!dsview->buffered)
        TRY(refill(input, error));
    const size_t size = join_planes(dsview, MIN(dsview->buffered, PLANE_BYTES), word_bytes);
    for (int i = 0; i < dsview->plane_count; i++) {
        advs_source_skip(dsview->planes[i].source, size);
        dsview->planes[i].span.data += size;
    }
    dsview->buffered -= size;
    *block = (Block){dsview->words, MIN(8 * size, dsview->samples_left), word_bytes};
    dsview->samples_left -= block->count;
    return ADVS_OK;
}

static void close_dsview(Input *input)
{
    DsView *dsview = input->state;
    advs_workers_free(&dsview->workers);
    for (int i = 0; i < dsview->plane_count; i++)
        advs_source_free(&dsview->planes[i].source);
}

const Reader advs_dsview_reader = {"dsl",         IN_ARCHIVE,  sizeof(DsView), open_dsview,
                                   select_dsview, read_dsview, close_dsview};
