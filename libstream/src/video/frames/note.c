#include "video/frames/note.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

static void say(Note *note, const char *format, ...) PRINTF_LIKE(2);

static void say(Note *note, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    vsnprintf(note->text + note->length, sizeof(note->text) - note->length, format, args);
    va_end(args);
    note->length = strlen(note->text);
}

static void start_sentence(Note *note)
{
    if (note->length)
        say(note, "; ");
}

/* Whether lines of this timing could have given the strip or the stretch. */
static bool could_give(const Timing *timing, const PinMap *map, const FramePlan *plan)
{
    const int pixels = advs_words_to_pixels(map, plan->raster.width);
    const int h_total = advs_timing_h_total(timing);
    if (plan->keeps_blanking)
        return h_total == pixels;
    if (plan->kind == PLAN_STRIP)
        return timing->width == pixels && timing->height >= plan->tallest_field &&
               (!advs_raster_has_blanking(&plan->raster) ||
                h_total == advs_words_to_pixels(map, plan->raster.period));
    return timing->width >= pixels &&
           h_total - timing->width == advs_words_to_pixels(map, plan->line_blanking);
}

const Timing *advs_guess_timing(const VideoSetup *setup, const FramePlan *plan)
{
    if (setup->timing && !advs_plan_has_other_size(plan, setup))
        return setup->timing;
    /* A few lines look the same in both scans. A single lane of 4:2:2 usually carries fields. */
    const PinMap *map = &setup->map;
    const bool likely_interlaced = map->sampling == SAMPLING_422 && map->words > map->pixels;
    const Timing *timing, *first = NULL;
    for (size_t i = 0; (timing = advs_timing_at(i)); i++) {
        if (!could_give(timing, map, plan))
            continue;
        if (likely_interlaced == ((timing->flags & TIMING_INTERLACED) != 0))
            return timing;
        first = first ? first : timing;
    }
    return first;
}

/* How to put a number of bus words to someone who sets a capture's depth. */
typedef struct Depth {
    double per_word;
    const char *unit;
} Depth;

static Depth find_depth(const AdvsCaptureInfo *capture, const PinMap *map, const LineFacts *facts)
{
    const bool lists_changes = capture->position_rate != capture->sample_rate;
    if (lists_changes)
        return (Depth){map->ddr ? 0.5 : 1, "clocks"};
    const double per_word = (double)capture->position / (double)facts->words;
    /* The capture's ends take a few samples that belong to no word. */
    const bool is_whole = fabs(per_word - round(per_word)) * (double)facts->words < 2 * per_word;
    return (Depth){is_whole ? round(per_word) : per_word, "samples"};
}

static void say_depth(Note *note, Depth depth, const char *what, double line_words, int lines)
{
    start_sentence(note);
    say(note, "%s a line takes %.0f %s", what, ceil(line_words * depth.per_word), depth.unit);
    if (lines)
        say(note, " and a frame %.0f", ceil(line_words * lines * depth.per_word));
    say(note, ", and twice that depth holds a whole one wherever it starts");
}

static void say_standard_depth(Note *note, Depth depth, const PinMap *map, const Timing *timing,
                               const char *format)
{
    char what[64];
    snprintf(what, sizeof(what), "in %s%s", timing->name, format);
    say_depth(note, depth, what, advs_pixels_to_words(map, advs_timing_h_total(timing)),
              advs_timing_v_total(timing));
}

static void describe_stretch(Note *note, const VideoSetup *setup, const FramePlan *plan,
                             const LineFacts *facts, Depth depth)
{
    const PinMap *map = &setup->map;
    const int pixels = advs_words_to_pixels(map, plan->raster.width);
    const bool cut_start = plan->lines->flags & LINE_CUT_START;
    const bool cut_end = plan->lines->flags & LINE_CUT_END;
    say(note,
        "the capture holds no whole line, so the picture is its longest stretch of active "
        "video: %d pixels from the %s of a line",
        pixels,
        !cut_start ? "start"
        : cut_end  ? "middle"
                   : "end");
    if (cut_start && cut_end && strcmp(facts->name, "de") == 0)
        say(note, ", or else DE is stuck");
    if (cut_start && cut_end && map->words > 1)
        say(note, "; nothing shows which word starts a pixel, so components may be exchanged");

    const Timing *timing = advs_guess_timing(setup, plan);
    const Timing *full_hd = advs_timing_by_name("1080p60");
    if (timing)
        say_standard_depth(note, depth, map, timing,
                           timing == setup->timing ? "" : ", whose blanking it has,");
    else if (setup->width && !advs_plan_has_other_size(plan, setup))
        say_depth(note, depth, "without blanking", advs_pixels_to_words(map, setup->width),
                  setup->height);
    else
        say_standard_depth(note, depth, map,
                           pixels <= full_hd->width ? full_hd : advs_timing_by_name("2160p30"),
                           ", for example,");
}

static void describe_strip(Note *note, const VideoSetup *setup, const FramePlan *plan, Depth depth)
{
    const int rows = plan->raster.rows[0];
    say(note, "there is no whole frame, so the picture is %d whole line%s", rows,
        rows == 1 ? "" : "s");
    const Timing *timing = advs_guess_timing(setup, plan);
    if (timing)
        say_standard_depth(note, depth, &setup->map, timing,
                           timing == setup->timing ? "" : ", which has such lines,");
    else if (plan->raster.period)
        say(note, "; each further line takes %.0f %s", ceil(plan->raster.period * depth.per_word),
            depth.unit);
}

void advs_note_write(Note *note, const VideoSetup *setup, const AdvsCaptureInfo *capture,
                     const FramePlan *plan, const LineFacts *facts)
{
    const PinMap *map = &setup->map;
    const Timing *eye = advs_plan_eye_timing(plan, map, 0);
    note->length = 0;
    if (plan->kind == PLAN_STRETCH)
        describe_stretch(note, setup, plan, facts, find_depth(capture, map, facts));
    else if (plan->kind == PLAN_STRIP && facts->ended)
        describe_strip(note, setup, plan, find_depth(capture, map, facts));
    else if (eye && setup->view == VIEW_BOTH)
        say(note,
            "this is frame-packed 3D, with two eyes of %dx%d; `view=left` or `view=right` "
            "takes one",
            eye->width, eye->height);
    if (facts->note) {
        start_sentence(note);
        say(note, "%s", facts->note);
    }
}
