/* Each line is built as planar samples, from its front porch to its last pixel, and then packed. */
#include <advstream/video.h>
#include <stdlib.h>

#include "base/options.h"
#include "capture/bus_writer.h"
#include "color/rows.h"
#include "video/bus/av_codes.h"
#include "video/bus/line_crc.h"
#include "video/encode/packer.h"
#include "video/setup.h"

struct AdvsVideoEncoder {
    VideoSetup setup;
    ColorSetup *color;
    BusWriter *bus;
    Packer packer;
    bool has_codes, has_blanking, has_crc;
    AvForm form;
    unsigned inversion;
    uint64_t pins[SIGNAL_COUNT]; /* masks of the sync pins */
    uint64_t idle_levels;

    RowSource *source;
    Timing timing;
    int blank_pixels, blank_lines[2];
    uint16_t black[3];
    uint16_t *rows[3];
    uint64_t *words;
    int line_number; /* from 1 in each frame */
    uint32_t crc[2]; /* of the last line's active part */
};

static AdvsStatus set_up(AdvsVideoEncoder *encoder, AdvsWriter *writer, const AdvsOptions *options,
                         AdvsError *error)
{
    const VideoSetup *setup = &encoder->setup;
    const PinMap *map = &setup->map;
    TRY(advs_video_setup_init(&encoder->setup, options, error));
    BusRequest request;
    advs_pin_map_request(map, &request);
    SignalList extras = {0};
    for (Signal signal = setup->sync == SYNC_HV ? SIGNAL_HS : SIGNAL_DE;
         setup->sync != SYNC_AV && setup->sync != SYNC_NONE && signal <= SIGNAL_FIELD; signal++)
        extras.signals[extras.count++] = signal;
    TRY(advs_bus_writer_new(&encoder->bus, writer, options, &request, &extras, error));
    const Wiring *wiring = advs_bus_writer_wiring(encoder->bus);
    TRY(advs_pin_map_check_wiring(map, wiring, error));
    advs_pin_map_fit_depth(&encoder->setup.map, wiring);
    TRY(advs_color_setup_new(&encoder->color, options, &setup->settings, map->sampling, map->depth,
                             error));
    advs_packer_init(&encoder->packer, map, wiring);
    for (Signal signal = SIGNAL_DE; signal <= SIGNAL_FIELD; signal++)
        encoder->pins[signal] = advs_wire_mask(wiring, signal);

    const bool has_de = encoder->pins[SIGNAL_DE],
               has_hv = encoder->pins[SIGNAL_HS] && encoder->pins[SIGNAL_VS];
    if ((setup->sync == SYNC_DE && !has_de) || (setup->sync == SYNC_HV && !has_hv))
        return FAIL(error, ADVS_ERR_OPTION,
                    "this `sync` needs %s; give it a channel with `pins`, or write .sr or .vcd",
                    setup->sync == SYNC_DE ? "DE" : "HS and VS");
    const bool codes_by_default = advs_setting(&setup->settings, "AVCODE_INSERT_EN", !has_de);
    encoder->has_codes = setup->sync == SYNC_AV || (setup->sync == SYNC_AUTO && codes_by_default &&
                                                    advs_mode_carries_codes(map->mode));
    encoder->has_blanking = setup->sync != SYNC_NONE && (encoder->has_codes || has_de || has_hv);
    const bool spread =
        advs_is_one_lane(map) ||
        (map->sampling != SAMPLING_GRAY && advs_setting(&setup->settings, "REPL_AV_CODE", 0));
    encoder->form = spread ? AV_SPREAD : AV_ON_EVERY_CHANNEL;
    encoder->inversion = advs_av_inversion(&setup->settings);
    encoder->has_crc = advs_option_switch(options, OPT_LINE_CRC);
    if (encoder->has_crc && !(encoder->has_codes && !spread && advs_line_crc_possible(map, wiring)))
        return FAIL(
            error, ADVS_ERR_OPTION,
            "`line-crc` needs AV codes on ten-bit luma and chroma buses, as in `mode=bt1120`");
    return ADVS_OK;
}

AdvsStatus advs_video_encoder_new(AdvsVideoEncoder **encoder, AdvsWriter *writer,
                                  const AdvsOptions *options, AdvsError *error)
{
    *encoder = calloc(1, sizeof(**encoder));
    if (!*encoder)
        return FAIL_MEMORY(error);
    const AdvsStatus status = set_up(*encoder, writer, options, error);
    if (status != ADVS_OK)
        advs_video_encoder_free(encoder);
    return status;
}

