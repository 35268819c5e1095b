/* The pipeline: bus words -> lines/ -> geometry/ -> frames/ and draw/ -> AdvsVideoFrame. */
#include <advstream/video.h>
#include <stdlib.h>

#include "base/options.h"
#include "capture/samples.h"
#include "video/frames/frames.h"

struct AdvsVideoDecoder {
    AdvsCapture *capture;
    VideoSetup setup;
    ColorSetup *color;
    AdvsFrameAllocator allocator;
    int threads;
    EventLog log;
    PacketLog packets;
    Bus *bus;

    /* These start once the capture's header has given the wiring. */
    LineFinder *finder;
    Geometry *geometry;
    Canvas canvas;
    FrameMaker frames;

    const Window *window;
    bool has_lines, lines_ended;
    AdvsStatus outcome; /* ADVS_OK until the end or a failure */
    AdvsError failure;
};

/* Reads the capture's header. The mode "gray" takes its depth from the wiring that follows. */
static AdvsStatus find_wiring(AdvsVideoDecoder *decoder, const Wiring **wiring, AdvsError *error)
{
    PinMap *map = &decoder->setup.map;
    TRY(advs_bus_start(decoder->bus, wiring, error));
    TRY(advs_pin_map_check_wiring(map, *wiring, error));
    advs_pin_map_fit_depth(map, *wiring);
    advs_color_setup_set_depth(decoder->color, map->depth);
    return ADVS_OK;
}

static AdvsStatus set_up(AdvsVideoDecoder *decoder, const AdvsOptions *options, AdvsError *error)
{
    const VideoSetup *setup = &decoder->setup;
    TRY(advs_video_setup_init(&decoder->setup, options, error));
    TRY(advs_line_finder_check(setup, error));
    if ((setup->map.mode->flags & MODE_UNPUBLISHED) && !advs_option_text(options, OPT_PINS))
        return advs_pin_map_check_wiring(&setup->map, &(Wiring){0}, error);
    TRY(advs_color_setup_new(&decoder->color, options, &setup->settings, setup->map.sampling,
                             setup->map.depth, error));
    BusRequest request;
    advs_pin_map_request(&setup->map, &request);
    TRY(advs_bus_new(&decoder->bus, decoder->capture, options, &request, error));
    decoder->threads = advs_thread_count(options);
    advs_event_log_open(&decoder->log, decoder->capture);
    if (setup->map.sampling != SAMPLING_GRAY)
        return ADVS_OK;
    /* Callers choose their output by the pixel format, before the first read. */
    const Wiring *wiring;
    const AdvsStatus status = find_wiring(decoder, &wiring, error);
    return status == ADVS_AGAIN ? ADVS_OK : status;
}

AdvsStatus advs_video_decoder_new(AdvsVideoDecoder **decoder, AdvsCapture *capture,
                                  const AdvsOptions *options, AdvsError *error)
{
    *decoder = calloc(1, sizeof(**decoder));
    if (!*decoder)
        return FAIL_MEMORY(error);
    (*decoder)->capture = capture;
    AdvsOptions *merged;
    AdvsStatus status = advs_capture_merge_options(&merged, capture, options, error);
    if (status == ADVS_OK)
        status = set_up(*decoder, merged, error);
    advs_options_free(&merged);
    if (status != ADVS_OK)
        advs_video_decoder_free(decoder);
    return status;
}

void advs_video_decoder_free(AdvsVideoDecoder **handle)
{
    AdvsVideoDecoder *decoder = *handle;
    if (!decoder)
        return;
    advs_canvas_release(&decoder->canvas);
    advs_geometry_free(&decoder->geometry);
    advs_line_finder_free(&decoder->finder);
    advs_bus_free(&decoder->bus);
    advs_packet_log_release(&decoder->packets);
    advs_event_log_close(&decoder->log);
    advs_color_setup_free(&decoder->color);
    free(decoder);
    *handle = NULL;
}

static AdvsStatus start(AdvsVideoDecoder *decoder, AdvsError *error)
{
    const VideoSetup *setup = &decoder->setup;
    const Wiring *wiring;
    TRY(find_wiring(decoder, &wiring, error));
    const size_t word_bytes = (size_t)wiring->word_bytes;
    TRY(advs_line_finder_new(&decoder->finder, setup, decoder->bus, wiring, decoder->log.sink,
                             error));
    decoder->window = advs_line_finder_window(decoder->finder);
    advs_packet_log_start(&decoder->packets, setup, wiring);
    advs_canvas_init(&decoder->canvas, setup, decoder->color, wiring, &decoder->allocator,
                     decoder->threads);
    advs_frames_init(&decoder->frames, setup, decoder->capture, &decoder->canvas, &decoder->log,
                     &decoder->packets, word_bytes);
    decoder->geometry = advs_geometry_new(setup, word_bytes, decoder->log.sink);
    return decoder->geometry ? ADVS_OK : FAIL_MEMORY(error);
}

