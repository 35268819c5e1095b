#include "probe/video/waveforms.h"

#include "base/options.h"

static AdvsWaveform *read_plane(const VideoSearch *search, const Layout *layout, int plane)
{
    const Framing *framing = &search->framing;
    const PinMap *map = &layout->map;
    const uint64_t *line = search->words->words + framing->starts[framing->line_count / 2];
    const size_t groups = framing->width / (size_t)map->words,
                 each = (size_t)advs_plane_samples(map, plane);
    AdvsWaveform *waveform = advs_report_alloc(search->scene->report, sizeof(*waveform));
    uint16_t *values = advs_report_alloc(search->scene->report, groups * each * sizeof(*values));
    if (!waveform || !values)
        return NULL;
    FOR_EACH_SAMPLE (sample, map) {
        for (size_t group = 0; sample->plane == plane && group < groups; group++)
            values[group * each + (size_t)sample->index] =
                (uint16_t)advs_sample_value(layout, sample, line + group * (size_t)map->words);
    }
    *waveform = (AdvsWaveform){NULL, values, groups * each, (1 << map->depth) - 1};
    return waveform;
}

void advs_add_waveforms(AdvsCandidate *candidate, const VideoSearch *search, const Layout *layout,
                        bool is_ycbcr)
{
    static const char *const names[2][MAX_LANES] = {{"G", "B", "R"}, {"Y", "Cb", "Cr"}};
    const PinMap *map = &layout->map;
    const char *colorspace = advs_option_text(candidate->options, OPT_COLORSPACE);
    const bool is_gray = map->sampling == SAMPLING_GRAY;
    const bool is_rgb = map->sampling == SAMPLING_444 &&
                        (colorspace ? strstr(colorspace, "rgb") != NULL : !is_ycbcr);
    const bool is_full = is_rgb || is_gray ? !colorspace || !strstr(colorspace, "limited")
                                           : colorspace && strstr(colorspace, "full");
    const AdvsWaveform **list =
        advs_report_alloc(search->scene->report, MAX_LANES * sizeof(const AdvsWaveform *));
    for (int plane = 0; plane < advs_plane_count(map); plane++) {
        AdvsWaveform *waveform = list ? read_plane(search, layout, plane) : NULL;
        if (!waveform)
            return;
        const int shift = map->depth - BYTE_BITS;
        waveform->name = map->sampling == SAMPLING_420 && plane ? "C" : names[!is_rgb][plane];
        waveform->low = is_full ? 0 : BLACK << shift;
        waveform->high =
            is_full ? waveform->most : (plane && !is_rgb ? MOST_CHROMA : WHITE) << shift;
        list[is_rgb ? (plane + 1) % MAX_LANES : plane] = waveform;
    }
    candidate->waveforms = list;
    candidate->waveform_count = (size_t)advs_plane_count(map);
}