void advs_video_encoder_free(AdvsVideoEncoder **handle)
{
    AdvsVideoEncoder *encoder = *handle;
    if (!encoder)
        return;
    advs_row_source_free(&encoder->source);
    advs_bus_writer_free(&encoder->bus);
    advs_color_setup_free(&encoder->color);
    for (int plane = 0; plane < 3; plane++)
        free(encoder->rows[plane]);
    free(encoder->words);
    free(encoder);
    *handle = NULL;
}

bool advs_video_encoder_size(const AdvsVideoEncoder *encoder, int *width, int *height)
{
    *width = encoder->setup.width;
    *height = encoder->setup.height;
    return *width > 0;
}

/* The timing asked for, else a standard one of the picture's size, else one with short blanking. */
static Timing choose_timing(const VideoSetup *setup, const AdvsPicture *picture)
{
    const double rate = setup->rate.num ? av_q2d(setup->rate) : 0;
    const Timing *standard = setup->timing;
    /* On a single bus, a picture of television's size is interlaced unless the rate says not. */
    const bool prefer_interlaced =
        picture->interlaced || (advs_is_one_lane(&setup->map) && picture->width == 720);
    for (int attempt = 0; !standard && attempt < 4; attempt++)
        standard = advs_timing_match(picture->width, picture->height,
                                     picture->interlaced || (prefer_interlaced && attempt % 2 == 0),
                                     0, 0, attempt < 2 ? rate : 0);
    Timing timing = {
        NULL,
        0,
        0,
        picture->width,
        16,
        16,
        32,
        picture->height,
        2,
        2,
        4,
        TIMING_HS_POSITIVE | TIMING_VS_POSITIVE | (picture->interlaced ? TIMING_INTERLACED : 0)};
    if (standard && advs_timing_h_total(standard) % setup->map.pixels == 0)
        timing = *standard;
    return timing;
}

static uint64_t idle_level(const AdvsVideoEncoder *encoder, Signal signal, const char *setting,
                           bool positive)
{
    return advs_setting(&encoder->setup.settings, setting, positive) ? 0 : encoder->pins[signal];
}

static AdvsStatus start(AdvsVideoEncoder *encoder, const AdvsPicture *picture, AdvsError *error)
{
    const VideoSetup *setup = &encoder->setup;
    const PinMap *map = &setup->map;
    if (picture->width < 1 || picture->height < 1 || picture->width > MAX_PICTURE_SIZE ||
        picture->height > MAX_PICTURE_SIZE)
        return FAIL(error, ADVS_ERR_INPUT,
                    "a picture of %dx%d is outside the limit of %dx%d; scale it with `size`",
                    picture->width, picture->height, MAX_PICTURE_SIZE, MAX_PICTURE_SIZE);
    Timing *timing = &encoder->timing;
    *timing = choose_timing(setup, picture);
    const bool interlaced = timing->flags & TIMING_INTERLACED;
    const int row_step = map->sampling == SAMPLING_420 ? 2 << interlaced : 1;
    if (picture->width % map->pixels || picture->height % row_step)
        return FAIL(error, ADVS_ERR_INPUT,
                    "this mode cannot carry %dx%d: it needs multiples of %dx%d; scale the picture "
                    "with `size`",
                    picture->width, picture->height, map->pixels, row_step);

    const int h_total = advs_timing_h_total(timing), v_total = advs_timing_v_total(timing);
    const double rate = setup->rate.num ? av_q2d(setup->rate)
                        : timing->name  ? advs_timing_frame_rate(timing)
                                        : 25;
    timing->height = setup->height ? setup->height : picture->height;
    if (encoder->has_blanking) {
        encoder->blank_pixels = h_total - timing->width;
        encoder->blank_lines[0] = (v_total - timing->height) >> interlaced;
        encoder->blank_lines[1] = v_total - timing->height - encoder->blank_lines[0];
    }
    const size_t pixels = (size_t)encoder->blank_pixels + (size_t)timing->width;
    const int words = advs_pixels_to_words(map, (int)pixels);
    for (int plane = 0; plane < 3; plane++) {
        if (!(encoder->rows[plane] = calloc(pixels, sizeof(uint16_t))))
            return FAIL_MEMORY(error);
    }
    if (!(encoder->words = calloc((size_t)words, sizeof(uint64_t))))
        return FAIL_MEMORY(error);
    encoder->idle_levels =
        idle_level(encoder, SIGNAL_HS, "INV_HS_POL", timing->flags & TIMING_HS_POSITIVE) |
        idle_level(encoder, SIGNAL_VS, "INV_VS_POL", timing->flags & TIMING_VS_POSITIVE);
    if (advs_setting(&setup->settings, "INV_F_POL", 0))
        encoder->idle_levels |= encoder->pins[SIGNAL_DE] | encoder->pins[SIGNAL_FIELD];
    encoder->line_number = v_total - timing->v_front + 1;

    const BusFormat format = {map->sampling, map->depth, timing->width, timing->height, interlaced};
    advs_color_setup_black(encoder->color, &format, encoder->black);
    TRY(advs_bus_writer_start(
        encoder->bus, rate * words * (encoder->has_blanking ? v_total : timing->height), error));
    return advs_row_source_new(&encoder->source, encoder->color, &format, error);
}

