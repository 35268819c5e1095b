/* Lines from the AV codes in the data. */
#include <stdio.h>

#include "video/lines/av_survey.h"

/* One code may be chance, and a line takes two. */
enum { CODES_OF_A_LINE = 2 };

typedef struct AvState {
    AvSurvey survey;
    bool locked, unreadable, saw_codes, saw_active_codes;
    unsigned inversion;

    bool has_code; /* the last code, and the word after it */
    unsigned code_flags;
    uint64_t code_end;
    bool in_line;
    Steady width;
    /* Words after an SAV and after an EAV, as a search has found them since the last vertical
     * blanking; else 0. The next code is looked for there first. */
    uint32_t stretches[2];
    bool has_line, second_field, reported_in_blanking;

    bool checks_crc;
    uint16_t number; /* of the line to come, or 0 */
    CrcChecker crc;
} AvState;

static void restart(Sync *sync)
{
    AvState *state = sync->state;
    state->has_code = state->in_line = false;
    state->stretches[0] = state->stretches[1] = 0;
    state->number = 0;
}

static void init(Sync *sync)
{
    ((AvState *)sync->state)->inversion = advs_av_inversion(&sync->setup->settings);
}

/* Where there are no codes, the sync pins may take over. DE is unused here only by "aux". */
static bool hand_over(Sync *sync)
{
    if (sync->setup->sync != SYNC_AUTO)
        return false;
    if (advs_is_wired(sync->wiring, SIGNAL_DE))
        sync->successor = &advs_de_scanner;
    else if (advs_has_hs_and_vs(sync->wiring))
        sync->successor = sync->timing ? &advs_hv_scanner : &advs_raster_scanner;
    if (sync->successor && advs_is_second_stream(sync->setup))
        snprintf(sync->note, sizeof(sync->note),
                 "the second stream shows no AV codes, so the sync pins frame it; if they are the "
                 "chip's, they belong to the main stream and the picture is wrong");
    return sync->successor != NULL;
}

static void lock(Sync *sync)
{
    AvState *state = sync->state;
    const AvSurvey *survey = &state->survey;
    state->locked = true;
    sync->width = state->width.value = survey->width;
    sync->period = survey->period;
    state->checks_crc = survey->has_sav && survey->has_eav && !survey->stuck &&
                        survey->reader.form == AV_ON_EVERY_CHANNEL &&
                        advs_line_crc_possible(&sync->setup->map, sync->wiring);
    if (state->checks_crc)
        advs_crc_checker_init(&state->crc, &sync->setup->map, sync->wiring, sync->setup->cpu);
    for (Signal pin = SIGNAL_P0; pin < SIGNAL_LLC; pin++) {
        if (advs_wire_mask(sync->wiring, pin) & survey->stuck)
            advs_post_event(sync->events, ADVS_EVENT_STUCK_PIN,
                            AT_POSITION(advs_window_position(sync->window, sync->cursor)),
                            "P%d never changes, not even in the AV codes", pin - SIGNAL_P0);
    }
}

/* The picture before a first EAV and after a last SAV. */
static CutLines find_cut_lines(const Sync *sync)
{
    const AvState *state = sync->state;
    const AvReader *reader = &state->survey.reader;
    const Span span = sync->survey.span;
    CutLines cut = {0};
    /* So few codes are believed only with every bit checked. */
    if (!state->survey.codes || state->survey.width || reader->xy_seen != UINT8_MAX)
        return cut;
    uint64_t index = span.start;
    AvCode code;
    for (bool first = true; advs_av_find(sync, reader, &index, span.end, &code); first = false) {
        const unsigned flags = (code.flags ^ state->inversion) & (AV_V | AV_H);
        if (first && flags == AV_H)
            cut.first = (Span){span.start, index};
        index += reader->words;
        cut.last = (Span){flags ? span.end : index, span.end};
    }
    return cut;
}

