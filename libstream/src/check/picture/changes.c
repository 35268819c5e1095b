/* Findings that blame no pin. */
#include "base/options.h"
#include "check/picture/verdict.h"

static const char *matrix_name(const ColorSpace *space)
{
    static const char *const names[] = {[MATRIX_RGB] = "RGB",
                                        [MATRIX_601] = "BT.601",
                                        [MATRIX_709] = "BT.709",
                                        [MATRIX_2020] = "BT.2020"};
    return names[space->matrix];
}

static void note(const Verdict *verdict, const char *kind, const char *fix, const char *evidence)
{
    advs_report_finding(verdict->report, ADVS_FINDING_NOTE, kind, 0, fix, "%s", evidence);
}

static void describe_range(const Verdict *verdict, const Look *look, const ColorSpace *own)
{
    static const char fix[] =
        "Set the PC's output range to Full, or the chip's INP_COLOR_SPACE and "
        "OP_656_RANGE to match it.";
    /* Limited range is what YCbCr usually has, so only the full one is news there. */
    const bool usual = look->bus->matrix == own->matrix ? own->full_range : advs_is_rgb(look->bus);
    if (look->sent->full_range && !look->taken->full_range)
        note(verdict, "range", fix,
             "Full range was taken for limited and stretched, so dark and light values are lost.");
    else if (!look->sent->full_range && look->taken->full_range)
        note(verdict, "range", fix, "Limited range was taken for full and narrowed again.");
    else if (look->bus->full_range != usual)
        note(verdict, "range", advs_is_rgb(look->bus) ? fix : "",
             usual ? "The bus carries limited range, 16 to 235, for full."
                   : "The bus carries full range, 0 to 255, for limited.");
    if (look->clip_low)
        note(verdict, "clipped",
             look->clip_low == 1 ? "The chip does this to keep clear of AV codes." : fix,
             advs_text(verdict->report, "Values are clipped to %d to %d.", look->clip_low,
                       look->clip_high));
}

static void describe_matrix(const Verdict *verdict, const Look *look, const ColorSpace *own)
{
    if (look->sent->matrix != look->taken->matrix)
        note(verdict, "matrix", "Set the chip's INP_COLOR_SPACE to what the source sends.",
             advs_text(verdict->report, "It was sent as %s YCbCr, but converted back as %s.",
                       matrix_name(look->sent), matrix_name(look->taken)));
    else if (look->bus->matrix != own->matrix)
        note(verdict, "matrix", "",
             advs_text(verdict->report, "The bus carries %s%s, converted from %s.",
                       matrix_name(look->bus), advs_is_rgb(look->bus) ? "" : " YCbCr",
                       matrix_name(own)));
    else if (look->filter == CHROMA_UNKNOWN)
        note(verdict, "matrix", advs_is_rgb(own) ? "Set the PC's output to RGB 4:4:4." : "",
             "Chroma was filtered on the way, as in YCbCr 4:2:2.");
    if (look->chroma_exchanged)
        advs_report_finding(
            verdict->report, ADVS_FINDING_FAULT, "exchanged-chroma", 0,
            "If that is meant, give `set=OP_SWAP_CB_CR=1`, or `order` for one lane.",
            "Cr comes where Cb should, and Cb where Cr should.");
}

static void describe_rounding(const Verdict *verdict, const Model *model)
{
    const Look *look = &model->look;
    const bool is_converted = advs_look_converts(look, &model->reference) ||
                              look->filter == CHROMA_UNKNOWN || look->depth > model->map.depth;
    if (look->tolerance <= MAX(is_converted ? ROUNDING_TOLERANCE : 0, advs_least_tolerance(look)))
        return;
    /* Two conversions in a row round twice, which is no mistake. */
    const bool is_mild = is_converted && look->tolerance <= LOOSE_TOLERANCE &&
                         !verdict->tally->near_misses && !verdict->tally->burst_words;
    advs_report_finding(
        verdict->report, is_mild ? ADVS_FINDING_NOTE : ADVS_FINDING_FAULT, "dithered", 0,
        "On the PC, turn off dithering, HDR, night light and colour profiles, and set the output "
        "to "
        "RGB, full range, with the picture's own depth.",
        "Values are off by up to %s, as after dithering or a trip through YCbCr. That is no pin's "
        "fault, and the lowest bits cannot be judged.",
        advs_counted(verdict->report, (uint64_t)MAX(look->tolerance, 1), "step"));
}

