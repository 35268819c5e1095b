/* Lists the layouts that are worth pricing. */
#include <string.h>

#include "base/options.h"
#include "probe/video/layout.h"

/* In bits a word: what the evidence must outweigh before we believe each thing. */
static const double ORIGIN_PRIORS[] = {0, 0.05, 0.2, 0.6};
static const double OTHER_CHIP_PRIOR = 0.5, SETTING_PRIOR = 0.7, DESCENDING_PRIOR = 0.1;

static const double SMOOTH_SHARE = 0.6; /* of a bit a word for each pin; noise takes about 1 */

static const char *const reorderings[] = {
    "PIXBUS_MSB_TO_LSB_REORDER=1",
    "OP_CH_SEL=0",
    "OP_CH_SEL=1",
    "OP_CH_SEL=2",
    "OP_CH_SEL=4",
    "OP_CH_SEL=5",
};

typedef struct Lister {
    VideoSearch *search;
    const Scene *scene;
    const PixelMode *mode; /* the one that the options give, else NULL */
    Chip chip;
    bool stated; /* "pins" or names say where the data is, so nothing else is tried */
    int inferred_depth[4];
} Lister;

typedef void (*Visitor)(Lister *lister, Layout *layout, const WiringRequest *request);

static void offer(Lister *lister, const Layout *base, LayoutOrigin origin, double prior)
{
    Layout layout = *base;
    const uint64_t used = advs_layout_mask(&layout);
    layout.origin = origin;
    layout.prior += ORIGIN_PRIORS[origin] + prior;
    if (used && !(used & ~lister->search->free))
        advs_rank_layout(lister->search, &layout);
}

static bool is_pin_name(const Channel *channel)
{
    const char *end = channel->name + channel->stem_length;
    return channel->index >= 0 && channel->stem_length && (end[-1] | 0x20) == 'p' &&
           (channel->stem_length == 1 || strchr("./|:", end[-2]));
}

static bool is_stated(const Scene *scene, uint64_t used, bool by_role)
{
    return by_role || advs_scene_pins_give_data(scene, SIGNAL_P0, SIGNAL_LLC - 1) ||
           (used && is_pin_name(advs_scene_channel(scene, advs_lowest_bit(used))));
}

uint64_t advs_stated_data(const Scene *scene)
{
    const ChipSettings settings = {(Chip)advs_option_int(scene->options, OPT_CHIP, CHIP_ADV7619)};
    const PixelMode *mode;
    uint64_t stated = 0;
    for (size_t i = 0; (mode = advs_pixel_mode_at(settings.chip, i)); i++) {
        Layout layout;
        BusRequest request;
        bool by_role;
        if (advs_pin_map_init(&layout.map, mode, &settings, NULL) != ADVS_OK)
            continue;
        advs_pin_map_request(&layout.map, &request);
        if (advs_scene_connect(scene, &request.wiring, &layout.hookup, &by_role, NULL) == ADVS_OK &&
            is_stated(scene, advs_layout_mask(&layout), by_role))
            stated |= advs_layout_mask(&layout);
    }
    return stated;
}

static void visit_declared(Lister *lister, Layout *layout, const WiringRequest *request)
{
    const Scene *scene = lister->scene;
    bool by_role;
    if (advs_check_pins(&scene->pins, request, &lister->search->misfit) != ADVS_OK ||
        advs_scene_connect(scene, request, &layout->hookup, &by_role, &lister->search->misfit) !=
            ADVS_OK ||
        ((layout->map.mode->flags & MODE_UNPUBLISHED) && !by_role))
        return;
    const bool stated = is_stated(scene, advs_layout_mask(layout), by_role);
    lister->stated |= stated;
    layout->implicit = true;
    if (!layout->setting || (stated && !by_role))
        offer(lister, layout, stated ? LAYOUT_STATED : LAYOUT_CONVENTIONAL, 0);
}

/* Pin n on channel n, or on bit n of a bus. */
static void visit_numbered(Lister *lister, Layout *layout, const WiringRequest *request)
{
    const Scene *scene = lister->scene;
    const SignalList *pins = &request->raw_layout;
    FOR_EACH_BIT (base, scene->traced) {
        const int channel = scene->report->channel_at[base];
        if (channel && advs_scene_channel(scene, base)->index != 0)
            continue;
        bool whole = true;
        for (int i = 0; i < pins->count; i++) {
            const int bit = advs_scene_bit_of(scene, channel + (int)pins->signals[i]);
            layout->hookup.bit[pins->signals[i]] = (int8_t)bit;
            whole &= bit >= 0;
        }
        if (whole)
            offer(lister, layout, LAYOUT_CONVENTIONAL, 0);
    }
}

