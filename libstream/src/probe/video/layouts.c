#include "probe/video/layouts.h"

#include "base/options.h"
#include "probe/video/lanes.h"
#include "probe/video/ranking.h"

/* In bits a word: what the evidence must outweigh before we believe each thing. */
static const double ORIGIN_PRIORS[] = {0, 0.05, 0.2, 0.6};
static const double OTHER_CHIP_PRIOR = 0.5, SETTING_PRIOR = 0.7, DESCENDING_PRIOR = 0.1,
                    PART_OF_BUS_PRIOR = 0.1, RARE_MODE_PRIOR = 0.2, AGAINST_NAME_PRIOR = 1;
/* Parts of the content's cost. A reading with more freedom fits any picture a little better, and
 * cutting a sample into narrow lanes hides its roughness most of all. */
static const double RARITY = 0.12, PACKED_RARITY = 0.45;

static const double TOGETHER_SHARE = 0.6; /* the correlation of the lanes' steps */

static const char *const reorderings[] = {
    "PIXBUS_MSB_TO_LSB_REORDER=1",
    "OP_CH_SEL=0",
    "OP_CH_SEL=1",
    "OP_CH_SEL=2",
    "OP_CH_SEL=4",
    "OP_CH_SEL=5",
};

/* The bits of red, green and blue on one narrow bus. */
static const uint8_t packings[][MAX_LANES] = {{1, 1, 1}, {2, 2, 2}, {3, 3, 2}, {3, 3, 3},
                                              {4, 4, 4}, {5, 5, 5}, {5, 6, 5}, {6, 6, 6}};

typedef struct Lister {
    VideoSearch *search;
    const Scene *scene;
    const Tap *tap;
    const PixelMode *mode; /* the one that the options give, else NULL */
    Chip chip;
    bool stated; /* "pins" or names say where the data is, so nothing else is tried */
    bool is_called_rgb;
    int inferred_depth[MAX_LANES + 1];
    /* The tap's channels, as though the capture held nothing else, and their bits. */
    Channels channels;
    Channel list[MAX_BITS];
    int8_t bits[MAX_BITS];
} Lister;

typedef void (*Visitor)(Lister *lister, Layout *layout, const WiringRequest *request);

static void start_lister(Lister *lister, const Scene *scene, const Tap *tap)
{
    lister->scene = scene;
    lister->tap = tap;
    lister->channels = scene->survey->channels;
    lister->channels.list = lister->list;
    lister->channels.count = (size_t)tap->data.count;
    for (int i = 0; i < tap->data.count; i++) {
        lister->list[i] = scene->survey->channels.list[tap->data.channels[i]];
        lister->bits[i] = (int8_t)advs_scene_bit_of(scene, tap->data.channels[i]);
    }
    lister->is_called_rgb = tap->kind == TAP_BUS && strstr(tap->lanes[0]->name.letters, "rgb");
}

static void offer(Lister *lister, const Layout *base, LayoutOrigin origin, double prior)
{
    Layout layout = *base;
    const uint64_t used = advs_layout_mask(&layout);
    layout.origin = origin;
    layout.prior += ORIGIN_PRIORS[origin] + prior;
    if (used && !(used & ~lister->search->free))
        advs_rank_layout(lister->search, &layout);
}

/* Wires the layout as "pins" and the names say. Gives how far that can be trusted; LAYOUT_INFERRED
 * if they do not wire it. */
