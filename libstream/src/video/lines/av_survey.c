#include "video/lines/av_survey.h"

#include "video/lines/tally.h"

enum { LINES_MEASURED = 64, PROTECTION_BITS = 0x0F, CONVINCING_CODES = 4 };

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

static void count_codes(const Sync *sync, uint64_t index, uint64_t end, AvSurvey *survey)
{
    const unsigned inversion = advs_av_inversion(&sync->setup->settings);
    /* Lengths of the stretches after an active SAV, and after an active EAV. */
    uint32_t lengths[2][LINES_MEASURED];
    size_t measured[2] = {0}, seen[2] = {0};
    uint64_t opened = 0;
    int open_kind = -1;
    for (AvCode code; advs_av_find(sync, &survey->reader, &index, end, &code); opened = index) {
        if (open_kind >= 0 && measured[open_kind] < LINES_MEASURED)
            lengths[open_kind][measured[open_kind]++] = (uint32_t)(index - opened);
        open_kind = (code.flags ^ inversion) & AV_V ? -1 : !!(code.flags & AV_H);
        survey->codes += !code.corrected;
        if (open_kind >= 0 && !code.corrected)
            seen[open_kind]++;
        index += survey->reader.words;
    }
    survey->active_codes = seen[0] + seen[1];
    survey->has_sav = seen[0] && 4 * seen[0] >= seen[1];
    /* A lone line ends in the EAV of a blanking line. */
    survey->has_eav = seen[1] ? 4 * seen[1] >= seen[0] : seen[0] == 1;
    const int kind = !survey->has_sav;
    const Tally usual = advs_tally(lengths[kind], measured[kind]);
    survey->width = 2 * usual.votes >= measured[kind] ? usual.value : 0;
}

static bool try_forms(const Sync *sync, uint64_t start, uint64_t end, uint64_t stuck,
                      AvSurvey *best)
{
    bool possible = false;
    for (AvForm form = 0; form < AV_FORM_COUNT; form++) {
        AvSurvey survey = {.stuck = stuck};
        if (!advs_av_reader_init(&survey.reader, &sync->setup->map, sync->wiring, form, stuck))
            continue;
        possible = true;
        count_codes(sync, start, end, &survey);
        /* A later, laxer reading has to do clearly better. */
        if (4 * survey.codes > 5 * best->codes)
            *best = survey;
        if (!survey.codes)
            continue;

        /* Some simple sources leave the protection bits at 0. */
        survey = (AvSurvey){.reader = survey.reader, .stuck = stuck};
        advs_av_reader_use_bits(&survey.reader, survey.reader.xy_seen & ~(unsigned)PROTECTION_BITS);
        if (survey.reader.xy_seen == 0xF0)
            count_codes(sync, start, end, &survey);
        if (survey.codes >= CONVINCING_CODES && 2 * survey.codes > 3 * best->codes)
            *best = survey;
    }
    return possible;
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

bool advs_av_survey(const Sync *sync, uint64_t start, uint64_t end, AvSurvey *survey)
{
    *survey = (AvSurvey){0};
    if (!try_forms(sync, start, end, 0, survey))
        return false;
    const uint64_t stuck = survey->codes < CONVINCING_CODES ? find_stuck_pins(sync, start, end) : 0;
    if (stuck && __builtin_popcountll(stuck) <= 2)
        try_forms(sync, start, end, stuck, survey);
    return true;
}
