#include "check/picture/survey.h"

#include <stdlib.h>

#include "check/picture/fit.h"

enum {
    FEW_WORDS = 12 << 10,   /* any part of the card shows everything */
    MANY_WORDS = 400 << 10, /* on a desktop, only a few lines may tell some pins apart */
    LEAST_LANE = 4,         /* pins of one sample that would hardly all be noisy by themselves */
};

typedef struct Surveyor {
    Survey *survey;
    const Given *given;
    const Tap *tap;
    Follower anchor;      /* at a line that is sure */
    size_t most_each_way; /* lines to walk from it */
    Line *lines, *picked;
    size_t count, middle; /* the second is the anchor's place among them */
} Surveyor;

static bool is_interlaced(const Follower *anchor, const Words *head)
{
    int votes = 0;
    for (int side = 0; side < 2; side++) {
        Follower follower = *anchor;
        follower.direction = side ? 1 : -1;
        follower.reach = 8 * (int64_t)anchor->guide->words + 8192;
        for (int n = 0, row = follower.line.row;
             n < 4 && advs_follower_step(&follower, head, true) == STEP_FOUND;
             n++, row = follower.line.row)
            votes += (abs(follower.line.row - row) == 2) - (abs(follower.line.row - row) == 1);
    }
    return votes > 0;
}

static bool has_twin(const Reference *reference, int row)
{
    return advs_reference_same_rows(reference, row, row - 1) ||
           advs_reference_same_rows(reference, row, row + 1);
}

/* Lists the lines on both sides of the anchor, in order. */
static void walk(Surveyor *surveyor)
{
    Follower follower = surveyor->anchor;
    const size_t most_each_way = surveyor->most_each_way;
    Line *const middle = surveyor->lines + most_each_way;
    size_t before = 0, after = 0;
    follower.direction = -1;
    while (before < most_each_way &&
           advs_follower_step(&follower, &surveyor->tap->head, true) == STEP_FOUND)
        *(middle - ++before) = follower.line;
    follower = surveyor->anchor;
    follower.direction = 1;
    *middle = follower.line;
    while (after < most_each_way &&
           advs_follower_step(&follower, &surveyor->tap->head, true) == STEP_FOUND)
        middle[++after] = follower.line;
    surveyor->count = before + 1 + after;
    surveyor->middle = before;
    memmove(surveyor->lines, middle - before, surveyor->count * sizeof(Line));
}

/* Where rows are alike, the line that was found could be any of them. A row of its own is sure. */
static void find_sure_anchor(Surveyor *surveyor)
{
    Follower *anchor = &surveyor->anchor;
    const Reference *reference = &anchor->guide->maker.model.reference;
    anchor->rows_repeat = has_twin(reference, anchor->line.row);
    if (anchor->rows_repeat)
        walk(surveyor);
    for (size_t i = 0; anchor->rows_repeat && i < surveyor->count; i++) {
        Follower next = *anchor;
        const Line *line = &surveyor->lines[i];
        next.rows_repeat = has_twin(reference, line->row);
        if (!next.rows_repeat && line->to - line->from == anchor->guide->words &&
            !advs_follower_place(&next, &surveyor->tap->head, line->start, line->row))
            *anchor = next;
    }
    anchor->interlaced = !anchor->rows_repeat && is_interlaced(anchor, &surveyor->tap->head);
}

/* Evidence from lines spread over all those walked, without what covers the picture. */
static AdvsStatus gather(Evidence *evidence, Surveyor *surveyor, const Location *location,
                         size_t words, AdvsError *error)
{
    const size_t count = MIN(surveyor->count, words / (size_t)surveyor->anchor.guide->words + 2);
    for (size_t i = 0; i < count; i++)
        surveyor->picked[i] = surveyor->lines[i * surveyor->count / count];
    TRY(advs_evidence_init(evidence, &surveyor->given->kernels, &surveyor->tap->head,
                           surveyor->tap->bits, surveyor->picked, count, error));
    advs_evidence_expect(evidence, &location->model);
    advs_evidence_drop_bursts(evidence, &location->trusted);
    return ADVS_OK;
}

