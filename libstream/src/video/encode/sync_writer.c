/* Each signal is a pulse in a line or in a frame, which the settings may move over its ends. */
#include "video/encode/encode.h"

static Pulse in_words(const PinMap *map, int start, int end)
{
    return (Pulse){advs_pixels_to_words(map, start), advs_pixels_to_words(map, end)};
}

static Pulse active_rows(const FrameLayout *layout, int field, Shift shift)
{
    return (Pulse){layout->fields[field].first_row + shift.start,
                   layout->fields[field].end + shift.end};
}

/* In lines. The second field's F is set from there to the next frame's first. */
static Pulse second_field(const FrameLayout *layout)
{
    const Timing *timing = &layout->timing;
    if (layout->field_count == 1)
        return (Pulse){0};
    const int late = timing->v_sync
                         ? advs_field_follows_vs(timing) - !!(timing->flags & TIMING_EQUAL_FIELDS)
                         : 0;
    return (Pulse){layout->fields[1].first_line + timing->v_front + late,
                   layout->lines + timing->v_front};
}

static void place_pulses(SyncWriter *writer, const PinMap *map, const SyncPins *pins)
{
    const FrameLayout *layout = writer->layout;
    const Timing *timing = &layout->timing;
    const int64_t line = writer->line_words;
    writer->de = in_words(map, layout->pixels - timing->width + pins->de.start,
                          layout->pixels + pins->de.end);
    writer->hs = in_words(map, timing->h_front + pins->hs.start,
                          timing->h_front + timing->h_sync + pins->hs.end);
    for (int field = 0; field < layout->field_count; field++) {
        const int half_line =
            timing->flags & TIMING_EQUAL_FIELDS ? -layout->pixels / 2 : layout->pixels / 2;
        const int64_t start = (layout->fields[field].first_line + timing->v_front) * line +
                              advs_pixels_to_words(map, timing->h_front + field * half_line);
        writer->vs[field] = (Pulse){start + pins->vs[field].start * line,
                                    start + (timing->v_sync + pins->vs[field].end) * line};
        writer->de_rows[field] = active_rows(layout, field, pins->de_rows[field]);
    }
    const Pulse field = second_field(layout);
    if (layout->field_count == 2)
        writer->field =
            (Pulse){(field.start + pins->field[1]) * line, (field.end + pins->field[0]) * line};
}

static void choose_pins(SyncWriter *writer, const VideoSetup *setup, const Wiring *wiring)
{
    const SyncPins *pins = &setup->sync_pins;
    const unsigned flags = writer->layout->timing.flags;
    const bool carries_field[] = {pins->field_on_de, false, pins->field_on_vs, true};
    const bool rests_high[] = {
        pins->de_inverted,
        !advs_setting(&setup->settings, "INV_HS_POL", flags & TIMING_HS_POSITIVE),
        !advs_setting(&setup->settings, "INV_VS_POL", flags & TIMING_VS_POSITIVE),
        false,
    };
    uint64_t *const own_signal[] = {&writer->de_pin, &writer->hs_pin, &writer->vs_pin, NULL};
    for (Signal pin = SIGNAL_DE; pin <= SIGNAL_FIELD; pin++) {
        const int i = pin - SIGNAL_DE;
        const uint64_t mask = advs_wire_mask(wiring, pin);
        *(carries_field[i] ? &writer->field_pins : own_signal[i]) |= mask;
        if (carries_field[i] ? advs_field_is_inverted(pins, wiring, pin) : rests_high[i])
            writer->idle_levels |= mask;
    }
}

static bool fits(Pulse pulse, int64_t period)
{
    return pulse.end > pulse.start && pulse.end - pulse.start < period;
}

static AdvsStatus refuse(const char *fields, const char *signal, AdvsError *error)
{
    return FAIL(error, ADVS_ERR_OPTION,
                "in this timing %s leave %s no pulses; make them smaller, or give another `timing`",
                fields, signal);
}

