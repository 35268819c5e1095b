#include "check/picture/card_size.h"

#include <stdlib.h>

#include "check/picture/follower.h"

enum {
    STRETCH = 16,        /* words over which the pattern is seen to end */
    LEAST_DOUBT = 4,     /* pixels: the border, and a few that match by chance */
    WIDEST_BLANKING = 4, /* in widths of a line; 720p25 has two */
    LEAST_REACH = 8192,
    ROUND_WIDTH = 8,
    CLOSE_CALL = 7,   /* less than one wrong bit costs */
    CLEAR_LEAD = 16,  /* in bits, of which a size gains a few by how its edge is filtered */
    SCORED_LINES = 2, /* on each side of the one found */
};

typedef struct Gauge {
    const Location *location;
    const Kernels *kernels;
    const Words *head;
    int width, height; /* as measured; 0 when the capture ends first */
    int doubt;         /* of that width, in pixels */
    int rows_seen;     /* the card is at least so high */
    int64_t reach;
    int64_t best_line,
        most; /* the best scores so far: of the line found, and with those around it */
    Reference best;
} Gauge;

static int to_words(const Model *model, int pixels)
{
    return pixels * model->repeat / model->map.pixels * model->map.words;
}

typedef enum Likeness { LIKE_UNKNOWN, LIKE_PATTERN, LIKE_OTHER } Likeness;

static Likeness match_stretch(const Gauge *gauge, const Maker *maker, int from)
{
    const Line *line = &gauge->location->line;
    const int64_t end = MIN(advs_model_line_words(&maker->model), gauge->head->end - line->start);
    const int count = (int)MIN(STRETCH, end - from);
    uint64_t values[STRETCH], known[STRETCH];
    int wrong = 0, bits = 0;
    if (count > 0)
        advs_maker_words(maker, line->row, from, from + count, values, known);
    for (int i = 0; i < count; i++) {
        const uint64_t word = advs_word(gauge->head, line->start + from + i);
        wrong += advs_count_bits((word ^ values[i]) & known[i]);
        bits += advs_count_bits(known[i]);
    }
    return wrong > 2 && 5 * wrong > bits ? LIKE_OTHER
           : bits >= STRETCH             ? LIKE_PATTERN
                                         : LIKE_UNKNOWN;
}

/* After a dash of the bottom border, or the pointer, the pattern goes on in the next period. */
static bool resumes(const Gauge *gauge, const Maker *maker, int period)
{
    const Model *model = &maker->model;
    const Likeness noise = match_stretch(gauge, maker, to_words(model, period));
    return noise == LIKE_PATTERN ||
           (noise == LIKE_UNKNOWN &&
            match_stretch(gauge, maker, to_words(model, period + CARD_GREY)) == LIKE_PATTERN);
}

/* Follows the line to the right until it stops being the pattern. */
static AdvsStatus measure_width(Gauge *gauge, AdvsError *error)
{
    const Model *model = &gauge->location->model;
    const Line *line = &gauge->location->line;
    Maker *maker = malloc(sizeof(*maker));
    if (!maker)
        return FAIL_MEMORY(error);
    advs_maker_init(maker, model, &gauge->location->trusted);
    const int end = (int)MIN(advs_model_line_words(model), gauge->head->end - line->start);
    int from = MAX(line->from, line->to - to_words(model, CARD_PERIOD));
    for (int sure = advs_model_pixel(model, from); from < end && !gauge->width; from += STRETCH) {
        const int x = advs_model_pixel(model, from + STRETCH);
        const int period = (advs_model_pixel(model, from) / CARD_PERIOD + 1) * CARD_PERIOD;
        const Likeness match = match_stretch(gauge, maker, from);
        if (match == LIKE_PATTERN) {
            /* Blanking may pass for a bar or a block, but not for noise. */
            sure = (x - 1) % CARD_PERIOD < CARD_RULER ? x : sure;
        } else if (match == LIKE_OTHER && resumes(gauge, maker, period)) {
            from = to_words(model, period);
            sure = period;
        } else if (match == LIKE_OTHER) {
            gauge->width = (sure + x) / 2;
            gauge->doubt = LEAST_DOUBT + (x - sure) / 2 + advs_model_pixel(model, STRETCH) / 2;
        }
    }
    free(maker);
    return ADVS_OK;
}

/* Follows a strip of noise, clear of the label, down to the last row. */
static AdvsStatus measure_height(Gauge *gauge, AdvsError *error)
{
    const Location *location = gauge->location;
    const Model *model = &location->model;
    const bool is_narrow = gauge->width && gauge->width < CARD_PERIOD + CARD_RULER + gauge->doubt;
    const int left = is_narrow ? 0 : CARD_PERIOD;
    const int right =
        is_narrow ? MIN(CARD_RULER, MAX(gauge->width - gauge->doubt, STRETCH)) : left + CARD_RULER;
    Rows *strip = advs_rows_new(model, &location->trusted, gauge->kernels, gauge->head->word_bytes,
                                to_words(model, left), to_words(model, right));
    if (!strip)
        return FAIL_MEMORY(error);
    Follower follower = {strip, 1, .noise = location->noise, .reach = gauge->reach};
    advs_follower_place(&follower, gauge->head, location->line.start + strip->from,
                        location->line.row);
    Line last = follower.line;
    int step = 1;
    while (advs_follower_step(&follower, gauge->head, true) == STEP_FOUND &&
           follower.line.row > last.row && follower.line.row < CARD_MOST_SIZE - 1) {
        step = follower.line.row - last.row;
        last = follower.line;
    }
    gauge->rows_seen = last.row + 1;
    const int64_t period = follower.gaps[0] ? step * follower.gaps[0] : gauge->reach;
    if (follower.line.row < last.row || gauge->head->end - last.start > 2 * period)
        gauge->height = gauge->rows_seen + (step == 2 ? gauge->rows_seen % 2 : 0);
    const bool failed = strip->out_of_memory;
    advs_rows_free(&strip);
    return failed ? FAIL_MEMORY(error) : ADVS_OK;
}