static AdvsStatus pass_line(AdvsVideoDecoder *decoder, const Line *line, AdvsError *error)
{
    if (!decoder->has_lines) {
        const LineFacts facts = advs_line_finder_facts(decoder->finder);
        advs_geometry_start(decoder->geometry, &facts);
        /* Lines with their blanking do not show where packets may be. */
        if (facts.keeps_blanking)
            advs_packet_log_listen(&decoder->packets, NULL, NULL);
        decoder->has_lines = true;
    }
    if (!advs_packet_log_pass_line(&decoder->packets, decoder->window, line))
        return FAIL_MEMORY(error);
    return advs_geometry_add(decoder->geometry, line, error);
}

/* The finder has used up the words in sight. */
static AdvsStatus fetch_words(AdvsVideoDecoder *decoder, AdvsError *error)
{
    advs_canvas_flush(&decoder->canvas);
    uint64_t keep_from;
    if (!advs_packet_log_catch_up(&decoder->packets, decoder->window, &keep_from))
        return FAIL_MEMORY(error);
    const LineFacts facts = advs_line_finder_facts(decoder->finder);
    decoder->lines_ended = facts.ended;
    if (facts.ended) {
        advs_geometry_end(decoder->geometry, &facts);
        return ADVS_OK;
    }
    TRY(advs_geometry_keep_words(decoder->geometry, error));
    return advs_line_finder_fetch(decoder->finder, keep_from, error);
}

static AdvsStatus next_frame(AdvsVideoDecoder *decoder, const AdvsVideoFrame **frame,
                             AdvsError *error)
{
    if (!decoder->geometry)
        TRY(start(decoder, error));
    while (!*frame) {
        if (decoder->frames.count > decoder->setup.last_frame)
            return ADVS_END;
        const FramePlan *plan = advs_geometry_next_plan(decoder->geometry);
        if (plan) {
            advs_canvas_flush(&decoder->canvas);
            const LineFacts facts = advs_line_finder_facts(decoder->finder);
            TRY(advs_frames_make(&decoder->frames, plan, &facts, frame, error));
            continue;
        }
        if (decoder->lines_ended)
            return ADVS_END;
        Line line;
        while (advs_geometry_next_predicted(decoder->geometry, &line))
            TRY(advs_frames_draw_ahead(&decoder->frames, &line, error));
        TRY(advs_line_finder_next(decoder->finder, &line) ? pass_line(decoder, &line, error)
                                                          : fetch_words(decoder, error));
    }
    return ADVS_OK;
}

static AdvsStatus explain_end(const AdvsVideoDecoder *decoder, AdvsError *error)
{
    const int64_t count = decoder->frames.count;
    if (decoder->log.out_of_memory)
        return FAIL_MEMORY(error);
    if (count > decoder->setup.first_frame)
        return ADVS_END;
    if (count)
        return FAIL(error, ADVS_ERR_NO_SIGNAL,
                    "`frames` starts at frame %lld, but the last is %lld",
                    (long long)decoder->setup.first_frame, (long long)count - 1);
    if (!advs_line_finder_facts(decoder->finder).words)
        return FAIL(
            error, ADVS_ERR_NO_SIGNAL,
            "the capture holds no bus words; check that it is not empty and that LLC is running");
    AdvsError cause;
    advs_line_finder_explain(decoder->finder, &cause);
    return FAIL(error, ADVS_ERR_NO_SIGNAL, "no video: %s", cause.message);
}

AdvsStatus advs_video_decoder_read(AdvsVideoDecoder *decoder, const AdvsVideoFrame **frame,
                                   AdvsError *error)
{
    *frame = NULL;
    if (decoder->outcome == ADVS_OK) {
        const AdvsStatus status = next_frame(decoder, frame, &decoder->failure);
        if (status == ADVS_OK || status == ADVS_AGAIN)
            return status;
        /* Events beyond the last selected frame are not the caller's concern. */
        if (decoder->frames.count <= decoder->setup.last_frame) {
            if (status == ADVS_END)
                advs_frames_end(&decoder->frames);
            advs_packet_log_flush_all(&decoder->packets);
            advs_event_log_flush_all(&decoder->log);
        }
        decoder->outcome = status == ADVS_END ? explain_end(decoder, &decoder->failure) : status;
    }
    if (decoder->outcome < 0 && error)
        *error = decoder->failure;
    return decoder->outcome;
}

const char *advs_video_decoder_pix_fmt(const AdvsVideoDecoder *decoder)
{
    return advs_color_setup_pix_fmt(decoder->color);
}

AdvsStatus advs_video_decoder_set_pix_fmt(AdvsVideoDecoder *decoder, const char *pix_fmt,
                                          AdvsError *error)
{
    return advs_color_setup_set_pix_fmt(decoder->color, pix_fmt, error);
}

AdvsStatus advs_video_decoder_set_allocator(AdvsVideoDecoder *decoder,
                                            const AdvsFrameAllocator *allocator, AdvsError *error)
{
    if (!HAS_MEMBER(allocator, release) || !allocator->get || !allocator->release)
        return FAIL(error, ADVS_ERR_OPTION, "the allocator needs struct_size, get and release");
    if (decoder->has_lines)
        return FAIL(error, ADVS_ERR_OPTION, "set the allocator before the first read");
    COPY_SIZED(&decoder->allocator, allocator);
    return ADVS_OK;
}

void advs_video_decoder_on_ancillary(AdvsVideoDecoder *decoder, AdvsAncillaryCallback callback,
                                     void *opaque)
{
    advs_packet_log_listen(&decoder->packets, callback, opaque);
}