/* Words with no active lines in them are passed over. */
static void survey(Sync *sync)
{
    AvState *state = sync->state;
    const AvSurvey *found = &state->survey;
    while (advs_survey_next(sync)) {
        state->unreadable = !advs_av_survey(sync, sync->survey.span, &state->survey);
        state->saw_codes |= found->codes >= CODES_OF_A_LINE;
        state->saw_active_codes |= found->active_codes >= CODES_OF_A_LINE;
        if (found->width && (found->active_codes >= ENOUGH_ACTIVE_CODES ||
                             (sync->survey.all_seen && found->codes >= CODES_OF_A_LINE))) {
            lock(sync);
            return;
        }
        if (advs_survey_widen(sync, LONGEST_LINE_SURVEY))
            continue;
        /* A lone code says more than HS only where the capture is too short for HS to repeat. */
        const bool lone_code = found->codes && !sync->timing &&
                               sync->window->end <= advs_longest_cut_line(&sync->setup->map);
        if (!state->saw_codes && !lone_code && hand_over(sync))
            return;
        advs_survey_pass(sync);
    }
}

static void make_line(Sync *sync, Line *line, uint64_t start, uint64_t end, unsigned flags)
{
    AvState *state = sync->state;
    const bool second = state->code_flags & AV_F;
    if (state->has_line && second != state->second_field)
        flags |= LINE_NEW_FIELD;
    state->has_line = true;
    state->second_field = second;
    state->in_line = state->reported_in_blanking = false;
    advs_sync_make_line(sync, line, start, end,
                        flags | LINE_FIELD_KNOWN | (second ? LINE_SECOND_FIELD : 0));
    line->number = state->number;
    state->number = 0;
}

/* Reads what BT.1120 puts after the EAV at index: the next line's number, and the CRC of the line
 * that it has closed, if any. */
static void read_trailer(Sync *sync, uint64_t index, Line *line)
{
    AvState *state = sync->state;
    const uint64_t at = index + state->survey.reader.words;
    Trailer trailer;
    state->number = 0;
    if (at + TRAILER_WORDS > sync->window->end ||
        !advs_read_trailer(&state->crc, advs_window_at(sync->window, at), &trailer))
        return;
    state->number = (uint16_t)trailer.number;
    const bool has_crc = trailer.crc[0] || trailer.crc[1];
    if (!line || !has_crc || line->length != state->width.value || line->length % 2)
        return;
    /* The CRC ties the pixels to the number after them, whatever was cut before them. */
    if (advs_line_crc_matches(&state->crc, line->words, (size_t)(at + 2 - line->start), &trailer))
        line->number = (uint16_t)(trailer.number - 1);
    else
        line->flags |= LINE_BAD_CRC;
}

/* Gives the line, if any, that the code at index closes. */
static bool close_stretch(Sync *sync, uint64_t index, bool is_eav, Line *line)
{
    AvState *state = sync->state;
    const uint64_t start = state->code_end, width = state->width.value;
    const bool repeated = state->has_code && state->survey.has_sav && state->survey.has_eav &&
                          is_eav == !!(state->code_flags & AV_H);
    if (index == start) {
        state->in_line = false;
        return false;
    }
    if (state->in_line && repeated) {
        make_line(sync, line, start, MIN(index, start + width), LINE_NO_EAV);
    } else if (state->in_line) {
        make_line(sync, line, start, index, 0);
        advs_steady_update(&state->width, line->length);
        state->stretches[state->code_flags & AV_H ? 1 : 0] =
            line->length == state->width.value ? line->length : 0;
        return true;
    } else if (repeated && !(state->code_flags & AV_V)) {
        make_line(sync, line, index - MIN(index - start, width), index, LINE_NO_SAV);
    } else {
        if (repeated && !state->reported_in_blanking)
            advs_post_event(sync->events, ADVS_EVENT_MISSING_CODE,
                            AT_POSITION(advs_window_position(sync->window, index)),
                            "an %s code is missing or broken in vertical blanking",
                            is_eav ? "SAV" : "EAV");
        state->reported_in_blanking |= repeated;
        sync->coming |= repeated ? LINE_NEW_FIELD : 0;
        if (state->has_code && !repeated && !is_eav && !(state->code_flags & AV_V))
            state->stretches[1] = index - start < width ? (uint32_t)(index - start) : 0;
        return false;
    }
    return true;
}