/* The mode's pins in order on the free channels, up or down, flush with either end of those that
 * move. Pins that find no channel are the lowest. */
static void visit_adjacent(Lister *lister, Layout *layout, const WiringRequest *request)
{
    const VideoSearch *search = lister->search;
    const SignalList *pins = &request->raw_layout;
    const uint64_t ends[2] = {search->excerpt.moving, search->excerpt.busy};
    int8_t order[MAX_BITS];
    int count = 0;
    FOR_EACH_BIT (bit, search->free)
        order[count++] = (int8_t)bit;
    for (int way = 0; way < (ends[0] == ends[1] ? 4 : 8) && ends[way / 4]; way++) {
        const uint64_t span = ends[way / 4], below = BIT(advs_lowest_bit(span)) - 1;
        const int low = advs_count_bits(search->free & below);
        const int high = advs_count_bits(search->free << __builtin_clzll(span)) - 1;
        const bool descending = way & 2;
        const int first = way & 1 ? low : high - pins->count + 1;
        int missing = 0;
        for (int i = 0; i < pins->count; i++) {
            const int place = first + (descending ? pins->count - 1 - i : i);
            const bool exists = place >= 0 && place < count;
            layout->hookup.bit[pins->signals[i]] = (int8_t)(exists ? order[place] : -1);
            missing += !exists;
        }
        if (!missing || layout->map.words == QUAD)
            offer(lister, layout, LAYOUT_ADJACENT, descending ? DESCENDING_PRIOR : 0);
    }
}

static int middle_of(const Lanes *lanes, int lane)
{
    int sum = 0;
    for (int i = 0; i < lanes->lengths[lane]; i++)
        sum += lanes->bits[lane][i];
    return MAX_DEPTH * sum / lanes->lengths[lane];
}

/* Nothing in a picture says which colour is which, so follow the chip: blue lowest, red highest.
 * A lane with more probes than the others is green, as in 5-6-5. */
static void order_colours(const Lanes *lanes, int order[3])
{
    int rank[3] = {0};
    for (int lane = 0; lane < 3; lane++) {
        for (int other = 0; other < lane; other++)
            rank[middle_of(lanes, lane) < middle_of(lanes, other) ? other : lane]++;
    }
    for (int lane = 0; lane < 3; lane++)
        order[rank[lane] == 2 ? 2 : !rank[lane]] = lane;
    for (int plane = 1; plane < 3; plane++) {
        const int lane = order[plane];
        if (lanes->lengths[lane] >
            MAX(lanes->lengths[order[0]], lanes->lengths[order[3 - plane]])) {
            order[plane] = order[0];
            order[0] = lane;
        }
    }
}

static void visit_inferred(Lister *lister, Layout *layout, const WiringRequest *request)
{
    const PinMap *map = &layout->map;
    const int count = request->raw_layout.count / map->depth;
    const int busy = advs_count_bits(lister->search->excerpt.busy);
    if (count < 1 || count > 3 || count * map->words != map->sample_count ||
        lister->inferred_depth[count] ||
        (!lister->mode && map->depth < MAX_DEPTH && count * map->depth < busy))
        return;
    lister->inferred_depth[count] = map->depth;
    Lanes lanes;
    if (!advs_infer_lanes(&lanes, lister->search, count, map->words, map->depth))
        return;
    for (int turn = 0; turn < (count == 2 ? 2 : 1); turn++) {
        int order[3] = {turn, count == 2 && !turn, count == 2 && !turn};
        if (count == 3)
            order_colours(&lanes, order);
        advs_hookup_clear(&layout->hookup);
        for (const SamplePins *sample = map->samples; sample < map->samples + map->sample_count;
             sample++) {
            const int lane = order[sample->plane];
            for (int i = 0; i < lanes.lengths[lane]; i++)
                layout->hookup.bit[sample->bits[map->depth - 1 - i].pin] = lanes.bits[lane][i];
        }
        offer(lister, layout, LAYOUT_INFERRED, 0);
    }
}

