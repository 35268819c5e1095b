#include "check/picture/locate.h"

#include "check/picture/seed.h"

enum {
    LONGEST_SPAN = 1536, /* pixels of the seed's line that are plenty to go by */
    CLEAN_PINS = 8,      /* so many exact pins rule out any conversion */
    MOST_BANDS = 8,
    PLAIN_CHANNELS = 4, /* that must match if they have few edges: more than the sync pins */
    CARD_SCORE = 48,    /* twice what one chunk of noise that fits by chance can have */
};

bool advs_stands_for_shape(const Given *given, const PinMap *map)
{
    for (const PinMap *other = given->maps; other < given->maps + given->map_count; other++) {
        if (other->mode->shape == map->mode->shape &&
            (other->depth < map->depth || (other->depth == map->depth && other < map)))
            return false;
    }
    return true;
}

static Stride stride_of(const PinMap *map, int repeat)
{
    const SamplePins *first = map->samples;
    while (first->plane)
        first++;
    int sharing = 1;
    for (const SamplePins *sample = first + 1; sample < map->samples + map->sample_count; sample++)
        sharing +=
            !sample->plane && sample->bits[map->depth - 1].pin == first->bits[map->depth - 1].pin;
    return (Stride){map->words * repeat / sharing, map->pixels / sharing};
}

static bool is_same_stride(Stride a, Stride b)
{
    return a.words == b.words && a.pixels == b.pixels;
}

static void list_strides(SeedSearch *search, const Given *given)
{
    for (int i = 0; i < given->map_count && search->stride_count < MOST_STRIDES; i++) {
        const Stride stride = stride_of(&given->maps[i], given->setup.repeat);
        int place = 0;
        while (place < search->stride_count && !is_same_stride(search->strides[place], stride))
            place++;
        search->strides[place] = stride;
        search->stride_count = MAX(search->stride_count, place + 1);
    }
}

int64_t advs_total_score(const Readings *readings, int delay)
{
    int64_t best[PIXEL_PIN_COUNT] = {0}, total = 0;
    FOR_EACH_BIT (channel, readings->channels) {
        const Reading *reading = &readings->of[channel];
        if (reading->carrying != CARRIES_NOTHING && reading->delay == delay)
            best[reading->pin] = MAX(best[reading->pin], reading->score);
    }
    for (int pin = 0; pin < PIXEL_PIN_COUNT; pin++)
        total += best[pin];
    return total;
}

int64_t advs_model_score(const Model *model, const Readings *readings, int delay)
{
    /* In luma, and where chroma is filtered, 4:4:4 fits whatever 4:2:2 does, so it has to do
     * better. */
    enum { HANDICAP = 32 };
    const int64_t score = advs_total_score(readings, delay);
    const bool is_handicapped =
        model->map.sampling == SAMPLING_444 &&
        (model->look.filter == CHROMA_UNKNOWN || !advs_is_rgb(model->look.bus));
    return is_handicapped ? score - score / HANDICAP : score;
}

double advs_noise_of(const Readings *readings, const Probing *trusted)
{
    int64_t errors = 0, compared = 1;
    FOR_EACH_BIT (channel, trusted->channels) {
        errors += readings->of[channel].errors;
        compared += readings->of[channel].compared;
    }
    return (double)errors / (double)compared;
}

/* The seed's own channel may be the late one, so the line is put where most channels have it. */
static void consider(Location *best, const Model *model, const Line *line, const Readings *readings)
{
    for (int i = 0; i < DELAYS; i++) {
        const int delay = i == 2 ? -1 : i;
        const int64_t score = advs_model_score(model, readings, delay);
        if (score <= best->score || (advs_is_card(&model->reference) && score < CARD_SCORE))
            continue;
        Readings moved = *readings;
        FOR_EACH_BIT (channel, moved.channels)
            moved.of[channel].delay -= delay;
        const Probing trusted = advs_trusted_channels(&moved);
        if (!trusted.channels)
            continue;
        *best = (Location){score, *model, *line, trusted, advs_noise_of(&moved, &trusted)};
        best->line.start += delay;
    }
}

static int count_matched(const Readings *readings, bool only_clean)
{
    int count = 0;
    FOR_EACH_BIT (channel, readings->channels) {
        const Reading *reading = &readings->of[channel];
        count += only_clean ? reading->carrying == CARRIES_PIN && !reading->errors
                            : reading->carrying != CARRIES_NOTHING;
    }
    return count;
}

/* A search for the picture on some of the channels. */
typedef struct Locator {
    const Given *given;
    const Tap *tap;
    const Reference *reference;
    uint64_t channels;
    Location *best;
} Locator;

static AdvsStatus try_line(const Locator *locator, const Seed *seed, const PinMap *map,
                           const Line *line, AdvsError *error)
{
    const Given *given = locator->given;
    Evidence evidence;
    const AdvsStatus status = advs_evidence_init(&evidence, &given->kernels, &locator->tap->head,
                                                 locator->channels, line, 1, error);
    const Stated stated =
        given->has_mode ? advs_stated_wiring(given, locator->tap, map) : (Stated){0};
    Looks looks;
    advs_list_conversions(&looks, locator->reference, map);
    for (int i = 0; status == ADVS_OK && i < looks.count; i++) {
        const Model model = {*locator->reference, *map, looks.list[i], given->setup.repeat};
        Readings readings;
        advs_evidence_expect(&evidence, &model);
        /* One line of bars has few edges to offer. */
        advs_match_channels(&readings, &evidence, &stated.data,
                            advs_is_card(locator->reference) ? ENOUGH_EDGES : 1, true);
        if (seed->edges >= STRONG_EDGES || count_matched(&readings, false) >= PLAIN_CHANNELS)
            consider(locator->best, &model, line, &readings);
        if (model.look.tolerance == 0 && count_matched(&readings, true) >= CLEAN_PINS)
            break;
    }
    advs_evidence_release(&evidence);
    return status;
}

