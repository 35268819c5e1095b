#include "probe/video/command.h"

#include <math.h>

#include "base/options.h"
#include "probe/pins_text.h"

enum { WIDEST_STANDARD_DEFINITION = 1024 };

/* Stands in where a file has no rate, and its lines no standard's. */
static const double NOMINAL_PIXEL_CLOCK = 27e6;

Hookup advs_full_hookup(const VideoFind *find, const Layout *layout)
{
    const Hookup *syncs = &find->search.framing.hookup;
    Hookup hookup = layout->hookup;
    hookup.inverted |= syncs->inverted;
    hookup.bit[SIGNAL_LLC] = (int8_t)find->clocked.bit;
    memcpy(hookup.bit + SIGNAL_DE, syncs->bit + SIGNAL_DE, SYNC_PINS);
    return hookup;
}

/* How many of a role's pins have a channel, if they are its top ones; else 0. */
static int top_wired(const Hookup *hookup, const SignalList *pins)
{
    int count = 0;
    while (count < pins->count && hookup->bit[pins->signals[count]] >= 0)
        count++;
    for (int i = count; i < pins->count; i++)
        count = hookup->bit[pins->signals[i]] >= 0 ? 0 : count;
    return count;
}

static bool is_one_bus(const PinsText *pins, const SignalList *signals)
{
    const Scene *scene = pins->scene;
    const Net *net = advs_scene_net(scene, pins->hookup->bit[signals->signals[0]]);
    bool is_one = net->width == signals->count;
    for (int i = 0; is_one && i < signals->count; i++)
        is_one = scene->channel_at[pins->hookup->bit[signals->signals[i]]] ==
                 net->channels[net->width - 1 - i];
    return is_one;
}

static void write_data_pins(PinsText *pins, const PinMap *map)
{
    static const Role lanes[][3] = {{ROLE_Y}, {ROLE_Y, ROLE_C}, {ROLE_R, ROLE_G, ROLE_B}};
    BusRequest request;
    advs_pin_map_request(map, &request);
    const SignalList *roles = request.wiring.roles;
    const int count = map->sample_count / map->words;
    bool by_role = count <= MAX_LANES && count * map->depth == roles[ROLE_DATA].count;
    const bool is_chipless = map->mode->code == NO_MODE_CODE;
    const int wired = top_wired(pins->hookup, &roles[ROLE_DATA]);
    if (wired &&
        (is_chipless || (wired == roles[ROLE_DATA].count && is_one_bus(pins, &roles[ROLE_DATA])))) {
        advs_pins_text_add(pins, advs_role_name(ROLE_DATA), roles[ROLE_DATA].signals, wired);
        return;
    }
    for (int i = 0; by_role && i < count; i++)
        by_role = top_wired(pins->hookup, &roles[lanes[count - 1][i]]) > 0;
    for (int i = 0; by_role && i < count; i++) {
        const SignalList *lane = &roles[lanes[count - 1][i]];
        const bool is_data = count == 1 && memcmp(lane, &roles[ROLE_DATA], sizeof(*lane)) == 0;
        advs_pins_text_add(pins, advs_role_name(is_data ? ROLE_DATA : lanes[count - 1][i]),
                           lane->signals, top_wired(pins->hookup, lane));
    }
    for (int high = PIXEL_PIN_COUNT - 1, length; !by_role && high >= 0; high -= length + 1) {
        Signal run[PIXEL_PIN_COUNT];
        for (length = 0; length <= high && pins->hookup->bit[high - length] >= 0; length++)
            run[length] = (Signal)(SIGNAL_P0 + high - length);
        Report *report = pins->scene->report;
        if (length)
            advs_pins_text_add(pins,
                               length == 1 ? advs_text(report, "P%d", high)
                                           : advs_text(report, "P%d:%d", high, run[length - 1]),
                               run, length);
    }
}

/* Whether a decoder finds the layout's data pins from the user's options alone. */
static bool is_implicit(const Scene *scene, const Layout *layout)
{
    BusRequest request;
    Hookup found;
    advs_pin_map_request(&layout->map, &request);
    return advs_scene_connect(scene, &request.wiring, &found, NULL, NULL) == ADVS_OK &&
           memcmp(found.bit, layout->hookup.bit, PIXEL_PIN_COUNT) == 0;
}

static bool is_same_wire(const Scene *scene, const Connections *named, Signal signal, int bit)
{
    const int channel = named->channel[signal];
    return channel >= 0 && bit >= 0 &&
           scene->survey->inventory.net_of[channel]->original ==
               advs_scene_net(scene, bit)->original;
}

