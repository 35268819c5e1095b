#include "video/lines/av_survey.h"

enum { LINES_MEASURED = 64 };

/* Fewer codes than this may be chance, once some of their bits go unchecked. */
enum { CONVINCING_CODES = 4 };

/* With more pins ignored, too little of a code is left. */
enum { MOST_STUCK_PINS = 2 };

/* A kind of code that is rarer than this, against the other kind, is chance or damage. */
enum { RAREST_KIND = 4 };

/* A laxer reading also finds what the stricter one does, so it has to find this many percent. */
enum { OTHER_FORM_PERCENT = 125, UNPROTECTED_PERCENT = 150 };

bool advs_av_find(const Sync *sync, const AvReader *reader, uint64_t *index, uint64_t end,
                  AvCode *code)
{
    const Window *window = sync->window;
    for (; *index + reader->words <= end; ++*index) {
        const size_t starts = (size_t)(end - *index) - reader->words + 1;
        const size_t skipped =
            sync->kernels.find_pair(&reader->opening, advs_window_at(window, *index), starts + 1);
        *index += skipped;
        if (skipped == starts)
            break;
        if (advs_av_read(reader, &window->view, (size_t)(*index - window->first), code))
            return true;
    }
    return false;
}

/* The length that at least half of them have, else 0. */
static uint32_t usual_length(uint32_t *lengths, size_t count)
{
    const Tally usual = advs_tally(lengths, count);
    return 2 * usual.votes >= count ? usual.value : 0;
}

static void count_codes(const Sync *sync, Span span, AvSurvey *survey)
{
    const unsigned inversion = advs_av_inversion(&sync->setup->settings);
    /* Lengths of the stretches after an active SAV, and after an active EAV. */
    uint32_t lengths[2][LINES_MEASURED];
    size_t measured[2] = {0}, seen[2] = {0};
    uint64_t index = span.start, opened = 0;
    int open_kind = -1;
    for (AvCode code; advs_av_find(sync, &survey->reader, &index, span.end, &code);
         opened = index) {
        if (open_kind >= 0 && measured[open_kind] < LINES_MEASURED)
            lengths[open_kind][measured[open_kind]++] = (uint32_t)(index - opened);
        open_kind = (code.flags ^ inversion) & AV_V ? -1 : !!(code.flags & AV_H);
        survey->codes += !code.corrected;
        if (open_kind >= 0 && !code.corrected)
            seen[open_kind]++;
        index += survey->reader.words;
    }
    survey->active_codes = seen[0] + seen[1];
    survey->has_sav = seen[0] && RAREST_KIND * seen[0] >= seen[1];
    /* A lone line ends in the EAV of a blanking line. */
    survey->has_eav = seen[1] ? RAREST_KIND * seen[1] >= seen[0] : seen[0] == 1;
    const uint32_t after_sav = usual_length(lengths[0], measured[0]),
                   after_eav = usual_length(lengths[1], measured[1]);
    survey->width = survey->has_sav ? after_sav : after_eav;
    if (survey->has_sav && survey->has_eav)
        survey->period = after_eav ? after_sav + after_eav + 2 * survey->reader.words : 0;
    else
        survey->period = survey->width + survey->reader.words;
}

static bool try_forms(const Sync *sync, Span span, uint64_t stuck, AvSurvey *best)
{
    const VideoSetup *setup = sync->setup;
    bool readable = false;
    for (AvForm form = 0; form < AV_FORM_COUNT; form++) {
        AvSurvey survey = {.stuck = stuck};
        if (!advs_av_form_possible(&setup->map, form) ||
            !advs_av_reader_init(&survey.reader, &setup->map, sync->wiring, form, stuck))
            continue;
        readable = true;
        count_codes(sync, span, &survey);
        if (100 * survey.codes > OTHER_FORM_PERCENT * best->codes)
            *best = survey;
        if (!survey.codes || (survey.reader.xy_seen & AV_FLAG_BITS) != AV_FLAG_BITS)
            continue;

        /* Some simple sources leave the protection bits at 0. */
        survey = (AvSurvey){.reader = survey.reader, .stuck = stuck};
        advs_av_reader_use_bits(&survey.reader, AV_FLAG_BITS);
        count_codes(sync, span, &survey);
        if (survey.codes >= CONVINCING_CODES &&
            100 * survey.codes > UNPROTECTED_PERCENT * best->codes)
            *best = survey;
    }
    return readable;
}

/* Every code takes each of its pins high and low, so one that never moves is stuck. */
static uint64_t find_stuck_pins(const Sync *sync, uint64_t start, uint64_t end)
{
    uint64_t still = 0;
    const PinMap *map = &sync->setup->map;
    for (int i = 0; i < map->sample_count; i++) {
        for (int bit = map->depth - 8; bit < map->depth; bit++)
            still |=
                advs_wire_mask(sync->wiring, (Signal)(SIGNAL_P0 + map->samples[i].bits[bit].pin));
    }
    const uint64_t first = advs_window_word(sync->window, start);
    while (still) {
        WordPattern pattern;
        advs_sync_watch(sync, &pattern, still);
        start = advs_sync_find_change(sync, &pattern, start, end, first);
        if (start == end)
            break;
        still &= ~(advs_window_word(sync->window, start) ^ first);
    }
    return still;
}

bool advs_av_survey(const Sync *sync, Span span, AvSurvey *survey)
{
    *survey = (AvSurvey){0};
    if (!try_forms(sync, span, 0, survey))
        return false;
    const uint64_t stuck =
        survey->codes < CONVINCING_CODES ? find_stuck_pins(sync, span.start, span.end) : 0;
    if (stuck && __builtin_popcountll(stuck) <= MOST_STUCK_PINS)
        try_forms(sync, span, stuck, survey);
    return true;
}
