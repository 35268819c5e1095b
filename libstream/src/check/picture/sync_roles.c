#include "check/picture/sync_roles.h"

#include <limits.h>
#include <stdlib.h>

enum {
    MOST_LINES = 8,
    UNSEEN = INT_MIN,
    STEADY = 4,      /* words of the other level that make an edge, where one might be noise */
    LONGEST_VS = 32, /* in lines */
};

typedef struct Scene {
    const Words *head;
    const Line *lines;
    size_t count;
    int width;
} Scene;

static bool level_at(const Words *head, int bit, int64_t index)
{
    return advs_words_at(head, index)[bit / 8] >> bit % 8 & 1;
}

/* The part of the lines' words in which the channel is high, in hundredths. */
static int percent_high(const Scene *scene, int bit)
{
    int64_t high = 0, words = 0;
    for (const Line *line = scene->lines; line < scene->lines + scene->count; line++) {
        for (int i = line->from; i < line->to; i++, words++)
            high += level_at(scene->head, bit, line->start + i);
    }
    return (int)(100 * high / MAX(words, 1));
}

/* From within a line, the first word that way where the level has gone; -1 if that is not seen. */
static int64_t find_edge(const Scene *scene, const Line *line, int bit, bool level, int direction)
{
    const int64_t middle = line->start + (line->from + line->to) / 2;
    const int64_t outside = direction > 0 ? line->start + scene->width : line->start - 1;
    int run = 0;
    for (int64_t i = middle; i >= scene->head->first && i < scene->head->end &&
                             llabs(i - middle) < 4 * (int64_t)scene->width;
         i += direction) {
        run = level_at(scene->head, bit, i) == level ? 0 : run + 1;
        if (run == STEADY || (run && (i - outside) * direction >= 0))
            return i - direction * (run - 1);
    }
    return -1;
}

/* How many words after a line's start, or its end, the channel's level usually begins or ends. */
static int usual_offset(const Scene *scene, int bit, bool level, int direction)
{
    int offset = UNSEEN, votes = 0;
    for (const Line *line = scene->lines; line < scene->lines + scene->count; line++) {
        const int64_t edge = find_edge(scene, line, bit, level, direction);
        if (edge < 0)
            continue;
        const int here = (int)(edge - line->start) - (direction > 0 ? scene->width : -1);
        offset = votes ? offset : here;
        votes += here == offset ? 1 : -1;
    }
    return offset;
}

static void measure_de(SyncRoles *pins, const Scene *scene, int bit)
{
    pins->bit[SYNC_PIN_DE] = bit;
    pins->de_level = percent_high(scene, bit) >= 50;
    const int starts = usual_offset(scene, bit, pins->de_level, -1);
    const int ends = usual_offset(scene, bit, pins->de_level, 1);
    pins->de_moves = starts != UNSEEN || ends != UNSEEN;
    pins->de_starts = starts != UNSEEN ? starts : ends != UNSEEN ? ends : 0;
    pins->de_ends = ends != UNSEEN ? ends : pins->de_starts;
}

static bool is_steady(const Scene *scene, int bit)
{
    const int high = percent_high(scene, bit);
    return high <= 5 || high >= 95;
}

static void find_de(SyncRoles *pins, const Scene *scene, uint64_t spare)
{
    FOR_EACH_BIT (bit, spare) {
        SyncRoles next = *pins;
        measure_de(&next, scene, bit);
        const bool is_first = pins->bit[SYNC_PIN_DE] == NO_CHANNEL;
        if (next.de_moves && next.de_starts == next.de_ends && abs(next.de_starts) <= 1 &&
            (is_first || abs(next.de_starts) < abs(pins->de_starts)))
            *pins = next;
    }
}

/* HS pulses beside every line, and starts clear of the picture, which a copy of DE does not. */
static bool is_hs(const Scene *scene, int bit)
{
    const bool level = percent_high(scene, bit) >= 50;
    int seen = 0, missed = 0;
    for (const Line *line = scene->lines; line < scene->lines + scene->count; line++) {
        const int64_t before = find_edge(scene, line, bit, level, -1);
        const int64_t after = find_edge(scene, line, bit, level, 1);
        if ((before >= 0 && before >= line->start - 1) ||
            (after >= 0 && after <= line->start + scene->width))
            return false;
        const bool has_next = line + 1 < scene->lines + scene->count;
        seen += has_next ? after >= 0 && after < line[1].start
                         : scene->count == 1 && (after >= 0 || before >= 0);
        missed += has_next && (after < 0 || after >= line[1].start);
    }
    return seen && !missed;
}

/* VS pulses for a few whole lines. */
static bool is_vs(const Scene *scene, int bit)
{
    const bool level = percent_high(scene, bit) >= 50;
    const Words *head = scene->head;
    int64_t start = head->first;
    while (start < head->end && level_at(head, bit, start) == level)
        start += STEADY;
    int64_t end = start;
    while (end < head->end && level_at(head, bit, end) != level)
        end += STEADY;
    return end < head->end && end - start > scene->width &&
           end - start < (int64_t)LONGEST_VS * scene->width;
}

static bool shows_blanking(const Scene *scene)
{
    const Line *first = scene->lines, *last = first + scene->count - 1;
    if (scene->count > 1)
        return first[1].start - first->start > scene->width;
    /* A shorter piece of the next line would not have been recognised. */
    enum { UNRECOGNISED = 64 };
    return first->start - scene->head->first > UNRECOGNISED ||
           scene->head->end - last->start - scene->width > UNRECOGNISED;
}

SyncRoles advs_find_sync_roles(const Words *head, const Line *lines, size_t count, int width,
                               const Stated *stated, uint64_t spare)
{
    const Scene scene = {head, lines, MIN(count, MOST_LINES), width};
    SyncRoles pins = {.saw_blanking = shows_blanking(&scene)};
    for (int i = 0; i < SYNC_PINS; i++) {
        pins.bit[i] = stated->sync[i];
        spare &= ~advs_mask_of(pins.bit[i]);
    }
    FOR_EACH_BIT (bit, spare)
        spare &= is_steady(&scene, bit) ? UINT64_MAX : ~BIT(bit);
    if (pins.bit[SYNC_PIN_DE] != NO_CHANNEL)
        measure_de(&pins, &scene, pins.bit[SYNC_PIN_DE]);
    /* In a design, the DE that a name suggests may belong to another stage than the data found. */
    if (pins.bit[SYNC_PIN_DE] == NO_CHANNEL || stated->de_is_by_name)
        find_de(&pins, &scene, spare);
    FOR_EACH_BIT (bit, spare) {
        if (bit == pins.bit[SYNC_PIN_DE])
            continue;
        if (pins.bit[SYNC_PIN_HS] == NO_CHANNEL && is_hs(&scene, bit))
            pins.bit[SYNC_PIN_HS] = bit;
        else if (pins.bit[SYNC_PIN_VS] == NO_CHANNEL && is_vs(&scene, bit))
            pins.bit[SYNC_PIN_VS] = bit;
    }
    return pins;
}
