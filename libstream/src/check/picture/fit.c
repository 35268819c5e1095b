#include "check/picture/fit.h"

enum {
    /* A looser look hides errors by luck too. It wins only if it clears this many channels, on
     * which it would otherwise have met this many errors. */
    CLEARED_CHANNELS = 2,
    CLEARED_ERRORS = 12,
};

static void match(Readings *readings, Evidence *evidence, const Model *model)
{
    advs_evidence_expect(evidence, model);
    advs_match_channels(readings, evidence, &(Probing){0}, ENOUGH_EDGES, false);
}

static bool is_clean(const Reading *reading)
{
    return reading->carrying != CARRIES_NOTHING && !reading->errors;
}

static int64_t count_errors(const Readings *readings)
{
    int64_t errors = 0;
    FOR_EACH_BIT (channel, readings->channels)
        errors += readings->of[channel].errors;
    return errors;
}

void advs_fit_conversion(Model *model, Evidence *evidence, const Given *given)
{
    Readings readings;
    match(&readings, evidence, model);
    int64_t most = advs_model_score(model, &readings, 0);
    if (model->look.tolerance == 0 && most && !count_errors(&readings))
        return;
    const Model first = *model;
    for (const PinMap *map = given->maps; map < given->maps + given->map_count; map++) {
        if (!advs_stands_for_shape(given, map) ||
            map->words * first.map.pixels != first.map.words * map->pixels ||
            first.reference.width * first.repeat % map->pixels)
            continue;
        Looks looks;
        advs_list_conversions(&looks, &first.reference, map);
        for (int i = 0; i < looks.count; i++) {
            const Model next = {first.reference, *map, looks.list[i], first.repeat};
            match(&readings, evidence, &next);
            if (advs_model_score(&next, &readings, 0) > most) {
                most = advs_model_score(&next, &readings, 0);
                *model = next;
            }
        }
    }
}

static int count_clean_pins(const Readings *readings)
{
    uint64_t pins = 0;
    FOR_EACH_BIT (channel, readings->channels)
        pins |= is_clean(&readings->of[channel]) ? BIT(readings->of[channel].pin) : 0;
    return advs_count_bits(pins);
}

/* A value that is a little off is off in its lower bits too, so a clean one speaks against that. */
static bool has_clean_lower_bit(const Readings *readings, const PinMap *map, int pin)
{
    const PinRole role = advs_pin_role(map, pin);
    FOR_EACH_BIT (channel, readings->channels) {
        if (!is_clean(&readings->of[channel]))
            continue;
        const PinRole other = advs_pin_role(map, readings->of[channel].pin);
        if (other.sample == role.sample && other.from_top > role.from_top)
            return true;
    }
    return false;
}

static bool clears_errors(const Readings *loose, const Readings *strict, const PinMap *map)
{
    int channels = 0;
    int64_t errors = 0;
    FOR_EACH_BIT (channel, loose->channels) {
        const Reading *now = &loose->of[channel], *before = &strict->of[channel];
        if (!is_clean(now) || is_clean(before) || has_clean_lower_bit(strict, map, now->pin))
            continue;
        channels++;
        errors += before->carrying == CARRIES_NOTHING
                      ? now->compared / NOISE_LIMIT
                      : before->errors * now->compared / before->compared;
    }
    return channels >= CLEARED_CHANNELS && errors >= CLEARED_ERRORS;
}

static bool is_looser(const Look *look, const Look *than)
{
    return look->tolerance > than->tolerance ||
           (look->filter == CHROMA_UNKNOWN && than->filter != CHROMA_UNKNOWN);
}

static bool fits_better(const Readings *readings, const Readings *than)
{
    const int gain = count_clean_pins(readings) - count_clean_pins(than);
    return gain > 0 || (gain == 0 && 2 * count_errors(readings) < count_errors(than) &&
                        advs_total_score(readings, 0) > advs_total_score(than, 0));
}

static int count_unclean(const Readings *readings, const Evidence *evidence)
{
    int count = 0;
    FOR_EACH_BIT (channel, readings->channels & ~evidence->still)
        count += !is_clean(&readings->of[channel]);
    return count;
}

static void fit_look(Model *model, Readings *best, Evidence *evidence)
{
    Looks looks;
    advs_list_variants(&looks, &model->look, &model->reference, &model->map);
    model->look = looks.list[0];
    match(best, evidence, model);
    for (int i = 1; i < looks.count; i++) {
        Model next = *model;
        next.look = looks.list[i];
        const bool looser = is_looser(&next.look, &model->look);
        const bool is_settled =
            model->look.tolerance == 0 && count_clean_pins(best) && !count_errors(best);
        if (looser && (is_settled || count_unclean(best, evidence) < CLEARED_CHANNELS))
            continue;
        Readings readings;
        match(&readings, evidence, &next);
        if (looser ? clears_errors(&readings, best, &model->map) : fits_better(&readings, best)) {
            *model = next;
            *best = readings;
        }
    }
}

/* How well a mode of the model's shape suits what was read, in order of weight: it has every bit
 * that was seen, the stated wiring agrees and has the pins that move, its clock is right, and it is
 * shallow and common. */
static int rate_mode(const PinMap *map, const Model *model, const Readings *readings,
                     uint64_t still, const Given *given, const Tap *tap)
{
    const Stated stated = advs_stated_wiring(given, tap, map);
    const int wired = stated.is_default ? 0 : advs_count_bits(stated.data.channels & ~still);
    int missing = 0, agreeing = 0;
    FOR_EACH_BIT (channel, readings->channels) {
        const Reading *reading = &readings->of[channel];
        if (reading->carrying == CARRIES_NOTHING)
            continue;
        const PinRole seen = advs_pin_role(&model->map, reading->pin);
        missing += seen.from_top >= map->depth;
        if (stated.is_default || !(stated.data.channels >> channel & 1))
            continue;
        const PinRole meant = advs_pin_role(map, stated.data.pin[channel]);
        agreeing += meant.sample == seen.sample && meant.from_top == seen.from_top;
    }
    const int wiring = -4 * MAX_BITS * missing + 2 * agreeing + wired;
    return ((wiring * 2 + (map->ddr == tap->ddr)) * 16 - map->depth) * 2 +
           (map->mode->name != NULL);
}

void advs_fit_look_and_mode(Model *model, Evidence *evidence, const Given *given, const Tap *tap)
{
    /* The deepest mode of that shape has the bits of all the others. */
    for (const PinMap *map = given->maps; map < given->maps + given->map_count; map++) {
        if (map->mode->shape == model->map.mode->shape && map->depth > model->map.depth)
            model->map = *map;
    }
    Readings readings;
    fit_look(model, &readings, evidence);
    const PinMap *best = NULL;
    int most = 0;
    for (const PinMap *map = given->maps; map < given->maps + given->map_count; map++) {
        if (map->mode->shape != model->map.mode->shape)
            continue;
        const int rating = rate_mode(map, model, &readings, evidence->still, given, tap);
        if (!best || rating > most) {
            best = map;
            most = rating;
        }
    }
    const int depth = model->map.depth;
    model->map = best ? *best : model->map;
    if (model->map.depth != depth && (model->look.tolerance > 0 || model->look.depth > 8))
        fit_look(model, &readings, evidence);
    advs_evidence_expect(evidence, model);
}