static bool is_wanted(const Lister *lister, const PixelMode *mode)
{
    const AdvsOptions *options = lister->scene->options;
    if (advs_option_switch(options, OPT_AUX) != (mode->stream == STREAM_AUX) ||
        (advs_option_switch(options, OPT_YUV420) && mode->stream != STREAM_420))
        return false;
    if (!lister->mode)
        return !(mode->flags & MODE_UNPUBLISHED);
    /* OP_FORMAT_SEL does not say whether 0x54 carries 4:2:0. */
    return mode == lister->mode || (mode->code == lister->mode->code && mode->stream == STREAM_420);
}

static AdvsStatus load_settings(ChipSettings *settings, const Scene *scene, Chip chip,
                                const char *setting)
{
    AdvsOptions *options = advs_report_copy_options(scene->report, scene->options);
    advs_report_set(scene->report, options, "chip", advs_chip_name(chip));
    advs_report_set(scene->report, options, "set", setting);
    const AdvsStatus status =
        options ? advs_settings_load(settings, options, NULL) : ADVS_ERR_MEMORY;
    scene->report->out_of_memory |= status == ADVS_ERR_MEMORY;
    advs_options_free(&options);
    return status;
}

static void visit_modes(Lister *lister, Chip chip, const char *setting, Visitor visit)
{
    ChipSettings settings;
    const PixelMode *mode;
    const int edges = lister->search->clock_edges;
    if (load_settings(&settings, lister->scene, chip, setting) != ADVS_OK)
        return;
    for (size_t i = 0; (mode = advs_pixel_mode_at(chip, i)); i++) {
        Layout layout = {.chip = chip, .setting = setting};
        if (!is_wanted(lister, mode) ||
            advs_pin_map_init(&layout.map, mode, &settings, NULL) != ADVS_OK ||
            (edges && layout.map.ddr != (edges == 2)))
            continue;
        layout.prior =
            (chip != lister->chip ? OTHER_CHIP_PRIOR : 0) + (setting ? SETTING_PRIOR : 0);
        BusRequest request;
        advs_pin_map_request(&layout.map, &request);
        advs_hookup_clear(&layout.hookup);
        visit(lister, &layout, &request.wiring);
    }
}

static void visit_chips(Lister *lister, const ChipSettings *settings, Visitor visit)
{
    const AdvsOptions *options = lister->scene->options;
    visit_modes(lister, lister->chip, NULL, visit);
    const bool may_reorder = lister->chip < CHIP_ADV7802 &&
                             advs_setting(settings, "OP_CH_SEL", -1) < 0 &&
                             advs_setting(settings, "PIXBUS_MSB_TO_LSB_REORDER", -1) < 0;
    for (size_t i = 0; may_reorder && i < ARRAY_SIZE(reorderings); i++)
        visit_modes(lister, lister->chip, reorderings[i], visit);
    if (!lister->mode && !settings->any_given && !advs_option_text(options, OPT_CHIP))
        visit_modes(lister, CHIP_ADV7802, NULL, visit);
}

AdvsStatus advs_search_layouts(VideoSearch *search, AdvsError *error)
{
    const AdvsOptions *options = search->scene->options;
    VideoSetup setup;
    TRY(advs_settings_load(&setup.settings, options, error));
    Lister lister = {search, search->scene, .chip = setup.settings.chip};
    if (advs_video_setup_init(&setup, options, NULL) == ADVS_OK)
        lister.mode = setup.map.mode;
    search->ranking.count = 0;
    visit_chips(&lister, &setup.settings, visit_declared);
    if (lister.stated || advs_scene_pins_give_data(search->scene, SIGNAL_P0, SIGNAL_LLC - 1))
        return ADVS_OK;
    visit_chips(&lister, &setup.settings, visit_numbered);
    visit_modes(&lister, lister.chip, NULL, visit_adjacent);
    /* A usual wiring that gives a smooth picture is not to be bettered by shuffling its low bits.
     */
    const Layout *best = search->ranking.layouts;
    if (!search->ranking.count || best->origin != LAYOUT_CONVENTIONAL ||
        advs_blank_errors(search, best, UINT64_MAX) ||
        best->content > SMOOTH_SHARE * advs_count_bits(search->excerpt.busy))
        visit_modes(&lister, lister.chip, NULL, visit_inferred);
    return ADVS_OK;
}