/* The sample whose turn on luma or on chroma is this pixel's. */
static uint16_t *sample_at(const AdvsVideoEncoder *encoder, int pixel, bool chroma)
{
    const PinMap *map = &encoder->setup.map;
    const SamplePins *sample = map->samples;
    while (!sample->plane == chroma || sample->pixel != pixel % map->pixels)
        sample++;
    return &encoder
                ->rows[sample->plane][pixel / map->pixels * advs_plane_samples(map, sample->plane) +
                                      sample->index];
}

static void put_code(AdvsVideoEncoder *encoder, int pixel, unsigned flags)
{
    const PinMap *map = &encoder->setup.map;
    const unsigned symbols[4] = {(1U << map->depth) - 1, 0, 0,
                                 advs_av_xy(flags ^ encoder->inversion) << (map->depth - 8)};
    for (int group = 0; group < advs_av_pixels(encoder->form) / map->pixels; group++) {
        for (const SamplePins *sample = map->samples; sample < map->samples + map->sample_count;
             sample++) {
            const int at = (pixel / map->pixels + group) * advs_plane_samples(map, sample->plane) +
                           sample->index;
            encoder->rows[sample->plane][at] =
                (uint16_t)symbols[advs_av_symbol(map, encoder->form, group, sample)];
        }
    }
}

/* Adds the line number and the CRC, which began with the line before, after the EAV. */
static void put_trailer(AdvsVideoEncoder *encoder)
{
    const int shift = encoder->setup.map.depth - 10;
    for (int chroma = 0; chroma < 2; chroma++) {
        uint16_t words[TRAILER_WORDS];
        uint32_t *crc = &encoder->crc[chroma];
        advs_line_number_words(encoder->line_number, words);
        for (int i = 0; i < 6; i++)
            *crc = advs_line_crc_add(*crc, i < 4 ? (unsigned)*sample_at(encoder, i, chroma) >> shift
                                                 : words[i - 4]);
        advs_line_crc_words(*crc, words + 2);
        for (int i = 0; i < TRAILER_WORDS; i++)
            *sample_at(encoder, 4 + i, chroma) = (uint16_t)(words[i] << shift);
        *crc = 0;
        for (int x = 0; x < encoder->timing.width; x++)
            *crc = advs_line_crc_add(
                *crc, (unsigned)*sample_at(encoder, encoder->blank_pixels + x, chroma) >> shift);
    }
}

/* Fills the rows with blanking and, unless y is negative, that row of the picture. */
static void put_samples(AdvsVideoEncoder *encoder, int y)
{
    const PinMap *map = &encoder->setup.map;
    const uint8_t *source[3] = {0};
    if (y >= 0)
        advs_row_source_rows(encoder->source, y, source);
    /* With codes in the stream, the picture must keep off their reserved values. */
    const int reserved = encoder->has_codes << (map->depth - 8),
              highest = (1 << map->depth) - 1 - reserved;
    for (int plane = 0; plane < advs_plane_count(map); plane++) {
        const int per_group = advs_plane_samples(map, plane);
        const int blank = encoder->blank_pixels / map->pixels * per_group,
                  count = encoder->timing.width / map->pixels * per_group;
        uint16_t *row = encoder->rows[plane];
        for (int x = 0; x < blank + (y < 0 ? count : 0); x++)
            row[x] = (uint16_t)MAX(encoder->black[plane], reserved);
        if (y < 0)
            continue;
        row += blank;
        if (map->depth > 8)
            memcpy(row, source[plane], (size_t)count * sizeof(*row));
        for (int x = 0; map->depth == 8 && x < count; x++)
            row[x] = source[plane][x];
        for (int x = 0; x < count; x++)
            row[x] = (uint16_t)MIN(MAX(row[x], reserved), highest);
    }
}

