#include "video/script.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "video/frames/timeline.h"

enum { WORD_BYTES = 3, LONGEST_WORD = 4096 };

typedef struct Player {
    Outcome *outcome;
    AdvsOptions *options;
    VideoSetup setup;
    EventSink events;
    Geometry *geometry;
    Timeline timeline;
    Raster raster;
    LineFacts facts;
    bool timed, has_de;

    uint32_t width, period;
    uint64_t now, vsync;
    double position, word_time;
    unsigned coming, field, number;
    size_t lines;

    char last_word[LONGEST_WORD];
    int repeats;
} Player;

#define APPEND(text, ...) snprintf((text) + strlen(text), sizeof(text) - strlen(text), __VA_ARGS__)

static void write_word(Player *player, const char *word)
{
    if (strcmp(word, player->last_word) == 0) {
        player->repeats++;
        return;
    }
    if (player->repeats > 1)
        APPEND(player->outcome->text, "*%d", player->repeats);
    APPEND(player->outcome->text, "%s%s", *player->last_word && *word ? " " : "", word);
    snprintf(player->last_word, sizeof(player->last_word), "%s", word);
    player->repeats = 1;
}

static void write_event(void *opaque, const AdvsEvent *event)
{
    Player *player = opaque;
    char word[LONGEST_WORD] = "";
    APPEND(word, player->timed ? "(%s)" : "%s", player->timed ? event->message : event->kind);
    if (event->line >= 0 && !player->timed)
        APPEND(word, "@%d", event->line);
    write_word(player, word);
}

static void write_picture(Player *player, const FramePlan *plan)
{
    const Raster *raster = &plan->raster;
    const int step = 1 + raster->interlaced, height = advs_raster_height(raster, SAMPLING_444);
    char word[LONGEST_WORD] = "", rows[LONGEST_WORD] = "", expected[64] = "";
    bool mispredicted = plan->lines_predicted > plan->count;
    for (size_t i = 0; i < plan->count; i++) {
        const Line *line = &plan->lines[i];
        const bool continues = i && line[-1].row != NO_ROW && line->row == line[-1].row + step;
        const bool goes_on = i + 1 < plan->count && line[1].row == line->row + step;
        mispredicted |= i < plan->lines_predicted && line->row != line->drawn_y;
        if (line->row == NO_ROW)
            APPEND(rows, ",x");
        else if (!continues || !goes_on)
            APPEND(rows, continues ? "-%d" : ",%d", line->row);
    }
    APPEND(expected, height > 1 ? ",0-%d" : ",0", (raster->rows[0] - 1) * step);
    if (raster->interlaced)
        APPEND(expected, ",1-%d", 2 * raster->rows[1] - 1);
    APPEND(word, "%ux%d%c", raster->width, height, "pi"[raster->interlaced]);
    if (strcmp(rows, expected) != 0)
        APPEND(word, ":%.2000s", rows + 1);
    APPEND(word, "%s%s%s", plan->damaged ? "!" : "", plan->partial ? "?" : "",
           mispredicted ? "~" : "");
    write_word(player, word);
}

static void write_time(Player *player, const FrameTime *time)
{
    char word[LONGEST_WORD] = "";
    APPEND(word, "%s%.5g%s@%.4g", time->discontinuous ? "/" : "", av_q2d(time->rate),
           time->rate_assumed ? "?" : "", time->play_time);
    write_word(player, word);
}

static void take_plans(Player *player)
{
    for (const FramePlan *plan; (plan = advs_geometry_next_plan(player->geometry));) {
        if (!advs_plan_is_picture(plan)) {
            if (player->timed)
                advs_timeline_pass(&player->timeline, plan);
            continue;
        }
        if (!player->raster.width)
            player->outcome->lines_before_first_picture = player->lines;
        const bool resized = !advs_raster_same_size(&plan->raster, &player->raster);
        player->raster = plan->raster;
        if (player->timed)
            write_time(player, advs_timeline_place(&player->timeline, plan, resized));
        else
            write_picture(player, plan);
    }
    for (Line line; advs_geometry_next_predicted(player->geometry, &line);)
        player->outcome->lines_predicted++;
}

static void start(Player *player)
{
    if (advs_video_setup_init(&player->setup, player->options, NULL) != ADVS_OK)
        abort();
    player->geometry = advs_geometry_new(&player->setup, WORD_BYTES, &player->events);
    player->facts.width = player->width;
    player->facts.period = player->period;
    player->facts.timing = player->setup.timing;
    advs_geometry_start(player->geometry, &player->facts);
    advs_timeline_init(&player->timeline, &player->setup, &player->events);
}

static void pass_words(Player *player, int64_t words)
{
    player->now += (uint64_t)words;
    player->position += (double)words * player->word_time;
}

