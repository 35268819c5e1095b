#include "probe/video/framing.h"

const Timing *advs_framing_timing(const Framing *framing, int pair_words)
{
    const Timing *timing, *best = NULL;
    for (size_t i = 0; framing->hs.is_exact[0] && (timing = advs_timing_at(i)); i++) {
        const size_t lines = (size_t)advs_timing_v_total(timing);
        const size_t field = timing->flags & TIMING_INTERLACED ? lines / 2 : lines;
        if ((size_t)advs_timing_h_total(timing) * (size_t)pair_words != 2 * framing->period ||
            (framing->frame_lines && framing->frame_lines - field > 1))
            continue;
        if ((size_t)timing->h_sync * (size_t)pair_words == 2 * advs_hs_width(framing))
            return timing;
        best = best || !framing->frame_lines ? best : timing;
    }
    return best;
}

bool advs_is_standard_line(size_t width, size_t total)
{
    const Timing *timing;
    for (size_t i = 0; (timing = advs_timing_at(i)); i++) {
        if ((size_t)timing->width == width && advs_timing_repeats(timing) == 1 &&
            (!total || (size_t)advs_timing_h_total(timing) == total))
            return true;
    }
    return false;
}