static void open_stretch(Sync *sync, uint64_t index, const AvCode *code)
{
    AvState *state = sync->state;
    if (code->corrected)
        advs_post_event(sync->events, ADVS_EVENT_CORRECTED_CODE,
                        AT_POSITION(advs_window_position(sync->window, index)),
                        "an AV code ends in 0x%02X, one bit away from 0x%02X, and was corrected",
                        code->xy, advs_av_xy(code->flags));
    state->has_code = true;
    state->code_flags = code->flags ^ state->inversion;
    state->code_end = sync->cursor = index + state->survey.reader.words;
    const bool opens_line = !(code->flags & AV_H) || !state->survey.has_sav;
    state->in_line = opens_line && !(state->code_flags & AV_V);
    if (opens_line && !state->in_line) {
        sync->coming |= LINE_NEW_FIELD;
        state->stretches[0] = state->stretches[1] = 0;
    }
}

/* False when no code is in sight. */
static bool find_code(Sync *sync, uint64_t end, AvCode *code)
{
    const AvState *state = sync->state;
    const Window *window = sync->window;
    const AvReader *reader = &state->survey.reader;
    const bool after_eav = state->code_flags & AV_H;
    if (state->has_code && state->stretches[after_eav] && sync->cursor == state->code_end) {
        const uint64_t expected = state->code_end + state->stretches[after_eav];
        const bool expects_eav = after_eav ? !state->survey.has_sav : state->survey.has_eav;
        if (!advs_window_settled(window, expected + reader->words))
            return false;
        if (expected + reader->words <= window->end &&
            advs_av_read(reader, &window->view, (size_t)(expected - window->first), code) &&
            !!(code->flags & AV_H) == expects_eav) {
            sync->cursor = expected;
            return true;
        }
    }
    return advs_av_find(sync, reader, &sync->cursor, end, code);
}

static bool next_line(Sync *sync, Line *line)
{
    AvState *state = sync->state;
    const Window *window = sync->window;
    if (!state->locked)
        survey(sync);
    while (state->locked) {
        const uint64_t code_words = state->survey.reader.words;
        const uint64_t give_up = state->code_end + 2 * (uint64_t)sync->max_line_words;
        const bool gives_up = state->has_code && window->end >= give_up;
        sync->keep_from = state->has_code ? state->code_end : sync->cursor;
        AvCode code;
        if (find_code(sync, gives_up ? give_up : window->end, &code)) {
            const uint64_t index = sync->cursor;
            if (!advs_window_settled(window, index + code_words + TRAILER_WORDS))
                return false;
            const bool closed = close_stretch(sync, index, code.flags & AV_H, line);
            if (state->checks_crc && (code.flags & AV_H))
                read_trailer(sync, index, closed && !(line->flags & LINE_FAULTY) ? line : NULL);
            open_stretch(sync, index, &code);
            if (closed)
                return true;
        } else if (gives_up || window->closed) {
            const bool has_line = state->in_line && window->end > state->code_end;
            if (has_line)
                make_line(sync, line, state->code_end,
                          MIN(window->end, state->code_end + state->width.value),
                          gives_up ? LINE_NO_EAV : LINE_CUT_END);
            sync->coming |= state->has_code && (state->code_flags & AV_V) ? LINE_NEW_FIELD : 0;
            state->has_code = state->in_line = false;
            if (has_line || !gives_up)
                return has_line;
        } else {
            sync->keep_from = state->has_code ? state->code_end : sync->cursor;
            return false;
        }
    }
    return false;
}

static void explain(const Sync *sync, AdvsError *error)
{
    const AvState *state = sync->state;
    const char *other_sync =
        "for other sync wire DE, or HS and VS; for bare pixels use `sync=none` with `size=WxH`";
    if (state->unreadable)
        advs_set_message(error, "AV codes cannot be read without the top four bits of the bus; %s",
                         other_sync);
    else if (state->saw_active_codes)
        advs_set_message(error, "the AV codes show no whole lines of a common length; capture for "
                                "longer, and wire LLC if the capture is oversampled");
    else if (state->saw_codes)
        advs_set_message(error, "the AV codes show only vertical blanking; capture for longer, or "
                                "check that the source is on and AV_INV_V is as on the chip");
    else
        advs_set_message(error,
                         "found no AV codes; check `mode` and `pins`, which 'advstream probe' can "
                         "suggest; %s",
                         other_sync);
}

const Scanner advs_av_scanner = {"av",    sizeof(AvState), init,   next_line,
                                 restart, find_cut_lines,  explain};
