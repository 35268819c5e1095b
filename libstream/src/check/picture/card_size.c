#include "check/picture/card_size.h"

#include <stdlib.h>

#include "check/picture/follower.h"

enum {
    STRETCH = 16,        /* words over which the pattern is seen to end */
    WIDTH_DOUBT = 20,    /* pixels by which a block of the blanking's colour can mislead that */
    WIDEST_BLANKING = 4, /* in widths of a line; 720p25 has two */
    LEAST_REACH = 8192,
    SCORED_LINES = 2, /* on each side of the one found */
};

typedef struct Gauge {
    const Location *location;
    const Kernels *kernels;
    const Words *head;
    int width, height;   /* as measured; 0 when the capture ends first */
    int rows_seen;       /* the card is at least so high */
    int64_t reach, most; /* the best score so far */
    Reference best;
} Gauge;

static int to_words(const Model *model, int pixels)
{
    return pixels * model->repeat / model->map.pixels * model->map.words;
}

/* Follows the line to the right until it stops being the pattern. */
static AdvsStatus measure_width(Gauge *gauge, AdvsError *error)
{
    const Location *location = gauge->location;
    const Line *line = &location->line;
    Maker *maker = malloc(sizeof(*maker));
    if (!maker)
        return FAIL_MEMORY(error);
    advs_maker_init(maker, &location->model, &location->trusted);
    const int end =
        (int)MIN(advs_model_line_words(&location->model), gauge->head->end - line->start);
    for (int from = MAX(line->from, line->to - 4 * STRETCH); from < end && !gauge->width;
         from += STRETCH) {
        uint64_t values[STRETCH], known[STRETCH];
        const int count = MIN(STRETCH, end - from);
        int wrong = 0, bits = 0;
        advs_maker_words(maker, line->row, from, from + count, values, known);
        for (int i = 0; i < count; i++) {
            wrong +=
                advs_ones((advs_word(gauge->head, line->start + from + i) ^ values[i]) & known[i]);
            bits += advs_ones(known[i]);
        }
        if (wrong > 2 && 5 * wrong > bits)
            gauge->width = advs_model_pixel(&location->model, from + STRETCH / 2);
    }
    free(maker);
    return ADVS_OK;
}

/* Follows a strip of noise, clear of the label, down to the last row. */
static AdvsStatus measure_height(Gauge *gauge, AdvsError *error)
{
    const Location *location = gauge->location;
    const Model *model = &location->model;
    const bool is_narrow = gauge->width && gauge->width < CARD_PERIOD + CARD_RULER + WIDTH_DOUBT;
    const int left = is_narrow ? 0 : CARD_PERIOD;
    const int right =
        is_narrow ? MIN(CARD_RULER, MAX(gauge->width - WIDTH_DOUBT, STRETCH)) : left + CARD_RULER;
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

static int64_t score_line(const Follower *follower)
{
    return follower->line.to - follower->line.from - 2 * (int64_t)follower->errors;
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
    Rows *rows = advs_rows_new(&model, &location->trusted, gauge->kernels, gauge->head->word_bytes,
                               0, advs_model_line_words(&model));
    if (!rows)
        return FAIL_MEMORY(error);
    Follower start = {rows, .noise = location->noise, .reach = gauge->reach};
    advs_follower_place(&start, gauge->head, location->line.start, location->line.row);
    int64_t score = score_line(&start);
    /* Other lines can settle a close call, or show a width that this one does not. */
    const bool is_in_the_running = advs_follower_line_holds(&start) &&
                                   (!gauge->width || abs(width - gauge->width) <= WIDTH_DOUBT ||
                                    location->line.row + CARD_BORDER >= height);
    for (int side = 0; side < 2 && is_in_the_running; side++) {
        Follower follower = start;
        follower.direction = side ? 1 : -1;
        for (int n = 0;
             n < SCORED_LINES && advs_follower_step(&follower, gauge->head, true) == STEP_FOUND;
             n++)
            score += score_line(&follower);
    }
    if (is_in_the_running && score > gauge->most) {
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

static AdvsStatus try_sizes(Gauge *gauge, AdvsError *error)
{
    TRY(try_size(gauge, 1920, gauge->height ? gauge->height : 1080, error));
    const Timing *timing;
    for (size_t i = 0; (timing = advs_timing_at(i)); i++) {
        if (is_first_of_its_size(i))
            TRY(try_size(gauge, timing->width, gauge->height ? gauge->height : timing->height,
                         error));
    }
    const int height = gauge->height ? gauge->height : CARD_MOST_SIZE;
    for (int off = -WIDTH_DOUBT; gauge->width && off <= WIDTH_DOUBT; off++)
        TRY(try_size(gauge, gauge->width + off, height, error));
    return gauge->width ? ADVS_OK : try_size(gauge, CARD_MOST_SIZE, height, error);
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
