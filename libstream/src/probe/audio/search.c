/* Finds sound. Many buses have a clock, a strobe and data, so each finder wants positive evidence
 * in the data itself, in the rate or in the names, and otherwise offers nothing. */
#include "probe/search.h"

#include <stdlib.h>

#include "base/options.h"
#include "probe/audio/finders.h"
#include "probe/signals/rhythm.h"

enum { FEWEST_CYCLES = 2 };

static Wires study_wires(const Trace *samples, uint64_t free)
{
    Wires wires = {free};
    FOR_EACH_BIT (bit, free) {
        wires.period[bit] = advs_clock_period(samples, bit);
        if (wires.period[bit] > 0) {
            wires.clocks |= BIT(bit);
            continue;
        }
        const Rhythm rhythm = advs_find_rhythm(samples, bit, 0);
        wires.period[bit] = (double)rhythm.period;
        wires.repeats |= rhythm.is_steady && rhythm.count >= FEWEST_CYCLES ? BIT(bit) : 0;
    }
    wires.repeats |= wires.clocks;
    return wires;
}

static AdvsStatus read_given(AudioSearch *search, AdvsError *error)
{
    const AdvsOptions *options = search->scene->options;
    Port port;
    const AdvsStatus status = advs_port_load(&port, options, PROTOCOL_NONE, error);
    if (status != ADVS_OK && status != ADVS_ERR_OPTION)
        return status;
    search->given = status == ADVS_OK                      ? port.protocol
                    : advs_option_text(options, OPT_SLOTS) ? PROTOCOL_TDM
                                                           : PROTOCOL_NONE;
    return advs_scene_connect_range(search->scene, SIGNAL_SCLK, SIGNAL_LRCLK, &search->named,
                                    error);
}

static void find_sound(AudioSearch *search)
{
    Scene *scene = search->scene;
    const Protocol given = search->given;
    const bool any = given == PROTOCOL_NONE, is_first = !scene->report->result.candidate_count;
    const uint64_t biphase = advs_find_spdif(scene);
    const Wires wires = study_wires(&scene->samples, advs_scene_spare(scene) & ~biphase);
    if (given != PROTOCOL_SPDIF && given != PROTOCOL_DSD)
        advs_find_serial(search, &wires);
    if (!search->offered && (any || given == PROTOCOL_DSD))
        advs_find_dsd(search, &wires);
    /* Beside a clocked port, S/PDIF is another output and no rival reading. */
    const int clocked = search->offered;
    if (any || given == PROTOCOL_SPDIF)
        advs_offer_spdif(search, biphase);
    if (is_first)
        scene->report->first_is_clear =
            (clocked ? clocked : search->offered) == 1 && !search->in_doubt;
}

AdvsStatus advs_search_audio(Scene *scene, AdvsError *error)
{
    AudioSearch *search = calloc(1, sizeof(*search));
    if (!search)
        return FAIL_MEMORY(error);
    search->scene = scene;
    const AdvsStatus status = read_given(search, error);
    if (status == ADVS_OK)
        find_sound(search);
    free(search);
    return status;
}
