#include <advstream/video.h>
#include <stdlib.h>

#include "base/options.h"
#include "capture/bus_writer.h"
#include "color/rows.h"
#include "video/encode/encode.h"

/* For a picture of no standard size. The porches hold the longest codes and BT.1120's trailer. */
static const Timing short_blanking = {
    .h_front = 16,
    .h_sync = 16,
    .h_back = 32,
    .v_front = 2,
    .v_sync = 2,
    .v_back = 4,
    .flags = TIMING_HS_POSITIVE | TIMING_VS_POSITIVE,
};

enum { DEFAULT_FRAME_RATE = 25, TELEVISION_WIDTH = 720 };

struct AdvsVideoEncoder {
    VideoSetup setup;
    ColorSetup *color;
    BusWriter *bus;
    Packer packer;
    bool has_codes, has_blanking, has_crc;

    RowSource *source;
    FrameLayout layout;
    SyncWriter sync;
    uint16_t black[3];
    uint16_t *rows[3];
    uint64_t *words;
    int64_t lines_written;
    uint32_t crc[2]; /* of the last line's active part */
};

static AdvsStatus open_bus(AdvsVideoEncoder *encoder, AdvsWriter *writer,
                           const AdvsOptions *options, AdvsError *error)
{
    const VideoSetup *setup = &encoder->setup;
    const bool wants_pins = setup->sync != SYNC_AV && setup->sync != SYNC_NONE;
    BusRequest request;
    advs_pin_map_request(&setup->map, &request);
    SignalList extras = {0};
    for (Signal signal = setup->sync == SYNC_HV ? SIGNAL_HS : SIGNAL_DE;
         wants_pins && signal <= SIGNAL_FIELD; signal++)
        extras.signals[extras.count++] = signal;
    return advs_bus_writer_new(&encoder->bus, writer, options, &request, &extras, error);
}

static AdvsStatus choose_sync(AdvsVideoEncoder *encoder, const Wiring *wiring, AdvsError *error)
{
    const VideoSetup *setup = &encoder->setup;
    const Wiring routed = advs_sync_pins_route(&setup->sync_pins, wiring);
    const bool has_de = advs_is_wired(&routed, SIGNAL_DE), has_hv = advs_has_hs_and_vs(&routed);
    if ((setup->sync == SYNC_DE && !has_de) || (setup->sync == SYNC_HV && !has_hv))
        return FAIL(error, ADVS_ERR_OPTION,
                    "this `sync` needs %s; give it a channel with `pins`, or write .sr or .vcd",
                    setup->sync == SYNC_DE ? "DE" : "HS and VS");
    /* A gray bus with HS and VS keeps its darkest and lightest values. */
    const bool needs_codes = advs_is_second_stream(setup) ||
                             (!has_de && !(has_hv && setup->map.sampling == SAMPLING_GRAY));
    encoder->has_codes = setup->sync == SYNC_AV ||
                         (setup->sync == SYNC_AUTO && advs_mode_carries_codes(setup->map.mode) &&
                          advs_setting(&setup->settings, "AVCODE_INSERT_EN", needs_codes));
    encoder->has_blanking = setup->sync != SYNC_NONE && (encoder->has_codes || has_de || has_hv);
    return ADVS_OK;
}

static AdvsStatus check_crc(const AdvsVideoEncoder *encoder, const Wiring *wiring, AdvsError *error)
{
    const VideoSetup *setup = &encoder->setup;
    const SyncPins *pins = &setup->sync_pins;
    if (!encoder->has_codes || advs_av_form(&setup->map, &setup->settings) != AV_ON_EVERY_CHANNEL ||
        !advs_line_crc_possible(&setup->map, wiring))
        return FAIL(
            error, ADVS_ERR_OPTION,
            "`line-crc` needs AV codes on ten-bit luma and chroma buses, as in `mode=bt1120`");
    if (pins->codes_at_hs || (pins->codes_follow_de && advs_is_shifted(pins->de)) ||
        setup->offset_x || setup->offset_y)
        return FAIL(error, ADVS_ERR_OPTION,
                    "`line-crc` needs the AV codes at the picture's edges; drop what moves them");
    return ADVS_OK;
}

static AdvsStatus set_up(AdvsVideoEncoder *encoder, AdvsWriter *writer, const AdvsOptions *options,
                         AdvsError *error)
{
    VideoSetup *setup = &encoder->setup;
    PinMap *map = &setup->map;
    TRY(advs_video_setup_init_encoder(setup, options, error));
    if (setup->width % (setup->repeat * map->pixels))
        return FAIL(error, ADVS_ERR_OPTION,
                    "with this `repeat` the width on the bus must be a multiple of %d",
                    setup->repeat * map->pixels);
    TRY(open_bus(encoder, writer, options, error));
    const Wiring *wiring = advs_bus_writer_wiring(encoder->bus);
    TRY(advs_pin_map_check_wiring(map, wiring, error));
    advs_pin_map_fit_depth(map, wiring);
    TRY(advs_color_setup_new(&encoder->color, options, &setup->settings, map->sampling, map->depth,
                             error));
    advs_packer_init(&encoder->packer, map, wiring);
    TRY(choose_sync(encoder, wiring, error));
    encoder->has_crc = advs_option_switch(options, OPT_LINE_CRC);
    return encoder->has_crc ? check_crc(encoder, wiring, error) : ADVS_OK;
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
    *width = encoder->setup.width / encoder->setup.repeat;
    *height = encoder->setup.height;
    return *width > 0;
}