static LayoutOrigin wire_by_name(const Lister *lister, Layout *layout, WiringRequest request,
                                 bool *by_role, AdvsError *error)
{
    const Pins *pins = &lister->scene->survey->pins;
    Connections wired;
    for (Signal signal = SIGNAL_LLC; signal <= SIGNAL_FIELD; signal++)
        request.wanted[signal] = false;
    if (advs_check_pins(pins, &request, error) != ADVS_OK ||
        advs_connect(&wired, pins, &lister->channels, &request, error) != ADVS_OK ||
        ((layout->map.mode->flags & MODE_UNPUBLISHED) && !wired.by_role))
        return LAYOUT_INFERRED;
    int count = 0, any = 0;
    for (Signal pin = SIGNAL_P0; pin < SIGNAL_LLC; pin++) {
        if (wired.channel[pin] < 0)
            continue;
        layout->hookup.bit[pin] = lister->bits[any = wired.channel[pin]];
        layout->hookup.inverted |= wired.inverted[pin] ? advs_mask_of(lister->bits[any]) : 0;
        count++;
    }
    *by_role = wired.by_role;
    const bool is_whole = count == request.roles[ROLE_DATA].count;
    const bool is_chipless = layout->map.mode->code == NO_MODE_CODE;
    /* A lane's few probes are its top bits, not those of two pixels. */
    if (wired.by_role && request.samples_per_role > 1 && !is_whole && !lister->mode)
        return LAYOUT_INFERRED;
    if (wired.by_role || lister->tap->is_given ||
        (advs_is_pin_name(&lister->list[any]) &&
         (!is_chipless || count == (int)lister->channels.count)))
        return LAYOUT_STATED;
    return is_whole || lister->mode || lister->channels.unnamed ? LAYOUT_CONVENTIONAL
                                                                : LAYOUT_INFERRED;
}

uint64_t advs_stated_data(const Scene *scene, const Tap *tap)
{
    const ChipSettings settings = {(Chip)advs_option_int(scene->options, OPT_CHIP, CHIP_ADV7619)};
    Lister lister = {0};
    const PixelMode *mode;
    uint64_t stated = 0;
    start_lister(&lister, scene, tap);
    for (size_t i = 0; (mode = advs_pixel_mode_at(settings.chip, i)); i++) {
        Layout layout;
        BusRequest request;
        bool by_role;
        advs_hookup_clear(&layout.hookup);
        if (advs_pin_map_init(&layout.map, mode, &settings, NULL) != ADVS_OK)
            continue;
        advs_pin_map_request(&layout.map, &request);
        if (wire_by_name(&lister, &layout, request.wiring, &by_role, NULL) == LAYOUT_STATED)
            stated |= advs_layout_mask(&layout);
    }
    return stated;
}

static void visit_declared(Lister *lister, Layout *layout, const WiringRequest *request)
{
    bool by_role = false;
    const LayoutOrigin origin =
        wire_by_name(lister, layout, *request, &by_role, &lister->search->misfit);
    lister->stated |= origin == LAYOUT_STATED;
    if (origin != LAYOUT_INFERRED && (!layout->setting || (origin == LAYOUT_STATED && !by_role)))
        offer(lister, layout, origin, 0);
}

/* Puts count of the tap's channels, from first up, on the top of a role's pins. */
static bool wire_role(const Lister *lister, Layout *layout, const WiringRequest *request, Role role,
                      int first, int count)
{
    const SignalList *pins = &request->roles[role];
    for (int i = 0; i < count && count <= pins->count; i++)
        layout->hookup.bit[pins->signals[i]] = lister->bits[first + count - 1 - i];
    return count <= pins->count && request->samples_per_role <= 1;
}

static void visit_lanes(Lister *lister, Layout *layout, const WiringRequest *request)
{
    const Tap *tap = lister->tap;
    const Role first_role = tap->kind == TAP_YC ? ROLE_Y : ROLE_R;
    bool fits = lister->mode || !layout->rarity;
    for (int i = 0, first = 0; i < MAX_LANES && tap->lanes[i]; first += tap->lanes[i++]->width)
        fits &=
            wire_role(lister, layout, request, (Role)(first_role + i), first, tap->lanes[i]->width);
    if (fits)
        offer(lister, layout, tap->kind == TAP_LANES ? LAYOUT_ADJACENT : LAYOUT_STATED, 0);
}

/* Whether the three lanes rise and fall together, as colours do and the parts of a number do not.
 */
static bool move_together(const Excerpt *excerpt, const Layout *layout)
{
    double products[MAX_LANES] = {0}, squares[MAX_LANES] = {0};
    for (int segment = 0; segment < MIN(excerpt->segment_count, QUICK_SEGMENTS); segment++) {
        int before[MAX_LANES], pixel[MAX_LANES];
        advs_read_pixel(layout, excerpt->words[segment], before);
        for (int i = QUAD; i < excerpt->length; i += QUAD, memcpy(before, pixel, sizeof(pixel))) {
            advs_read_pixel(layout, excerpt->words[segment] + i, pixel);
            for (int plane = 0; plane < MAX_LANES; plane++) {
                const int next = (plane + 1) % MAX_LANES, step = pixel[plane] - before[plane];
                products[plane] += step * (pixel[next] - before[next]);
                squares[plane] += step * step;
            }
        }
    }
    return products[0] + products[1] + products[2] >
           TOGETHER_SHARE * (squares[0] + squares[1] + squares[2]);
}