/* A wiring that rests on channel numbers alone, or on a guess by name, has to earn its place. */
static bool is_believable(const Stated *stated, const Evidence *evidence, const Given *given)
{
    Readings readings;
    advs_match_channels(&readings, evidence, &stated->data, 1, true);
    int agreeing = 0, carrying = 0;
    FOR_EACH_BIT (channel, stated->data.channels) {
        const Reading *reading = &readings.of[channel];
        carrying += reading->carrying != CARRIES_NOTHING;
        agreeing +=
            reading->carrying != CARRIES_NOTHING && reading->pin == stated->data.pin[channel];
    }
    if (stated->is_default)
        return given->has_mode && 3 * agreeing >= advs_count_bits(stated->data.channels);
    return carrying || given->pins.count;
}

static void want(Survey *survey, int channel, int pin, uint64_t *taken)
{
    if (*taken >> pin & 1) {
        survey->copies |= BIT(channel);
        return;
    }
    *taken |= BIT(pin);
    survey->wanted.channels |= BIT(channel);
    survey->wanted.pin[channel] = (uint8_t)pin;
}

/* Each pin goes to its stated channel, else to the plainest of those that carry it. */
static void assign_pins(Survey *survey)
{
    uint64_t taken = 0, left = survey->readings.channels & ~survey->stated.data.channels;
    FOR_EACH_BIT (channel, survey->stated.data.channels)
        want(survey, channel, survey->stated.data.pin[channel], &taken);
    survey->wanted.inverted = survey->stated.data.inverted;
    for (int oddity = 0; oddity < 3; oddity++) {
        FOR_EACH_BIT (channel, left) {
            Reading *reading = &survey->readings.of[channel];
            const bool is_bridge = reading->carrying == CARRIES_BRIDGE;
            if ((reading->carrying != CARRIES_PIN && !is_bridge) ||
                (is_bridge ? 2 : reading->delay || reading->inverted) != oddity)
                continue;
            if (is_bridge && (taken >> reading->pin & 1))
                *reading = (Reading){CARRIES_BRIDGE, reading->partner, reading->pin,
                                     .compared = reading->compared, .errors = reading->errors};
            want(survey, channel, reading->pin, &taken);
        }
    }
}

/* One colour with another gain has its top bit nearly right, and the others worse and worse. */
static bool is_lane_altered(const Survey *survey, int sample, int strange_channels)
{
    int noisy = 0, garbled = strange_channels;
    bool is_related = false;
    FOR_EACH_BIT (channel, survey->wanted.channels) {
        const Reading *reading = &survey->readings.of[channel];
        if (advs_pin_role(&survey->model.map, reading->pin).sample != sample || !reading->compared)
            continue;
        if (!reading->errors)
            return false;
        noisy++;
        garbled += !advs_is_mostly_right(reading);
        is_related |= 4 * reading->errors < reading->compared && reading->errors >= ENOUGH_EDGES;
    }
    return is_related && garbled && noisy + strange_channels >= LEAST_LANE;
}

/* Faults of pins leave most pins right, or all only a little wrong. */
static bool is_altered(const Survey *survey)
{
    int right = 0, noisy = 0, garbled = 0;
    FOR_EACH_BIT (channel, survey->wanted.channels) {
        const Reading *reading = &survey->readings.of[channel];
        right += reading->compared && !reading->errors && reading->carrying != CARRIES_LEVEL;
        noisy += reading->errors > 0;
        garbled += !advs_is_mostly_right(reading);
    }
    const uint64_t strange =
        survey->readings.channels & ~survey->wanted.channels & ~survey->copies & ~survey->still;
    const int strange_channels = survey->stated.data.channels ? 0 : advs_count_bits(strange);
    for (int sample = 0; sample < survey->model.map.sample_count; sample++) {
        if (is_lane_altered(survey, sample, strange_channels))
            return true;
    }
    garbled += strange_channels > noisy;
    return !survey->guide.channels ||
           (noisy >= right && (garbled || survey->model.look.tolerance > ROUNDING_TOLERANCE));
}