static void set_pins(AdvsOptions *options, const VideoFind *find, const Layout *layout, bool by_bit)
{
    const Scene *scene = &find->scene;
    const Survey *survey = scene->survey;
    Hookup hookup = advs_full_hookup(find, layout), known;
    Connections named;
    advs_hookup_clear(&known);
    if (by_bit)
        hookup.bit[SIGNAL_LLC] = -1;
    const bool has_names = !by_bit && advs_survey_connect_range(survey, SIGNAL_LLC, SIGNAL_FIELD,
                                                                &named, NULL) == ADVS_OK;
    bool adds = false;
    for (Signal signal = SIGNAL_LLC; signal <= SIGNAL_FIELD; signal++) {
        const int channel = has_names ? named.channel[signal] : -1;
        /* AV codes need no sync pin, and an FPGA's analyzer shows its own clock as still. */
        const bool is_harmless = signal == SIGNAL_LLC
                                     ? channel >= 0 && hookup.bit[signal] < 0 && survey->on_chip &&
                                           survey->inventory.net_of[channel]->character == NET_STILL
                                     : find->search.framing.sync == SYNC_AV;
        if (is_harmless)
            hookup.bit[signal] = -1;
        else if (channel >= 0)
            known.bit[signal] = is_same_wire(scene, &named, signal, hookup.bit[signal])
                                    ? hookup.bit[signal]
                                    : OUTSIDE_SCENE;
        hookup.inverted |=
            channel >= 0 && named.inverted[signal] ? advs_mask_of(known.bit[signal]) : 0;
        adds |= hookup.bit[signal] != known.bit[signal];
    }
    PinsText pins = {scene, &hookup, by_bit};
    /* A raw file's default layout depends on which other channels are wired. */
    const bool spell_out = by_bit || !is_implicit(scene, layout) ||
                           (adds && survey->channels.unnamed && !find->tap.is_given);
    if (spell_out)
        write_data_pins(&pins, &layout->map);
    FOR_EACH_BIT (bit, advs_layout_mask(layout))
        pins.highest_number = MAX(pins.highest_number, advs_scene_channel(scene, bit)->number);
    for (Signal signal = SIGNAL_LLC; spell_out && signal <= SIGNAL_FIELD; signal++) {
        const bool was_declined = has_names && named.unwired[signal];
        known.bit[signal] = hookup.bit[signal] >= 0 ? -1
                            : was_declined          ? OUTSIDE_SCENE
                                                    : known.bit[signal];
    }
    advs_pins_text_add_signals(&pins, SIGNAL_LLC, SIGNAL_FIELD, &known);
    advs_pins_text_apply(&pins, options, spell_out);
    if (has_names && find->search.framing.sync == SYNC_AV && named.channel[SIGNAL_DE] >= 0)
        advs_report_set(scene->report, options, "sync", "av");
}

bool advs_needs_pixel_clock(const VideoFind *find)
{
    return find->clocked.bit < 0 && find->pace.period != find->scene.survey->sample_step &&
           !advs_option_text(find->scene.options, OPT_PIXEL_CLOCK);
}

static void set_pixel_clock(AdvsOptions *options, const VideoFind *find, const PinMap *map)
{
    Report *report = find->scene.report;
    const Framing *framing = &find->search.framing;
    const double period = find->pace.period * (map->ddr ? 2 : 1);
    double rate = find->scene.samples.rate;
    if (rate <= 0) {
        const Timing *timing = advs_layout_timing(framing, map);
        rate = period * (timing ? timing->pixel_clock_khz * 1e3 * map->words / map->pixels
                                : NOMINAL_PIXEL_CLOCK);
        advs_report_set(report, options, "sample-rate", advs_text(report, "%lld", llround(rate)));
    }
    advs_report_set(report, options, "pixel-clock",
                    advs_text(report, "%lld", llround(rate / period)));
}

AdvsOptions *advs_video_options(const VideoFind *find, const Layout *layout, bool is_ycbcr,
                                bool by_bit)
{
    const Scene *scene = &find->scene;
    const Framing *framing = &find->search.framing;
    const PinMap *map = &layout->map;
    Report *report = scene->report;
    AdvsOptions *options = advs_report_copy_options(report, scene->options);
    if (!options)
        return NULL;
    if ((int)layout->chip != advs_option_int(options, OPT_CHIP, CHIP_ADV7619))
        advs_report_set(report, options, "chip", advs_chip_name(layout->chip));
    if (!advs_option_text(options, OPT_MODE) && !scene->survey->completing)
        advs_report_set(report, options, "mode",
                        map->mode->name && map->mode->stream == STREAM_MAIN
                            ? map->mode->name
                            : advs_mode_label(map->mode).text);
    advs_report_set(report, options, "yuv420", map->mode->stream == STREAM_420 ? "true" : NULL);
    advs_report_set(report, options, "set", layout->setting);
    advs_report_set(report, options, "order", layout->luma_first ? "yuyv" : NULL);
    if (framing->sync == SYNC_HV && !advs_option_text(options, OPT_TIMING) &&
        !advs_option_text(options, OPT_RASTER)) {
        const Timing *timing = advs_layout_timing(framing, map);
        advs_report_set(report, options, timing ? "timing" : "raster",
                        timing ? timing->name : "true");
    }
    if (is_ycbcr && !advs_option_text(options, OPT_COLORSPACE) && !scene->survey->completing)
        advs_report_set(report, options, "colorspace",
                        advs_words_to_pixels(map, (uint32_t)framing->width) >
                                WIDEST_STANDARD_DEFINITION
                            ? "709"
                            : "601");
    if (!by_bit && advs_needs_pixel_clock(find))
        set_pixel_clock(options, find, map);
    set_pins(options, find, layout, by_bit);
    return options;
}
