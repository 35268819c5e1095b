#include <advstream/video.h>
#include <stdlib.h>

#include "base/options.h"
#include "capture/samples.h"
#include "video/frames/assembler.h"
#include "video/lines/lines.h"

struct AdvsVideoDecoder {
    VideoSetup setup;
    Bus *bus;
    LineFinder *finder;
    Assembler assembler;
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
    advs_color_setup_set_depth(decoder->assembler.canvas.color, map->depth);
    return ADVS_OK;
}

static AdvsStatus set_up(AdvsVideoDecoder *decoder, AdvsCapture *capture,
                         const AdvsOptions *options, AdvsError *error)
{
    const VideoSetup *setup = &decoder->setup;
    Assembler *assembler = &decoder->assembler;
    TRY(advs_video_setup_init(&decoder->setup, options, error));
    TRY(advs_line_finder_check(setup, error));
    if ((setup->map.mode->flags & MODE_UNPUBLISHED) && !advs_option_text(options, OPT_PINS))
        return advs_pin_map_check_wiring(&setup->map, &(Wiring){0}, error);
    TRY(advs_color_setup_new(&assembler->canvas.color, options, &setup->settings,
                             setup->map.sampling, setup->map.depth, error));
    BusRequest request;
    advs_pin_map_request(&setup->map, &request);
    TRY(advs_bus_new(&decoder->bus, capture, options, &request, error));

    assembler->context = (FieldContext){.setup = setup, .at_start = true};
    assembler->canvas.setup = setup;
    assembler->canvas.thread_count = advs_thread_count(options);
    assembler->canvas.painter.map = &setup->map;
    advs_damage_log_open(&assembler->damage, capture);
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
    AdvsOptions *merged;
    AdvsStatus status = advs_capture_merge_options(&merged, capture, options, error);
    if (status == ADVS_OK)
        status = set_up(*decoder, capture, merged, error);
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
    advs_bus_free(&decoder->bus);
    advs_assembler_release(&decoder->assembler);
    advs_line_finder_free(&decoder->finder);
    free(decoder);
    *handle = NULL;
}

static AdvsStatus start(AdvsVideoDecoder *decoder, AdvsError *error)
{
    const VideoSetup *setup = &decoder->setup;
    const Wiring *wiring;
    TRY(find_wiring(decoder, &wiring, error));
    advs_unpacker_init(&decoder->assembler.canvas.painter.unpacker, &setup->map, wiring,
                       setup->cpu);
    decoder->assembler.word_bytes = (size_t)wiring->word_bytes;
    return advs_line_finder_new(&decoder->finder, setup, decoder->bus, wiring,
                                decoder->assembler.damage.sink, error);
}

/* The finder has used up the words in sight. */
static AdvsStatus fetch_words(AdvsVideoDecoder *decoder, AdvsError *error)
{
    Assembler *assembler = &decoder->assembler;
    const LineFacts facts = advs_line_finder_facts(decoder->finder);
    if (facts.ended) {
        assembler->context.ended = assembler->field_finished = true;
        assembler->context.ends_in_sync = facts.ends_in_sync;
        assembler->context.rows_too_many = facts.rows_too_many;
        assembler->context.idle_end = facts.idle_end;
        return ADVS_OK;
    }
    TRY(advs_assembler_keep_words(assembler, error));
    return advs_line_finder_fetch(decoder->finder, UINT64_MAX, error);
}

static AdvsStatus next_frame(AdvsVideoDecoder *decoder, AdvsError *error)
{
    Assembler *assembler = &decoder->assembler;
    if (!decoder->finder)
        TRY(start(decoder, error));
    for (;;) {
        if (assembler->field_finished) {
            const AdvsStatus status = advs_assembler_poll(assembler, error);
            if (status != ADVS_AGAIN)
                return status;
        }
        Line *line = advs_line_queue_spare(&assembler->queue);
        if (!line)
            return FAIL_MEMORY(error);
        const bool found = advs_line_finder_next(decoder->finder, line);
        if (found && !assembler->has_lines) {
            const LineFacts facts = advs_line_finder_facts(decoder->finder);
            assembler->period.value = facts.period;
            assembler->context.rows_counted = facts.rows_counted;
            assembler->context.surveyed_width = facts.width;
        }
        TRY(found ? advs_assembler_add(assembler, error) : fetch_words(decoder, error));
    }
}

static AdvsStatus explain_end(const AdvsVideoDecoder *decoder, AdvsError *error)
{
    const Assembler *assembler = &decoder->assembler;
    if (assembler->frame_count > decoder->setup.first_frame)
        return ADVS_END;
    if (assembler->frame_count)
        return FAIL(error, ADVS_ERR_NO_SIGNAL,
                    "--frames starts at frame %lld, but the last is %lld",
                    (long long)decoder->setup.first_frame, (long long)assembler->frame_count - 1);
    if (!advs_line_finder_facts(decoder->finder).words)
        return FAIL(
            error, ADVS_ERR_NO_SIGNAL,
            "the capture holds no bus words; check that it is not empty and that LLC is running");
    advs_line_finder_explain(decoder->finder, error);
    return FAIL(error, ADVS_ERR_NO_SIGNAL, "no video: %s", error->message);
}

AdvsStatus advs_video_decoder_read(AdvsVideoDecoder *decoder, const AdvsVideoFrame **frame,
                                   AdvsError *error)
{
    Assembler *assembler = &decoder->assembler;
    *frame = NULL;
    if (decoder->outcome == ADVS_OK) {
        AdvsStatus status = next_frame(decoder, &decoder->failure);
        if (status == ADVS_END && assembler->damage.out_of_memory)
            status = FAIL_MEMORY(&decoder->failure);
        if (status == ADVS_OK) {
            assembler->frame.sync = advs_line_finder_facts(decoder->finder).name;
            *frame = &assembler->frame;
        }
        if (status == ADVS_OK || status == ADVS_AGAIN)
            return status;
        decoder->outcome = status == ADVS_END ? explain_end(decoder, &decoder->failure) : status;
        /* Events beyond the last selected frame are not the caller's concern. */
        if (assembler->frame_count <= decoder->setup.last_frame)
            advs_damage_log_flush(&assembler->damage, UINT64_MAX, -1, NULL, 0);
    }
    if (decoder->outcome < 0 && error)
        *error = decoder->failure;
    return decoder->outcome;
}

const char *advs_video_decoder_pix_fmt(const AdvsVideoDecoder *decoder)
{
    return advs_color_setup_pix_fmt(decoder->assembler.canvas.color);
}

AdvsStatus advs_video_decoder_set_pix_fmt(AdvsVideoDecoder *decoder, const char *pix_fmt,
                                          AdvsError *error)
{
    return advs_color_setup_set_pix_fmt(decoder->assembler.canvas.color, pix_fmt, error);
}

AdvsStatus advs_video_decoder_set_allocator(AdvsVideoDecoder *decoder,
                                            const AdvsFrameAllocator *allocator, AdvsError *error)
{
    if (!HAS_MEMBER(allocator, release) || !allocator->get || !allocator->release)
        return FAIL(error, ADVS_ERR_OPTION, "the allocator needs struct_size, get and release");
    if (decoder->assembler.has_lines)
        return FAIL(error, ADVS_ERR_OPTION, "set the allocator before the first read");
    COPY_SIZED(&decoder->assembler.canvas.allocator, allocator);
    return ADVS_OK;
}