static void toggle(AdvsVideoEncoder *encoder, uint64_t pins, int from_pixel, int to_pixel)
{
    const PinMap *map = &encoder->setup.map;
    const int total = encoder->blank_pixels + encoder->timing.width;
    const int end = advs_pixels_to_words(map, MIN(to_pixel, total));
    for (int i = advs_pixels_to_words(map, MAX(from_pixel, 0)); pins && i < end; i++)
        encoder->words[i] ^= pins;
}

/* line counts from the end of the last field's picture; y is as for put_samples(). */
static AdvsStatus put_line(AdvsVideoEncoder *encoder, int field, int line, int y, AdvsError *error)
{
    const Timing *timing = &encoder->timing;
    const PinMap *map = &encoder->setup.map;
    const int total = encoder->blank_pixels + timing->width;
    const bool interlaced = timing->flags & TIMING_INTERLACED;
    /* F changes with the first whole line of VS, or in standard definition a line before that. */
    const bool still_last_field = y < 0 && line < timing->v_front + (field && timing->height > 576);
    const bool second = interlaced && field != still_last_field;
    put_samples(encoder, y);
    if (encoder->has_codes) {
        const unsigned flags = (second ? AV_F : 0) | (y < 0 ? AV_V : 0);
        put_code(encoder, 0, flags | AV_H);
        put_code(encoder, encoder->blank_pixels - advs_av_pixels(encoder->form), flags);
    }
    if (!field && line == timing->v_front)
        encoder->line_number = 1;
    if (encoder->has_crc)
        put_trailer(encoder);
    encoder->line_number++;
    advs_pack(&encoder->packer, encoder->words, encoder->rows, (size_t)(total / map->pixels));

    toggle(encoder, encoder->idle_levels ^ (second ? encoder->pins[SIGNAL_FIELD] : 0), 0, total);
    toggle(encoder, y < 0 ? 0 : encoder->pins[SIGNAL_DE], encoder->blank_pixels, total);
    if (encoder->has_blanking) {
        const int vsync =
            (timing->v_front - line) * total + timing->h_front + (field ? total / 2 : 0);
        toggle(encoder, encoder->pins[SIGNAL_HS], timing->h_front,
               timing->h_front + timing->h_sync);
        toggle(encoder, y < 0 ? encoder->pins[SIGNAL_VS] : 0, MIN(vsync, total),
               MAX(vsync + timing->v_sync * total, 0));
    }
    return advs_bus_writer_put(encoder->bus, encoder->words,
                               (size_t)advs_pixels_to_words(map, total), error);
}

AdvsStatus advs_video_encoder_write(AdvsVideoEncoder *encoder, const AdvsPicture *picture,
                                    AdvsError *error)
{
    const Timing *timing = &encoder->timing;
    if (!HAS_MEMBER(picture, full_range))
        return FAIL(error, ADVS_ERR_OPTION, "the picture's struct_size is not set");
    const int width = encoder->source ? timing->width : encoder->setup.width;
    const int height = encoder->source ? timing->height : encoder->setup.height;
    if (width && (picture->width != width || picture->height != height))
        return FAIL(error, ADVS_ERR_INPUT,
                    "the picture is %dx%d but the capture's frames are %dx%d; scale it first",
                    picture->width, picture->height, width, height);
    if (!encoder->source) {
        /* A failed start may have left buffers of another size. */
        if (encoder->rows[0])
            return FAIL(error, ADVS_ERR_OPTION, "the encoder has failed; make a new one");
        TRY(start(encoder, picture, error));
    }
    TRY(advs_row_source_begin(encoder->source, picture, error));
    const int fields = timing->flags & TIMING_INTERLACED ? 2 : 1;
    for (int field = 0; field < fields; field++) {
        int line = 0;
        for (; line < encoder->blank_lines[field]; line++)
            TRY(put_line(encoder, field, line, -1, error));
        for (int y = field; y < timing->height; y += fields)
            TRY(put_line(encoder, field, line++, y, error));
    }
    return ADVS_OK;
}

AdvsStatus advs_video_encoder_finish(AdvsVideoEncoder *encoder, AdvsError *error)
{
    if (!encoder->source)
        return FAIL(error, ADVS_ERR_INPUT, "there was no picture to encode");
    /* Far enough into the next frame's blanking for its VS to show that this one is whole. */
    for (int line = 0; encoder->has_blanking && line <= encoder->timing.v_front; line++)
        TRY(put_line(encoder, 0, line, -1, error));
    return ADVS_OK;
}