static const Timing *standard_timing(const VideoSetup *setup, const AdvsPicture *picture)
{
    const int width = picture->width * setup->repeat;
    /* On one lane, a picture of television's size is interlaced unless the rate says not. */
    const bool likely_interlaced = picture->interlaced || (advs_is_one_lane(&setup->map) &&
                                                           picture->width == TELEVISION_WIDTH);
    const double rates[] = {setup->rate.num ? av_q2d(setup->rate) : 0, 0};
    const Timing *timing = setup->timing;
    for (size_t i = 0; !timing && i < ARRAY_SIZE(rates); i++) {
        timing = advs_timing_match(width, picture->height, likely_interlaced, 0, 0, rates[i]);
        if (!timing)
            timing = advs_timing_match(width, picture->height, picture->interlaced, 0, 0, rates[i]);
    }
    return timing && advs_timing_h_total(timing) % setup->map.pixels == 0 ? timing : NULL;
}

/* Gives the frame rate. */
static double lay_out(AdvsVideoEncoder *encoder, const AdvsPicture *picture)
{
    const VideoSetup *setup = &encoder->setup;
    const Timing *standard = standard_timing(setup, picture);
    Timing timing = standard ? *standard : short_blanking;
    if (!standard) {
        timing.width = picture->width * setup->repeat;
        timing.height = picture->height;
        timing.flags |= picture->interlaced ? TIMING_INTERLACED : 0;
    }
    /* A 525-line picture may have more lines than its timing, which then has less blanking. */
    const int lines = encoder->has_blanking ? advs_timing_v_total(&timing) : picture->height;
    timing.height = picture->height;
    if (!encoder->has_blanking)
        timing = (Timing){.width = timing.width, .height = timing.height, .flags = timing.flags};

    const int fields = timing.flags & TIMING_INTERLACED ? 2 : 1;
    const int blank = (lines - timing.height) / fields,
              rows = (timing.height + fields - 1) / fields;
    encoder->layout = (FrameLayout){
        timing,
        advs_timing_h_total(&timing),
        lines,
        fields,
        {{0, blank, blank + rows}, {blank + rows, lines - (timing.height - rows), lines}},
    };
    if (setup->rate.num)
        return av_q2d(setup->rate);
    return standard ? advs_timing_frame_rate(standard) : DEFAULT_FRAME_RATE;
}