bool advs_is_covered(const Tally *tally)
{
    enum { MANY_PINS = 6 };
    int judged = 0, hit = 0;
    FOR_EACH_BIT (channel, tally->sound) {
        judged++;
        hit += tally->channels[channel].errors > tally->lone_errors[channel];
    }
    return tally->burst_words && (2 * hit > judged || hit >= MANY_PINS);
}

bool advs_is_another_picture(const Survey *survey, const Tally *tally)
{
    /* No other picture has a line of the card, but two desktops may share many. */
    const Follower *follower = &tally->follower;
    const int64_t differing =
        MAX(follower->stray_words, follower->lost_lines * tally->wanted->words) +
        (int64_t)tally->burst_words;
    return !advs_is_card(&survey->model.reference) && 4 * differing > tally->words &&
           (!tally->has_every_row || 4 * (int64_t)tally->burst_words > tally->words);
}

static void describe_damage(const Verdict *verdict)
{
    const Tally *tally = verdict->tally;
    const Follower *follower = &tally->follower;
    const Area *area = &tally->burst_area;
    Report *report = verdict->report;
    if (advs_is_covered(tally))
        advs_report_finding(
            report, ADVS_FINDING_FAULT, "differs", 0,
            follower->uneven_gaps
                ? "Lines also come unevenly, so the clock gains or loses edges; check its probe."
                : "Move the pointer and any window or bar off it. If this is all over the picture, "
                  "try another clock phase.",
            "Many pins at once are wrong in %s, within pixels %d to %d of lines %d to %d.",
            advs_counted(report, tally->burst_words, "word"), area->left, area->right - 1,
            area->top, area->bottom - 1);
    uint64_t unexplained = 0;
    FOR_EACH_BIT (channel, advs_is_covered(tally) ? 0 : tally->sound)
        unexplained += verdict->faults[channel] ? 0 : tally->channels[channel].errors;
    if (unexplained && !advs_report_has(report, "dithered"))
        advs_report_finding(
            report, ADVS_FINDING_FAULT, "differs", 0,
            "An unconverted picture, in an RGB mode, tells whether pins are to blame.",
            "Some values are further off than rounding explains, in %s of several pins.",
            advs_counted(report, unexplained, "bit"));
    const char *what = follower->lost_lines
                           ? advs_text(report, "%s missing or hold%s something else",
                                       advs_text(report, "%s %s",
                                                 advs_counted(report, follower->lost_lines, "line"),
                                                 follower->lost_lines == 1 ? "is" : "are"),
                                       follower->lost_lines == 1 ? "s" : "")
                           : advs_text(report, "%s of other video lie outside the picture's lines",
                                       advs_counted(report, follower->stray_words, "word"));
    if (follower->lost_lines || follower->stray_words)
        advs_report_finding(report, ADVS_FINDING_FAULT, "differs", 0,
                            "Keep it alone and unscaled on the screen for the whole capture, and "
                            "check that the analyzer loses no samples.",
                            "%s, first next to line %d.", what, follower->before_loss.row);
}

void advs_describe_changes(const Verdict *verdict)
{
    const Model *model = &verdict->survey->model;
    const Look *look = &model->look;
    describe_range(verdict, look, model->reference.space);
    describe_matrix(verdict, look, model->reference.space);
    describe_rounding(verdict, model);
    describe_damage(verdict);
    const ColorSpace *said;
    const char *name = advs_option_text(verdict->given->options, OPT_COLORSPACE);
    if (name && advs_colorspace_find(&said, name, NULL) == ADVS_OK &&
        advs_colorspace_plain(said->matrix, said->full_range) != look->bus)
        note(verdict, said->matrix == look->bus->matrix ? "range" : "matrix", "",
             advs_text(verdict->report, "The bus carries `colorspace=%s`, not %s.", look->bus->name,
                       said->name));
    verdict->outcome->result.exact = look->tolerance == 0 && !look->clip_low;
}
