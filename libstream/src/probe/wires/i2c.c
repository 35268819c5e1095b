/* Finds SCL and SDA: between a start and the next start or stop, the clock ticks in nines. */
#include "probe/pins_text.h"
#include "probe/search.h"

enum { MOST_CHANNELS = 16, MOST_CONDITIONS = 256 };

typedef struct Traffic {
    int whole, broken; /* transfers */
    int data_edges;    /* while the clock is low */
    size_t first;      /* where the first whole one starts */
    size_t end;
} Traffic;

static Traffic follow(const Trace *samples, int scl, int sda)
{
    Traffic traffic = {0};
    size_t start = 0;
    int ticks = -1, conditions = 0;
    for (size_t i = 1; i < samples->count && conditions < MOST_CONDITIONS; i++) {
        const uint64_t word = samples->words[i], changed = word ^ samples->words[i - 1];
        traffic.data_edges += (changed >> sda & 1) && !(word >> scl & 1);
        if (!(changed & (BIT(scl) | BIT(sda))) || !(word >> scl & 1))
            continue;
        if (changed >> scl & 1) {
            ticks += ticks >= 0;
            continue;
        }
        conditions++;
        if (ticks > 1 && ticks % 9 == 1 && !traffic.whole++) {
            traffic.first = start;
            traffic.end = i;
        }
        traffic.broken += ticks >= 0 && (ticks < 9 || ticks % 9 != 1);
        ticks = word >> sda & 1 ? -1 : 0;
        start = i;
    }
    return traffic;
}

AdvsStatus advs_search_i2c(Scene *scene, AdvsError *error)
{
    const Trace *samples = &scene->samples;
    const uint64_t free = advs_scene_spare(scene);
    Hookup named, hookup;
    TRY(advs_scene_connect_range(scene, SIGNAL_SCL, SIGNAL_SDA, &named, error));
    advs_hookup_clear(&hookup);
    const uint64_t any = advs_count_bits(free) <= MOST_CHANNELS ? free : 0;
    const uint64_t clocks = named.bit[SIGNAL_SCL] < 0 ? any : BIT(named.bit[SIGNAL_SCL]);
    const uint64_t lines = named.bit[SIGNAL_SDA] < 0 ? any : BIT(named.bit[SIGNAL_SDA]);
    Traffic best = {0};
    int buses = 0;
    FOR_EACH_BIT (scl, clocks) {
        FOR_EACH_BIT (sda, lines & ~BIT(scl)) {
            if (samples->edges[sda] > samples->edges[scl] || samples->edges[sda] < 4)
                continue;
            const Traffic traffic = follow(samples, scl, sda);
            if (traffic.whole <= traffic.broken || traffic.data_edges < 2 * traffic.whole)
                continue;
            hookup.bit[SIGNAL_SCL] = (int8_t)scl;
            hookup.bit[SIGNAL_SDA] = (int8_t)sda;
            Report *report = scene->report;
            AdvsOptions *options = advs_report_copy_options(report, scene->options);
            PinsText pins = {scene, &hookup};
            advs_pins_text_add_signals(&pins, SIGNAL_SCL, SIGNAL_SDA, &named);
            advs_pins_text_apply(&pins, options, false);
            advs_report_candidate(report, ADVS_PROBE_I2C, options,
                                  advs_text(report, "I2C, with SCL on %s and SDA on %s",
                                            advs_scene_name(scene, scl),
                                            advs_scene_name(scene, sda)));
            advs_scene_claim(scene, &hookup);
            best = buses++ ? best : traffic;
            if (report->result.candidate_count == (size_t)buses)
                report->first_is_clear = buses == 1;
        }
    }
    if (buses) {
        const uint64_t start = advs_trace_position(samples, best.first - 1);
        const double span = (double)(advs_trace_position(samples, best.end) - start);
        advs_scene_set_view(scene, start, 4 * span, start, span);
    }
    return ADVS_OK;
}