/* Red, green and blue of a few bits each on one bus, as LCDs and small designs have them. */
static void visit_packed(Lister *lister, Layout *layout, const WiringRequest *request)
{
    const bool is_plain = layout->map.depth == BYTE_BITS && !layout->rarity;
    for (size_t i = 0; i < ARRAY_SIZE(packings) && is_plain; i++) {
        const uint8_t *bits = packings[i];
        advs_hookup_clear(&layout->hookup);
        const int width = bits[0] + bits[1] + bits[2], spare = lister->tap->data.count - width;
        /* Five bits each leave the top one of sixteen over. */
        const bool fits =
            !spare || (spare == 1 && (width + 1) % BYTE_BITS == 0 &&
                       !(lister->search->excerpt.moving & advs_mask_of(lister->bits[width])));
        if (!fits || !wire_role(lister, layout, request, ROLE_B, 0, bits[2]) ||
            !wire_role(lister, layout, request, ROLE_G, bits[2], bits[1]) ||
            !wire_role(lister, layout, request, ROLE_R, bits[2] + bits[1], bits[0]))
            continue;
        layout->rarity = lister->is_called_rgb || lister->mode             ? 0
                         : move_together(&lister->search->excerpt, layout) ? RARITY
                                                                           : PACKED_RARITY;
        offer(lister, layout, LAYOUT_CONVENTIONAL, lister->is_called_rgb ? 0 : RARE_MODE_PRIOR);
    }
}

/* Pin n on channel n, or on bit n of a bus. */
static void visit_numbered(Lister *lister, Layout *layout, const WiringRequest *request)
{
    const SignalList *pins = &request->raw_layout;
    const int count = lister->tap->data.count, highest = (int)pins->signals[pins->count - 1];
    for (int base = 0; base + highest < count && layout->map.mode->code != NO_MODE_CODE; base++) {
        if (base && lister->list[base].index != 0)
            continue;
        for (int i = 0; i < pins->count; i++)
            layout->hookup.bit[pins->signals[i]] = lister->bits[base + (int)pins->signals[i]];
        offer(lister, layout, LAYOUT_CONVENTIONAL, 0);
    }
}

/* The tap's bits that are free, in its order, and the first and last places of these among them. */
typedef struct Row {
    int8_t bits[MAX_BITS];
    int count, low, high;
} Row;

static Row list_row(const Lister *lister, uint64_t span)
{
    Row row = {.low = -1};
    for (int i = 0; i < lister->tap->data.count; i++) {
        const uint64_t own = advs_mask_of(lister->bits[i]) & lister->search->free;
        row.low = row.low < 0 && (own & span) ? row.count : row.low;
        row.high = own & span ? row.count : row.high;
        if (own)
            row.bits[row.count++] = lister->bits[i];
    }
    return row;
}

/* One lane on the whole of a bus, or on the loose probes that move. */
static void offer_gray(Lister *lister, Layout *layout, const WiringRequest *request)
{
    const SignalList *pins = &request->roles[ROLE_DATA];
    const bool is_bus = lister->tap->kind == TAP_BUS;
    const Row row = list_row(lister, is_bus ? UINT64_MAX : lister->search->excerpt.moving);
    const int count = row.high - row.low + 1;
    for (int way = 0; row.low >= 0 && count <= pins->count && way < (is_bus ? 1 : 2); way++) {
        for (int i = 0; i < count; i++)
            layout->hookup.bit[pins->signals[i]] = row.bits[way ? row.low + i : row.high - i];
        offer(lister, layout, is_bus ? LAYOUT_CONVENTIONAL : LAYOUT_ADJACENT,
              way ? DESCENDING_PRIOR : 0);
    }
}

/* The mode's pins in order on the free channels, flush with either end of those that move; on loose
 * probes, downward too. Pins that find no channel are the lowest. */