static void read_channels(Surveyor *surveyor, const Evidence *evidence)
{
    Survey *survey = surveyor->survey;
    survey->stated = advs_stated_wiring(surveyor->given, surveyor->tap, &survey->model.map);
    if (!is_believable(&survey->stated, evidence, surveyor->given))
        survey->stated.data = (Probing){0};
    advs_judge_channels(&survey->readings, evidence, &survey->stated.data);
    assign_pins(survey);
    survey->still = evidence->still;
    survey->high = evidence->high;
    survey->dull_pins = advs_dull_pins(evidence);
    FOR_EACH_BIT (pin, evidence->pins & ~survey->dull_pins)
        survey->telling_pins |= evidence->expected[pin].edges >= ENOUGH_EDGES ? BIT(pin) : 0;
    const Words *head = &surveyor->tap->head;
    for (int64_t i = head->first; i < MIN(head->end, head->first + MANY_WORDS) && survey->still;
         i++)
        survey->moves_elsewhere |= (advs_word(head, i) ^ survey->high) & survey->still;
    Readings wanted = survey->readings;
    wanted.channels = survey->wanted.channels;
    survey->guide = advs_trusted_channels(&wanted);
    SyncRoles *sync = &survey->sync;
    const size_t first = surveyor->middle ? surveyor->middle - 1 : 0;
    *sync =
        advs_find_sync_roles(&surveyor->tap->head, surveyor->lines + first, surveyor->count - first,
                             advs_model_line_words(&survey->model), &survey->stated,
                             surveyor->tap->bits & ~survey->wanted.channels & ~survey->copies);
    advs_probe_de(&survey->wanted, sync);
    if (advs_de_marks_lines(sync))
        advs_probe_de(&survey->guide, sync);
    /* With only the card's grey in sight, a pass would say nothing of the colours. */
    const bool is_too_little =
        advs_is_card(&survey->model.reference) && advs_is_rgb(survey->model.look.bus) &&
        2 * advs_count_bits(survey->dull_pins) > advs_count_bits(evidence->pins);
    survey->sighting = is_altered(survey) ? SIGHTED_ALTERED
                       : is_too_little    ? SIGHTED_PART
                                          : SIGHTED_PICTURE;
}

static AdvsStatus study_lines(Surveyor *surveyor, const Location *location, AdvsError *error)
{
    Model *model = &surveyor->survey->model;
    Evidence evidence;
    AdvsStatus status = gather(&evidence, surveyor, location, FEW_WORDS, error);
    if (status == ADVS_OK)
        advs_fit_conversion(model, &evidence, surveyor->given);
    if (status == ADVS_OK && !advs_is_card(&model->reference)) {
        advs_evidence_release(&evidence);
        status = gather(&evidence, surveyor, location, MANY_WORDS, error);
    }
    if (status == ADVS_OK) {
        advs_fit_look_and_mode(model, &evidence, surveyor->given, surveyor->tap);
        read_channels(surveyor, &evidence);
    }
    advs_evidence_release(&evidence);
    return status;
}

static AdvsStatus free_guide(Follower *follower, AdvsStatus status, AdvsError *error)
{
    const bool failed = !follower->guide || follower->guide->out_of_memory;
    advs_rows_free(&follower->guide);
    return failed ? FAIL_MEMORY(error) : status;
}

/* Goes back to the first line, now with all the good channels to go by. */
static AdvsStatus find_first_line(const Surveyor *surveyor, AdvsError *error)
{
    Survey *survey = surveyor->survey;
    const Words *head = &surveyor->tap->head;
    Follower back = surveyor->anchor;
    back.guide = advs_rows_new(&survey->model, &survey->guide, &surveyor->given->kernels,
                               head->word_bytes, 0, advs_model_line_words(&survey->model));
    back.direction = -1;
    back.noise = advs_noise_of(&survey->readings, &survey->guide);
    /* What lies between the lines is met again on the way forward; what lies before them is not. */
    while (back.guide && advs_follower_step(&back, head, true) == STEP_FOUND)
        back.stray_words = 0;
    survey->follower = (Follower){NULL,
                                  1,
                                  back.interlaced,
                                  back.rows_repeat,
                                  back.noise,
                                  .line = back.line,
                                  .gaps = {back.gaps[0]},
                                  .stray_words = back.stray_words,
                                  .before_loss = back.line};
    return free_guide(&back, ADVS_OK, error);
}