AdvsStatus advs_sync_writer_init(SyncWriter *writer, const VideoSetup *setup, const Wiring *wiring,
                                 const FrameLayout *layout, AdvsError *error)
{
    const PinMap *map = &setup->map;
    const bool has_blanking = layout->timing.h_sync;
    *writer = (SyncWriter){layout, advs_pixels_to_words(map, layout->pixels)};
    place_pulses(writer, map, has_blanking ? &setup->sync_pins : &(SyncPins){0});
    choose_pins(writer, setup, wiring);
    if (!has_blanking)
        return ADVS_OK;
    writer->delay =
        -setup->offset_y * writer->line_words - advs_pixels_to_words(map, setup->offset_x);
    if (writer->hs_pin && !fits(writer->hs, writer->line_words))
        return refuse("START_HS and END_HS", "HS", error);
    if (!fits(writer->de, writer->line_words))
        return refuse("DE_H_START and DE_H_END", "DE", error);
    for (int field = 0; field < layout->field_count; field++) {
        const int lines = layout->fields[field].end - layout->fields[field].first_line;
        if (writer->vs_pin && !fits(writer->vs[field], lines * writer->line_words))
            return refuse("START_VS and END_VS", "VS", error);
        if (!fits(writer->de_rows[field], lines))
            return refuse("DE_V_START and DE_V_END", "DE", error);
    }
    return ADVS_OK;
}

static void pack_code(const Packer *packer, AvForm form, unsigned flags, uint64_t *words)
{
    const PinMap *map = packer->map;
    const int groups = advs_av_pixels(form) / map->pixels;
    uint16_t planes[3][MAX_CODE_WORDS];
    for (int group = 0; group < groups; group++) {
        for (const SamplePins *sample = map->samples; sample < map->samples + map->sample_count;
             sample++)
            planes[sample->plane][group * advs_plane_samples(map, sample->plane) + sample->index] =
                advs_av_sample(advs_av_symbol(map, form, group, sample), flags, map->depth);
    }
    advs_pack(packer, words, (uint16_t *[]){planes[0], planes[1], planes[2]}, (size_t)groups);
}

AdvsStatus advs_sync_writer_add_codes(SyncWriter *writer, const VideoSetup *setup,
                                      const Packer *packer, AdvsError *error)
{
    const FrameLayout *layout = writer->layout;
    const SyncPins *pins = &setup->sync_pins;
    const AvForm form = advs_av_form(&setup->map, &setup->settings);
    writer->code_words = advs_pixels_to_words(&setup->map, advs_av_pixels(form));
    writer->inversion = advs_av_inversion(&setup->settings);
    for (unsigned flags = 0; flags <= (AV_F | AV_V | AV_H); flags += AV_H)
        pack_code(packer, form, flags, writer->codes[flags / AV_H]);

    if (pins->codes_at_hs)
        writer->between_codes = writer->hs;
    else if (pins->codes_follow_de)
        writer->between_codes = (Pulse){writer->de.end - writer->line_words, writer->de.start};
    else
        writer->between_codes = in_words(&setup->map, 0, layout->pixels - layout->timing.width);
    for (int field = 0; field < layout->field_count; field++)
        writer->coded_rows[field] =
            pins->codes_follow_de ? writer->de_rows[field] : active_rows(layout, field, (Shift){0});
    /* F waits for V, or it would cut a field in two. */
    Pulse *field = &writer->coded_field;
    *field = second_field(layout);
    if (layout->field_count == 2)
        *field = (Pulse){MAX(field->start, writer->coded_rows[0].end),
                         MAX(field->end, writer->coded_rows[1].end)};
    if (writer->between_codes.end - writer->between_codes.start < 2 * (int64_t)writer->code_words)
        return FAIL(
            error, ADVS_ERR_OPTION,
            "in this timing the settings leave no room for EAV and SAV; make the shifts smaller");
    return ADVS_OK;
}

static int64_t divide_down(int64_t value, int64_t by)
{
    return value / by - (value % by < 0);
}

