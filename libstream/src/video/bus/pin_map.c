#include "video/bus/pin_map.h"

enum { LANE_PINS = 12, ADV7611_LANE_PINS = 8, DEFAULT_CHANNEL_ORDER = 3 };

/* For each OP_CH_SEL, where the B, G and R lanes (P11:0, P23:12, P35:24 by default) go. */
static const uint8_t lane_moves[6][3] = {
    {1, 2, 0}, {0, 2, 1}, {2, 1, 0}, {0, 1, 2}, {2, 0, 1}, {1, 0, 2},
};

typedef struct Reordering {
    int channel_order, lane_pins;
    bool mirrored, chroma_swapped;
} Reordering;

static AdvsStatus read_reordering(Reordering *reordering, const PixelMode *mode,
                                  const ChipSettings *settings, AdvsError *error)
{
    *reordering = (Reordering){.channel_order = DEFAULT_CHANNEL_ORDER};
    if (mode->code == NO_MODE_CODE)
        return ADVS_OK;
    *reordering = (Reordering){
        .channel_order = advs_setting(settings, "OP_CH_SEL", DEFAULT_CHANNEL_ORDER),
        .lane_pins = settings->chip == CHIP_ADV7611 ? ADV7611_LANE_PINS : LANE_PINS,
        .mirrored = advs_setting(settings, "PIXBUS_MSB_TO_LSB_REORDER", 0),
        .chroma_swapped = advs_setting(settings, "OP_SWAP_CB_CR", 0) &&
                          mode->shape->sampling == SAMPLING_422 && !(mode->flags & MODE_DDR),
    };
    const bool lanes_moved = reordering->channel_order != DEFAULT_CHANNEL_ORDER;
    if (reordering->channel_order >= (int)ARRAY_SIZE(lane_moves))
        return FAIL(error, ADVS_ERR_OPTION, "OP_CH_SEL=%d is reserved; use 0 to 5",
                    reordering->channel_order);
    if (advs_is_adv7802(settings->chip) && (lanes_moved || reordering->mirrored))
        return FAIL(error, ADVS_ERR_OPTION,
                    "the ADV7802 has no published OP_CH_SEL or PIXBUS_MSB_TO_LSB_REORDER; give the "
                    "order of its pins with `pins`");
    if (lanes_moved && (mode->flags & MODE_2X))
        return FAIL(error, ADVS_ERR_OPTION,
                    "mode 0x%02X works only with OP_CH_SEL=3; give another order with `pins`",
                    mode->code);
    return ADVS_OK;
}

static int reorder_pin(const Reordering *reordering, const PixelMode *mode, int pin)
{
    const int lane = reordering->lane_pins;
    if (reordering->channel_order != DEFAULT_CHANNEL_ORDER)
        pin = lane_moves[reordering->channel_order][pin / lane] * lane + pin % lane;
    const int bus_pins = (mode->flags & MODE_2X ? 4 : 3) * lane;
    return reordering->mirrored ? bus_pins - 1 - pin : pin;
}

AdvsStatus advs_pin_map_init(PinMap *map, const PixelMode *mode, const ChipSettings *settings,
                             AdvsError *error)
{
    Reordering reordering;
    TRY(read_reordering(&reordering, mode, settings, error));
    const GroupShape *shape = mode->shape;
    *map = (PinMap){
        .mode = mode,
        .sampling = shape->sampling,
        .depth = mode->depth,
        .pixels = shape->pixels,
        .words = shape->words,
        /* A doubled clock has a rising edge for every word. */
        .ddr = (mode->flags & MODE_DDR) && !advs_setting(settings, "LLC_DLL_DOUBLE", 0),
        .sample_count = shape->sample_count,
    };
    for (int i = 0; i < shape->sample_count; i++) {
        SamplePins *sample = &map->samples[i];
        const int plane = shape->samples[i].plane, index = shape->samples[i].index;
        sample->plane = plane && reordering.chroma_swapped ? 3 - plane : plane;
        sample->index = index;
        sample->pixel = plane && shape->sampling != SAMPLING_444 ? 2 * index + plane - 1 : index;
        int bit = mode->depth;
        for (const PinRun *run = mode->lanes[shape->samples[i].lane]; bit > 0 && run->high; run++) {
            for (int pin = run->high; pin >= run->low; pin--) {
                sample->bits[--bit].word = (uint8_t)(shape->samples[i].word + run->later);
                sample->bits[bit].pin = (uint8_t)reorder_pin(&reordering, mode, pin);
            }
        }
        sample->unsent_bits = bit;
        while (bit > 0)
            sample->bits[--bit].pin = UNDRIVEN_PIN;
    }
    return ADVS_OK;
}