/* Of sizes that fit equally well, the first one tried stays. */
static AdvsStatus try_size(Gauge *gauge, int width, int height, AdvsError *error)
{
    const Location *location = gauge->location;
    Model model = location->model;
    if (!advs_is_card_size(width, height) || height < gauge->rows_seen ||
        width * model.repeat % model.map.pixels ||
        to_words(&model, width + CARD_GREY) < location->line.to)
        return ADVS_OK;
    model.reference = advs_reference_card(width, height);
    model.reference.size_is_guess = !gauge->width || !gauge->height;
    if (model.reference.size_is_guess)
        model.reference.unknown = advs_card_label(
            gauge->width ? gauge->width + gauge->doubt : CARD_MOST_SIZE, CARD_MOST_SIZE);
    Rows *rows = advs_rows_new(&model, &location->trusted, gauge->kernels, gauge->head->word_bytes,
                               0, advs_model_line_words(&model));
    if (!rows)
        return FAIL_MEMORY(error);
    Follower start = {rows, .noise = location->noise, .reach = gauge->reach};
    advs_follower_place(&start, gauge->head, location->line.start, location->line.row);
    int64_t score = advs_follower_line_score(&start);
    /* Other lines can settle a close call, or show a width that this one does not. */
    gauge->best_line = MAX(gauge->best_line, score);
    const bool is_in_the_running = score >= 0 &&
                                   (!gauge->width || score >= gauge->best_line - CLOSE_CALL) &&
                                   (!gauge->width || abs(width - gauge->width) <= gauge->doubt ||
                                    location->line.row + CARD_BORDER >= height);
    for (int side = 0; side < 2 && is_in_the_running; side++) {
        Follower follower = start;
        follower.direction = side ? 1 : -1;
        for (int n = 0;
             n < SCORED_LINES && advs_follower_step(&follower, gauge->head, true) == STEP_FOUND;
             n++)
            score += advs_follower_line_score(&follower);
    }
    if (is_in_the_running && score > gauge->most + CLEAR_LEAD) {
        gauge->most = score;
        gauge->best = model.reference;
    }
    const bool failed = rows->out_of_memory;
    advs_rows_free(&rows);
    return failed ? FAIL_MEMORY(error) : ADVS_OK;
}

static bool is_first_of_its_size(size_t index)
{
    const Timing *timing = advs_timing_at(index);
    for (size_t i = 0; i < index; i++) {
        if (advs_timing_at(i)->width == timing->width &&
            advs_timing_at(i)->height == timing->height)
            return false;
    }
    return true;
}

/* Sizes that are not standard, the roundest first. */
static AdvsStatus try_widths(Gauge *gauge, int height, AdvsError *error)
{
    if (!gauge->width)
        return try_size(gauge, CARD_MOST_SIZE, height, error);
    for (int step = ROUND_WIDTH; step; step /= 2) {
        for (int width = gauge->width - gauge->doubt; width <= gauge->width + gauge->doubt;
             width++) {
            if (width % step == 0 && (step == ROUND_WIDTH || width % (2 * step)))
                TRY(try_size(gauge, width, height, error));
        }
    }
    return ADVS_OK;
}

static AdvsStatus try_sizes(Gauge *gauge, AdvsError *error)
{
    TRY(try_size(gauge, 1920, gauge->height ? gauge->height : 1080, error));
    const Timing *timing;
    for (size_t i = 0; (timing = advs_timing_at(i)); i++) {
        if (is_first_of_its_size(i))
            TRY(try_size(gauge, timing->width, gauge->height ? gauge->height : timing->height,
                         error));
    }
    TRY(try_widths(gauge, gauge->height ? gauge->height : CARD_MOST_SIZE, error));
    /* The last line seen may be one of the bottom border. */
    for (int more = 0; !gauge->height && gauge->best.endless && more < CARD_BORDER; more++)
        TRY(try_widths(gauge, gauge->rows_seen + more, error));
    return ADVS_OK;
}

AdvsStatus advs_measure_card(Location *location, bool *wants_more, const Given *given,
                             const Tap *tap, AdvsError *error)
{
    Gauge gauge = {location, &given->kernels, &tap->head, .best = location->model.reference};
    TRY(measure_width(&gauge, error));
    gauge.reach = MAX(LEAST_REACH, (WIDEST_BLANKING + 1) * to_words(&location->model, gauge.width));
    TRY(measure_height(&gauge, error));
    *wants_more = !gauge.height && !tap->head_is_all;
    if (*wants_more)
        return ADVS_OK;
    TRY(try_sizes(&gauge, error));
    location->model.reference = gauge.best;
    return ADVS_OK;
}