static AdvsStatus try_seed(const Locator *locator, const Seed *seed, AdvsError *error)
{
    const Given *given = locator->given;
    const Words *head = &locator->tap->head;
    const int repeat = given->setup.repeat;
    for (const PinMap *map = given->maps; map < given->maps + given->map_count; map++) {
        if (!advs_stands_for_shape(given, map) ||
            !is_same_stride(stride_of(map, repeat), seed->stride))
            continue;
        const int from = advs_pixels_to_words(map, seed->from * repeat);
        /* Grey fits under any conversion. The coloured noise before it is sure to be there too. */
        const int grey = advs_is_card(locator->reference) && seed->from % CARD_PERIOD < CARD_RULER
                             ? seed->from % CARD_PERIOD
                             : 0;
        const int first = advs_pixels_to_words(map, (seed->from - grey) * repeat);
        const int end = locator->reference->width * repeat / map->pixels * map->words;
        const int to = advs_pixels_to_words(map, MIN(seed->to, seed->from + LONGEST_SPAN) * repeat);
        /* The seed's bit may be in any of its pixel's words. */
        for (int phase = 0; phase < seed->stride.words; phase++) {
            Line line = {seed->word - from - phase, seed->row};
            line.from = (int)MAX(first, head->first - line.start);
            line.to = (int)MIN(MIN(to, end), head->end - line.start);
            /* The details of another picture may be far apart, and its size is known. */
            if (!advs_is_card(locator->reference) || advs_is_narrow(locator->reference)) {
                line.from = (int)MAX(0, head->first - line.start);
                line.to = (int)MIN(end, head->end - line.start);
            }
            if (line.to > line.from)
                TRY(try_line(locator, seed, map, &line, error));
        }
    }
    return ADVS_OK;
}

/* The start of a stretch in which some channel holds its level for just so many words, or -1. */
static int64_t find_run(const Words *words, uint64_t channels, int length)
{
    int64_t since[MAX_BITS];
    uint64_t has_changed = 0;
    for (int64_t i = words->first + 1; i < words->end; i++) {
        const uint64_t changes = (advs_word(words, i) ^ advs_word(words, i - 1)) & channels;
        FOR_EACH_BIT (bit, changes) {
            if ((has_changed >> bit & 1) && i - since[bit] == length)
                return since[bit];
            since[bit] = i;
        }
        has_changed |= changes;
    }
    return -1;
}

/* Ramps and bars give seeds that fit in many places. But they have few different rows, so each can
 * be tried on a line that DE marks. */
static AdvsStatus try_each_band(const Locator *locator, const Words *excerpt, AdvsError *error)
{
    const Given *given = locator->given;
    const Reference *reference = locator->reference;
    const Words *head = &locator->tap->head;
    int rows[MOST_BANDS + 1], count = 0;
    for (int row = 0; row < reference->height && count <= MOST_BANDS; row++) {
        if (!advs_reference_same_rows(reference, row, row - 1))
            rows[count++] = row;
    }
    for (const PinMap *map = given->maps;
         map < given->maps + given->map_count && count <= MOST_BANDS; map++) {
        const int words = reference->width * given->setup.repeat / map->pixels * map->words;
        const Words near = {excerpt->data, head->word_bytes, excerpt->first,
                            MIN(excerpt->end + 2 * words, head->end)};
        const int64_t start =
            advs_stands_for_shape(given, map) ? find_run(&near, locator->tap->bits, words) : -1;
        for (int i = 0; start >= 0 && i < count; i++)
            TRY(try_line(locator, &(Seed){0}, map, &(Line){start, rows[i], 0, words}, error));
    }
    return ADVS_OK;
}

static AdvsStatus search_channels(const Locator *locator, AdvsError *error)
{
    SeedSearch search = {locator->reference,
                         advs_busiest_excerpt(&locator->tap->head, locator->channels),
                         locator->channels};
    list_strides(&search, locator->given);
    Seeds seeds;
    if (!advs_is_card(locator->reference))
        TRY(try_each_band(locator, &search.excerpt, error));
    TRY(advs_find_seeds(&seeds, &search, error));
    for (int i = 0; i < seeds.count; i++) {
        /* On the card, a seed that leads anywhere is right. */
        if (!locator->best->score || !advs_is_card(locator->reference))
            TRY(try_seed(locator, &seeds.list[i], error));
    }
    locator->best->edges = seeds.count ? seeds.list[0].edges : 0;
    return ADVS_OK;
}

AdvsStatus advs_locate(Location *location, const Given *given, const Tap *tap,
                       const Reference *reference, AdvsError *error)
{
    /* The stated channels come first, since a tap may also hold the bus at a later stage. */
    uint64_t stated = 0;
    for (int i = 0; i < given->map_count && (given->has_mode || given->pins.count); i++) {
        const Stated wiring = advs_stated_wiring(given, tap, &given->maps[i]);
        stated |= wiring.is_default ? 0 : wiring.data.channels;
    }
    *location = (Location){0};
    if (stated)
        TRY(search_channels(&(Locator){given, tap, reference, stated, location}, error));
    if (!location->score && stated != tap->bits)
        TRY(search_channels(&(Locator){given, tap, reference, tap->bits, location}, error));
    return ADVS_OK;
}