static void send_line(Player *player, uint32_t length, unsigned flags)
{
    static uint8_t words[MAX_PICTURE_SIZE * WORD_BYTES];
    if (!player->geometry)
        start(player);
    const Line line = {
        .words = words,
        .start = player->now,
        .position = (uint64_t)llround(player->position),
        .length = length,
        .vsync_lead = player->vsync ? (uint32_t)(player->now + 1 - player->vsync) : 0,
        .number = (uint16_t)player->number,
        .flags = (uint16_t)(flags | player->coming | player->field),
        .row = NO_ROW,
        .drawn_y = NO_ROW,
    };
    player->coming = 0;
    player->vsync = 0;
    player->number += player->number > 0;
    player->lines++;
    if (advs_geometry_add(player->geometry, &line, NULL) != ADVS_OK)
        abort();
    take_plans(player);
    pass_words(player, flags & LINE_CUT_END     ? length
                       : flags & LINE_CUT_START ? player->period - player->width + length
                                                : player->period);
}

/* The commands that are letters, perhaps with a number. */
static void obey_name(Player *player, const char *name, double value)
{
    if (strcmp(name, "w") == 0)
        player->width = (uint32_t)value;
    else if (strcmp(name, "p") == 0)
        player->period = (uint32_t)value;
    else if (strcmp(name, "f") == 0)
        player->field = LINE_FIELD_KNOWN | (value > 1 ? LINE_SECOND_FIELD : 0);
    else if (strcmp(name, "v") == 0)
        player->coming |= LINE_NEW_FIELD, player->vsync = player->now + 1;
    else if (strcmp(name, "gap") == 0)
        player->coming |= LINE_AFTER_GAP;
    else if (strcmp(name, "idle") == 0)
        player->coming |= LINE_AFTER_IDLE;
    else if (strcmp(name, "nosav") == 0)
        player->coming |= LINE_NO_SAV;
    else if (strcmp(name, "early") == 0)
        player->facts.rows_too_many = (int)value;
    else if (strcmp(name, "clock") == 0)
        player->word_time = value;
    else if (strcmp(name, "stall") == 0)
        player->position += value;
    else if (strcmp(name, "hz") == 0)
        player->events.position_rate = value;
    else if (strcmp(name, "de") == 0)
        player->has_de = true;
    else if (strcmp(name, "hv") == 0)
        player->facts.rows_counted = true;
    else if (strcmp(name, "timed") == 0)
        player->timed = true;
    else
        abort();
}

static void obey(Player *player, char *word)
{
    char *equals = strchr(word + 1, '='), *digits = word + strcspn(word, "0123456789");
    const double value = strtod(digits, NULL);
    if (equals) {
        *equals = '\0';
        if (advs_options_set(player->options, word, equals + 1, NULL) != ADVS_OK)
            abort();
    } else if (digits == word) {
        for (int i = 0; i < (int)value; i++)
            send_line(player, player->width, 0);
    } else if (strchr("=[]", *word)) {
        send_line(player, (uint32_t)value,
                  *word == '['   ? LINE_CUT_START
                  : *word == ']' ? LINE_CUT_END
                                 : 0);
    } else if (strchr("-+<", *word)) {
        pass_words(player, (int64_t)value * (*word == '-'   ? (int64_t)player->period
                                             : *word == '+' ? 1
                                                            : -1));
    } else if (*word == '|') {
        player->coming |= LINE_NEW_FIELD;
        if (*digits)
            obey_name(player, "f", value);
    } else if (*word == '#') {
        player->number = (unsigned)value;
    } else {
        *digits = '\0';
        obey_name(player, word, value);
    }
}

static void play(Player *player, const char *script)
{
    const char *loop = script;
    long rounds = 0;
    while (*(script += strspn(script, " "))) {
        char word[64] = "", *end;
        if (*script == '(') {
            loop = ++script;
            rounds = 0;
        } else if (*script == ')') {
            script = ++rounds < strtol(script + 1, &end, 10) ? loop : end;
        } else {
            const size_t length = strcspn(script, " )");
            obey(player, memcpy(word, script, MIN(length, sizeof(word) - 1)));
            script += length;
        }
    }
}

void play_script(const char *script, Outcome *outcome)
{
    Player player = {outcome, .width = 40, .period = 64, .word_time = 1};
    player.events = (EventSink){write_event, &player};
    *outcome->text = '\0';
    outcome->lines_predicted = outcome->lines_before_first_picture = 0;
    advs_options_new(&player.options, NULL);
    advs_options_set(player.options, "mode", "rgb24", NULL);
    play(&player, script);

    player.facts.ended = true;
    player.facts.ends_in_sync = player.coming & LINE_NEW_FIELD;
    player.facts.idle_end = player.has_de ? player.now : 0;
    advs_geometry_end(player.geometry, &player.facts);
    take_plans(&player);
    advs_timeline_end(&player.timeline, (uint64_t)player.position);
    write_word(&player, "");
    advs_geometry_free(&player.geometry);
    advs_options_free(&player.options);
}