static AdvsStatus start(AdvsVideoEncoder *encoder, const AdvsPicture *picture, AdvsError *error)
{
    const VideoSetup *setup = &encoder->setup;
    const PinMap *map = &setup->map;
    const FrameLayout *layout = &encoder->layout;
    const int widest = MAX_PICTURE_SIZE / setup->repeat;
    if (picture->width < 1 || picture->height < 1 || picture->width > widest ||
        picture->height > MAX_PICTURE_SIZE)
        return FAIL(error, ADVS_ERR_INPUT,
                    "a picture of %dx%d is outside the limit of %dx%d; scale it with `size`",
                    picture->width, picture->height, widest, MAX_PICTURE_SIZE);
    const double rate = lay_out(encoder, picture);
    const int row_step = map->sampling == SAMPLING_420 ? 2 * layout->field_count : 1;
    if (picture->width % map->pixels || picture->height % row_step)
        return FAIL(error, ADVS_ERR_INPUT,
                    "this mode cannot carry %dx%d: it needs multiples of %dx%d; scale the picture "
                    "with `size`",
                    picture->width, picture->height, map->pixels, row_step);
    TRY(advs_sync_writer_init(&encoder->sync, setup, advs_bus_writer_wiring(encoder->bus), layout,
                              error));
    if (encoder->has_codes)
        TRY(advs_sync_writer_add_codes(&encoder->sync, setup, &encoder->packer, error));

    const int words = advs_pixels_to_words(map, layout->pixels);
    for (int plane = 0; plane < 3; plane++) {
        if (!(encoder->rows[plane] = calloc((size_t)layout->pixels, sizeof(uint16_t))))
            return FAIL_MEMORY(error);
    }
    if (!(encoder->words = calloc((size_t)words, sizeof(uint64_t))))
        return FAIL_MEMORY(error);
    const BusFormat format = {map->sampling, map->depth, picture->width, picture->height,
                              layout->field_count == 2};
    advs_color_setup_black(encoder->color, &format, encoder->black);
    TRY(advs_bus_writer_start(encoder->bus, rate * words * layout->lines, error));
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

/* Adds the line number and the CRC, which began with the line before, after the EAV. */
static void put_trailer(AdvsVideoEncoder *encoder)
{
    const FrameLayout *layout = &encoder->layout;
    const int depth = encoder->setup.map.depth, shift = depth - TRAILER_DEPTH;
    const int code_pixels = advs_av_pixels(AV_ON_EVERY_CHANNEL);
    const unsigned eav = advs_sync_writer_flags(&encoder->sync, encoder->lines_written) | AV_H;
    /* Line 1 is the one in which VS starts. */
    const int64_t line = encoder->lines_written + layout->lines - layout->timing.v_front;
    for (int chroma = 0; chroma < 2; chroma++) {
        uint16_t words[TRAILER_WORDS];
        uint32_t *crc = &encoder->crc[chroma];
        advs_line_number_words((int)(line % layout->lines) + 1, words);
        for (int i = 0; i < code_pixels; i++)
            *crc = advs_line_crc_add(*crc, advs_av_sample(i, eav, TRAILER_DEPTH));
        *crc = advs_line_crc_add(advs_line_crc_add(*crc, words[0]), words[1]);
        advs_line_crc_words(*crc, words + 2);
        for (int i = 0; i < TRAILER_WORDS; i++)
            *sample_at(encoder, code_pixels + i, chroma) = (uint16_t)(words[i] << shift);
        *crc = 0;
        for (int x = layout->pixels - layout->timing.width; x < layout->pixels; x++)
            *crc = advs_line_crc_add(*crc, (unsigned)*sample_at(encoder, x, chroma) >> shift);
    }
}

/* Fills the rows with blanking and, unless y is negative, that row of the picture. */
static void put_samples(AdvsVideoEncoder *encoder, int y)
{
    const PinMap *map = &encoder->setup.map;
    const int repeat = encoder->setup.repeat, width = encoder->layout.timing.width;
    const uint8_t *source[3] = {0};
    if (y >= 0)
        advs_row_source_rows(encoder->source, y, source);
    /* With codes in the stream, the picture must keep off their reserved values. */
    const int reserved = encoder->has_codes << (map->depth - 8),
              highest = (1 << map->depth) - 1 - reserved;
    for (int plane = 0; plane < advs_plane_count(map); plane++) {
        const int per_group = advs_plane_samples(map, plane);
        const int blank = (encoder->layout.pixels - width) / map->pixels * per_group,
                  count = width / map->pixels * per_group, own = count / repeat;
        uint16_t *row = encoder->rows[plane];
        for (int x = 0; x < blank + (y < 0 ? count : 0); x++)
            row[x] = (uint16_t)MAX(encoder->black[plane], reserved);
        if (y < 0)
            continue;
        row += blank;
        if (map->depth > 8)
            memcpy(row, source[plane], (size_t)own * sizeof(*row));
        for (int x = 0; map->depth == 8 && x < own; x++)
            row[x] = source[plane][x];
        for (int x = 0; x < own; x++)
            row[x] = (uint16_t)MIN(MAX(row[x], reserved), highest);
        for (int x = count - 1; repeat > 1 && x > 0; x--)
            row[x] = row[x / repeat];
    }
}

/* y is as for put_samples(). */
static AdvsStatus put_line(AdvsVideoEncoder *encoder, int y, AdvsError *error)
{
    const PinMap *map = &encoder->setup.map;
    const int pixels = encoder->layout.pixels;
    put_samples(encoder, y);
    if (encoder->has_crc)
        put_trailer(encoder);
    advs_pack(&encoder->packer, encoder->words, encoder->rows, (size_t)(pixels / map->pixels));
    advs_sync_writer_put(&encoder->sync, encoder->lines_written++, encoder->words);
    return advs_bus_writer_put(encoder->bus, encoder->words,
                               (size_t)advs_pixels_to_words(map, pixels), error);
}

AdvsStatus advs_video_encoder_write(AdvsVideoEncoder *encoder, const AdvsPicture *picture,
                                    AdvsError *error)
{
    const FrameLayout *layout = &encoder->layout;
    if (!HAS_MEMBER(picture, full_range))
        return FAIL(error, ADVS_ERR_OPTION, "the picture's struct_size is not set");
    const int width =
        (encoder->source ? layout->timing.width : encoder->setup.width) / encoder->setup.repeat;
    const int height = encoder->source ? layout->timing.height : encoder->setup.height;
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
    for (int field = 0; field < layout->field_count; field++) {
        for (int line = layout->fields[field].first_line; line < layout->fields[field].end;
             line++) {
            const int row = line - layout->fields[field].first_row;
            TRY(put_line(encoder, row < 0 ? -1 : row * layout->field_count + field, error));
        }
    }
    return ADVS_OK;
}

AdvsStatus advs_video_encoder_finish(AdvsVideoEncoder *encoder, AdvsError *error)
{
    if (!encoder->source)
        return FAIL(error, ADVS_ERR_INPUT, "there was no picture to encode");
    for (int line = advs_sync_writer_closing_lines(&encoder->sync); line > 0; line--)
        TRY(put_line(encoder, -1, error));
    return ADVS_OK;
}