/* Whether a line of the capture is among these lines of some frame, from the given frame on. */
static bool is_among(const SyncWriter *writer, Pulse lines, int64_t line, int64_t first_frame)
{
    const int64_t frame = divide_down(line - lines.start, writer->layout->lines);
    return frame >= first_frame && line - frame * writer->layout->lines < lines.end;
}

static bool is_active(const SyncWriter *writer, const Pulse rows[2], int64_t line)
{
    return is_among(writer, rows[0], line, 0) || is_among(writer, rows[1], line, 0);
}

unsigned advs_sync_writer_flags(const SyncWriter *writer, int64_t line)
{
    return ((is_among(writer, writer->coded_field, line, INT64_MIN) ? AV_F : 0) |
            (is_active(writer, writer->coded_rows, line) ? 0 : AV_V)) ^
           writer->inversion;
}

/* The words of one line, and the time of the first as the sync signals count it. */
typedef struct LineWords {
    uint64_t *words;
    int64_t start, count;
} LineWords;

static void toggle(const LineWords *line, uint64_t pins, int64_t origin, Pulse pulse)
{
    const int64_t end = MIN(origin + pulse.end - line->start, line->count);
    for (int64_t i = MAX(origin + pulse.start - line->start, 0); pins && i < end; i++)
        line->words[i] ^= pins;
}

static void put_code(const SyncWriter *writer, const LineWords *line, int64_t start, unsigned flags)
{
    for (int i = 0; i < writer->code_words; i++) {
        const int64_t at = start + i - line->start;
        if (at >= 0 && at < line->count)
            line->words[at] = writer->codes[flags / AV_H][i];
    }
}

void advs_sync_writer_put(const SyncWriter *writer, int64_t index, uint64_t *words)
{
    const int64_t period = writer->line_words, frame_words = period * writer->layout->lines;
    const LineWords line = {words, index * period - writer->delay, period};
    /* These are the lines whose pulses can reach into this one. */
    const int64_t earliest =
        MIN(MIN(writer->de.start, writer->hs.start), writer->between_codes.start);
    const int64_t latest = MAX(MAX(writer->de.end, writer->hs.end), writer->between_codes.end);
    const int64_t first = divide_down(line.start - latest, period) + 1,
                  last = divide_down(line.start + period - 1 - earliest, period);
    for (int64_t other = first; writer->code_words && other <= last; other++) {
        const unsigned flags = advs_sync_writer_flags(writer, other);
        put_code(writer, &line, other * period + writer->between_codes.start, flags | AV_H);
        put_code(writer, &line, other * period + writer->between_codes.end - writer->code_words,
                 flags);
    }
    toggle(&line, writer->idle_levels, line.start, (Pulse){0, period});
    for (int64_t other = first; other <= last; other++) {
        toggle(&line, writer->hs_pin, other * period, writer->hs);
        if (is_active(writer, writer->de_rows, other))
            toggle(&line, writer->de_pin, other * period, writer->de);
    }
    const int64_t frame = divide_down(line.start, frame_words);
    for (int64_t other = frame - 1; other <= frame + 1; other++) {
        toggle(&line, writer->vs_pin, other * frame_words, writer->vs[0]);
        toggle(&line, writer->vs_pin, other * frame_words, writer->vs[1]);
        toggle(&line, writer->field_pins, other * frame_words, writer->field);
    }
}

int advs_sync_writer_closing_lines(const SyncWriter *writer)
{
    const FrameLayout *layout = writer->layout;
    if (!layout->timing.h_sync)
        return 0;
    const int64_t period = writer->line_words;
    const int64_t field_ends = writer->field.end - layout->lines * period;
    const int64_t rows_end =
        (writer->de_rows[layout->field_count - 1].end + 1 - layout->lines) * period;
    const int64_t last_edge = MAX(MAX(writer->vs[0].start, field_ends), rows_end) + writer->delay;
    return (int)MAX(divide_down(last_edge, period), layout->timing.v_front) + 1;
}