static void visit_adjacent(Lister *lister, Layout *layout, const WiringRequest *request)
{
    const Excerpt *excerpt = &lister->search->excerpt;
    const SignalList *pins = &request->raw_layout;
    const bool is_bus = lister->tap->kind == TAP_BUS;
    const uint64_t spans[] = {excerpt->moving,
                              excerpt->busy == excerpt->moving ? 0 : excerpt->busy};
    if (layout->map.sampling == SAMPLING_GRAY) {
        offer_gray(lister, layout, request);
        return;
    }
    /* So few probes beside HS and VS are a home computer's, not part of a lane. */
    if (lister->search->framing.is_raster && !is_bus && !lister->mode &&
        advs_count_bits(excerpt->moving) < BYTE_BITS / 2)
        return;
    for (size_t span = 0; span < ARRAY_SIZE(spans) && spans[span]; span++) {
        const Row row = list_row(lister, spans[span]);
        for (int way = 0; way < (is_bus ? 2 : 4); way++) {
            const bool from_low = way % 2, descending = way / 2;
            /* Within a bus, lanes start at whole bytes or at its ends. */
            const int low = is_bus ? row.low / BYTE_BITS * BYTE_BITS : row.low;
            const int high = is_bus ? MIN(row.high | (BYTE_BITS - 1), row.count - 1) : row.high;
            const int first = from_low ? low : high - pins->count + 1;
            int missing = 0;
            for (int i = 0; i < pins->count; i++) {
                const int place = first + (descending ? pins->count - 1 - i : i);
                const bool exists = place >= 0 && place < row.count;
                layout->hookup.bit[pins->signals[i]] = (int8_t)(exists ? row.bits[place] : -1);
                missing += !exists;
            }
            if (!missing ||
                (advs_is_one_lane(&layout->map) && pins->count - missing >= BYTE_BITS / 2))
                offer(lister, layout, is_bus && !missing ? LAYOUT_CONVENTIONAL : LAYOUT_ADJACENT,
                      is_bus       ? PART_OF_BUS_PRIOR
                      : descending ? DESCENDING_PRIOR
                                   : 0);
        }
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
    if (count < 1 || count > MAX_LANES || map->mode->code == NO_MODE_CODE || layout->luma_first ||
        count * map->words != map->sample_count || lister->inferred_depth[count] ||
        (!lister->mode && map->depth < MAX_DEPTH && count * map->depth < busy))
        return;
    lister->inferred_depth[count] = map->depth;
    Lanes lanes;
    if (!advs_infer_lanes(&lanes, lister->search, count, map->words, map->depth))
        return;
    for (int turn = 0; turn < (count == 2 ? 2 : 1); turn++) {
        int order[3] = {turn, count == 2 && !turn, count == 2 && !turn};
        if (count == MAX_LANES)
            order_colours(&lanes, order);
        advs_hookup_clear(&layout->hookup);
        FOR_EACH_SAMPLE (sample, map) {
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

/* A mode that deals a sample to several runs of pins, or that belongs to no chip. */
static bool is_rare(const PixelMode *mode)
{
    bool is_split = false;
    for (int lane = 0; lane < MAX_GROUP_SAMPLES; lane++)
        is_split |= mode->lanes[lane][1].high > 0;
    return is_split || mode->code == NO_MODE_CODE;
}

static void visit_layout(Lister *lister, Layout layout, Visitor visit)
{
    BusRequest request;
    advs_pin_map_request(&layout.map, &request);
    advs_hookup_clear(&layout.hookup);
    visit(lister, &layout, &request.wiring);
}

static void visit_mode(Lister *lister, const PixelMode *mode, const ChipSettings *settings,
                       const char *setting, Visitor visit)
{
    const VideoSearch *search = lister->search;
    const int order = advs_option_int(lister->scene->options, OPT_ORDER, -1);
    Layout layout = {.chip = settings->chip, .setting = setting};
    if (!is_wanted(lister, mode) ||
        advs_pin_map_init(&layout.map, mode, settings, NULL) != ADVS_OK ||
        (search->clock_edges && layout.map.ddr != (search->clock_edges == 2)) ||
        (order >= 0 && !advs_is_one_lane(&layout.map)))
        return;
    const bool is_unusual = !lister->mode && is_rare(mode);
    layout.rarity = RARITY * (is_unusual + (setting != NULL));
    layout.prior =
        OTHER_CHIP_PRIOR * (layout.chip != lister->chip) + SETTING_PRIOR * (setting != NULL) +
        RARE_MODE_PRIOR * is_unusual +
        AGAINST_NAME_PRIOR * (lister->is_called_rgb && layout.map.sampling != SAMPLING_444);
    if (order >= 0)
        advs_pin_map_set_order(&layout.map, (SampleOrder)order);
    visit_layout(lister, layout, visit);
    if (order >= 0 || setting || !advs_is_one_lane(&layout.map) || search->framing.codes.ones)
        return;
    advs_pin_map_set_order(&layout.map, ORDER_YUYV);
    layout.luma_first = true;
    layout.prior += RARE_MODE_PRIOR;
    visit_layout(lister, layout, visit);
}

static void visit_modes(Lister *lister, Chip chip, const char *setting, Visitor visit)
{
    ChipSettings settings;
    const PixelMode *mode;
    if (load_settings(&settings, lister->scene, chip, setting) != ADVS_OK)
        return;
    for (size_t i = 0; (mode = advs_pixel_mode_at(chip, i)); i++)
        visit_mode(lister, mode, &settings, setting, visit);
    /* Whoever names a chip, or its settings, has one. */
    const bool may_be_other =
        !settings.any_given && !advs_option_text(lister->scene->options, OPT_CHIP);
    for (size_t i = 0; !setting && chip == lister->chip && (may_be_other || lister->mode) &&
                       (mode = advs_chipless_mode_at(i));
         i++)
        visit_mode(lister, mode, &settings, NULL, visit);
}

static void visit_chips(Lister *lister, const ChipSettings *settings, Visitor visit)
{
    const AdvsOptions *options = lister->scene->options;
    visit_modes(lister, lister->chip, NULL, visit);
    const bool may_reorder = !advs_is_adv7802(lister->chip) && !lister->scene->survey->completing &&
                             advs_setting(settings, "OP_CH_SEL", -1) < 0 &&
                             advs_setting(settings, "PIXBUS_MSB_TO_LSB_REORDER", -1) < 0;
    for (size_t i = 0; may_reorder && i < ARRAY_SIZE(reorderings); i++)
        visit_modes(lister, lister->chip, reorderings[i], visit);
    if (!lister->mode && !settings->any_given && !advs_option_text(options, OPT_CHIP))
        visit_modes(lister, CHIP_ADV7802, NULL, visit);
}

/* A usual wiring that gives a smooth picture is not to be bettered by shuffling its low bits. */
static bool needs_inference(const VideoSearch *search)
{
    const Layout *best = search->ranking.layouts;
    return !search->ranking.count || best->origin != LAYOUT_CONVENTIONAL ||
           advs_blank_errors(search, best, UINT64_MAX) || !advs_is_smooth(search, best);
}

AdvsStatus advs_search_layouts(VideoSearch *search, AdvsError *error)
{
    const AdvsOptions *options = search->scene->options;
    const Tap *tap = search->tap;
    VideoSetup setup;
    TRY(advs_settings_load(&setup.settings, options, error));
    Lister lister = {search, .chip = setup.settings.chip};
    start_lister(&lister, search->scene, tap);
    if (advs_video_setup_init(&setup, options, NULL) == ADVS_OK)
        lister.mode = setup.map.mode;
    search->ranking.count = 0;
    if (tap->kind >= TAP_LANES && !tap->is_given) {
        visit_modes(&lister, lister.chip, NULL, visit_lanes);
        return ADVS_OK;
    }
    if (tap->kind != TAP_PACKED)
        visit_chips(&lister, &setup.settings, visit_declared);
    if (lister.stated || tap->is_given)
        return ADVS_OK;
    visit_chips(&lister, &setup.settings, visit_numbered);
    visit_modes(&lister, lister.chip, NULL, visit_adjacent);
    if (tap->kind == TAP_BUS)
        visit_modes(&lister, lister.chip, NULL, visit_packed);
    if (tap->kind == TAP_LOOSE && needs_inference(search))
        visit_modes(&lister, lister.chip, NULL, visit_inferred);
    return ADVS_OK;
}