static AdvsStatus set_guide(Surveyor *surveyor, const Location *location, AdvsError *error)
{
    Follower *anchor = &surveyor->anchor;
    const Words *head = &surveyor->tap->head;
    if (anchor->guide)
        TRY(free_guide(anchor, ADVS_OK, error));
    *anchor = (Follower){.noise = location->noise};
    anchor->guide = advs_rows_new(&location->model, &location->trusted, &surveyor->given->kernels,
                                  head->word_bytes, 0, advs_model_line_words(&location->model));
    if (!anchor->guide)
        return FAIL_MEMORY(error);
    advs_follower_place(anchor, head, location->line.start, location->line.row);
    return ADVS_OK;
}

/* Another picture may have smooth rows, or rows like blanking. DE places those, if it is there. */
static void steady_location(Surveyor *surveyor, Location *location)
{
    const Tap *tap = surveyor->tap;
    advs_follower_settle(&surveyor->anchor, &tap->head);
    location->line = surveyor->anchor.line;
    const Stated stated = advs_stated_wiring(surveyor->given, tap, &location->model.map);
    const SyncRoles sync =
        advs_find_sync_roles(&tap->head, &location->line, 1, surveyor->anchor.guide->words, &stated,
                             tap->bits & ~location->trusted.channels & ~stated.data.channels);
    if (advs_de_marks_lines(&sync))
        advs_probe_de(&location->trusted, &sync);
}

/* A grey line fits every matrix. The right one is that by which the most lines can be followed. */
static AdvsStatus choose_by_walking(Surveyor *surveyor, Location *location, AdvsError *error)
{
    const int64_t reach = 4 * (int64_t)surveyor->anchor.guide->words + 8192;
    const uint64_t errors = surveyor->anchor.errors;
    const Location first = *location;
    size_t most = 0;
    Looks looks;
    advs_list_conversions(&looks, &first.model.reference, &first.model.map);
    for (int i = -1; i < looks.count; i++) {
        Location next = first;
        const Look *own = &first.model.look;
        next.model.look = i < 0 ? *own : looks.list[i];
        if (i >= 0 &&
            (next.model.look.filter != own->filter || next.model.look.tolerance != own->tolerance))
            continue;
        TRY(set_guide(surveyor, &next, error));
        if (surveyor->anchor.errors > errors)
            continue;
        surveyor->anchor.rows_repeat = true;
        surveyor->anchor.reach = reach;
        walk(surveyor);
        if (surveyor->count > most) {
            most = surveyor->count;
            *location = next;
        }
    }
    return ADVS_OK;
}

static AdvsStatus survey_lines(Surveyor *surveyor, Location *location, AdvsError *error)
{
    const Reference *reference = &location->model.reference;
    TRY(set_guide(surveyor, location, error));
    if (advs_follower_line_score(&surveyor->anchor) < 0)
        return ADVS_OK;
    const size_t most = surveyor->most_each_way =
        advs_is_card(reference) ? FEW_WORDS / (size_t)surveyor->anchor.guide->words + 2
                                : (size_t)reference->height;
    surveyor->lines = malloc(2 * (2 * most + 1) * sizeof(Line));
    if (!surveyor->lines)
        return FAIL_MEMORY(error);
    surveyor->picked = surveyor->lines + 2 * most + 1;
    if (!advs_is_card(reference)) {
        steady_location(surveyor, location);
        if (location->model.look.tolerance > 0)
            TRY(choose_by_walking(surveyor, location, error));
        TRY(set_guide(surveyor, location, error));
    }
    surveyor->survey->model = location->model;
    find_sure_anchor(surveyor);
    walk(surveyor);
    TRY(study_lines(surveyor, location, error));
    return surveyor->survey->sighting == SIGHTED_PICTURE ? find_first_line(surveyor, error)
                                                         : ADVS_OK;
}

AdvsStatus advs_survey(Survey *survey, const Location *location, const Given *given, const Tap *tap,
                       AdvsError *error)
{
    *survey = (Survey){SIGHTED_PART, location->model};
    if (location->model.reference.endless)
        return ADVS_OK;
    Surveyor surveyor = {survey, given, tap};
    Location own = *location;
    const AdvsStatus status = survey_lines(&surveyor, &own, error);
    free(surveyor.lines);
    return free_guide(&surveyor.anchor, status, error);
}