void advs_pin_map_set_order(PinMap *map, SampleOrder order)
{
    const bool luma_first = order == ORDER_YUYV || order == ORDER_YVYU;
    const bool cr_first = order == ORDER_VYUY || order == ORDER_YVYU;
    for (SamplePins *sample = map->samples; sample < map->samples + map->sample_count; sample++) {
        const bool is_luma = sample->plane == 0;
        if (!is_luma)
            sample->plane = 1 + (sample->pixel != cr_first);
        for (int bit = 0; bit < map->depth; bit++)
            sample->bits[bit].word = (uint8_t)(2 * sample->pixel + (is_luma != luma_first));
    }
}

void advs_pin_map_fit_depth(PinMap *map, const Wiring *wiring)
{
    if (map->sampling != SAMPLING_GRAY)
        return;
    int highest = map->mode->depth - 1, lowest = 0;
    while (highest > 0 && !advs_is_wired(wiring, (Signal)(SIGNAL_P0 + highest)))
        highest--;
    while (lowest < highest && !advs_is_wired(wiring, (Signal)(SIGNAL_P0 + lowest)))
        lowest++;
    const int pins = highest - lowest + 1;
    SamplePins *sample = map->samples;
    map->depth = pins <= 8 ? 8 : pins + pins % 2;
    sample->unsent_bits = map->depth - pins;
    for (int bit = 0; bit < map->depth; bit++)
        sample->bits[bit].pin =
            (uint8_t)(bit < sample->unsent_bits ? UNDRIVEN_PIN
                                                : lowest + bit - sample->unsent_bits);
}

static void append(SignalList *list, int pin)
{
    for (int i = 0; i < list->count; i++) {
        if (list->signals[i] == SIGNAL_P0 + pin)
            return;
    }
    list->signals[list->count++] = (Signal)(SIGNAL_P0 + pin);
}

static void list_roles(const PinMap *map, WiringRequest *request)
{
    static const Role colour_roles[3] = {ROLE_G, ROLE_B, ROLE_R};
    for (const SamplePins *sample = map->samples; sample < map->samples + map->sample_count;
         sample++) {
        /* The samples of rgb565 take turns on the same pins, so it has DATA alone. */
        for (int bit = map->depth - 1; bit >= 0 && !sample->unsent_bits; bit--) {
            const int pin = sample->bits[bit].pin;
            if (map->sampling == SAMPLING_444)
                append(&request->roles[colour_roles[sample->plane]], pin);
            if (sample->plane == 0 || map->sampling != SAMPLING_444)
                append(&request->roles[sample->plane ? ROLE_C : ROLE_Y], pin);
        }
    }
    const int luma_pins = request->roles[ROLE_Y].count;
    request->samples_per_role = luma_pins == 2 * map->depth ? 2 : 1;
}

void advs_pin_map_request(const PinMap *map, BusRequest *request)
{
    *request = (BusRequest){.clock = SIGNAL_LLC, .ddr = map->ddr};
    WiringRequest *wiring = &request->wiring;
    for (int i = 0; i < map->sample_count; i++) {
        for (int bit = map->samples[i].unsent_bits; bit < map->depth; bit++)
            wiring->wanted[SIGNAL_P0 + map->samples[i].bits[bit].pin] = true;
    }
    /* With no "pins", gray is a byte. */
    const int first_raw_pin = map->sampling == SAMPLING_GRAY ? map->depth - 8 : 0;
    for (int pin = 0; pin < PIXEL_PIN_COUNT; pin++) {
        if (wiring->wanted[SIGNAL_P0 + pin] && pin >= first_raw_pin)
            append(&wiring->raw_layout, pin);
        if (wiring->wanted[SIGNAL_P0 + PIXEL_PIN_COUNT - 1 - pin])
            append(&wiring->roles[ROLE_DATA], PIXEL_PIN_COUNT - 1 - pin);
    }
    for (Signal signal = SIGNAL_LLC; signal <= SIGNAL_FIELD; signal++)
        wiring->wanted[signal] = true;
    list_roles(map, wiring);
}

AdvsStatus advs_pin_map_check_wiring(const PinMap *map, const Wiring *wiring, AdvsError *error)
{
    if ((map->mode->flags & MODE_UNPUBLISHED) && !wiring->by_role)
        return FAIL(error, ADVS_ERR_OPTION,
                    "no pin table is published for mode 0x%02X; say where its samples are with "
                    "`pins=%s`",
                    map->mode->code,
                    map->sampling == SAMPLING_444 ? "R=..,G=..,B=.." : "Y=..,C=..");
    for (int i = 0; i < map->sample_count; i++) {
        for (int bit = 0; bit < map->depth; bit++) {
            if (advs_is_wired(wiring, (Signal)(SIGNAL_P0 + map->samples[i].bits[bit].pin)))
                return ADVS_OK;
        }
    }
    const ModeLabel label = advs_mode_label(map->mode);
    return FAIL(error, ADVS_ERR_OPTION,
                "none of the pins that mode %s drives is wired; 'advstream modes %s' lists "
                "them, and `pins` wires them",
                label.text, label.text);
}
