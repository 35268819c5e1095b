/* What a script leaves out or gets wrong, and what the pins will carry after it. */
#include <stdio.h>

#include "control/scripts/script.h"
#include "control/status/input.h"

/* Copied scripts write this register of the ADV7604's. */
enum { ADV7604_EDID_REGISTER = 0x77 };

typedef struct Review {
    const Script *script;
    ScriptOutcome outcome;
    Snapshot part;
    Report problems;
    int problem_count;
    uint8_t addresses[MAP_COUNT]; /* that the script uses */
    bool is_dump;
} Review;

typedef struct Name {
    char text[24];
} Name;

static Name register_name(Map map, int reg)
{
    Name name;
    snprintf(name.text, sizeof(name.text), "%s %02X", advs_map_info(map)->name, reg);
    return name;
}

static Name line_name(const ScriptStep *step)
{
    Name name;
    snprintf(name.text, sizeof(name.text), "line %d", step->line);
    return name;
}

#define PROBLEM(review, ...)                                                                       \
    ((review)->problem_count++, advs_report_text(&(review)->problems, __VA_ARGS__))

static int value(const Review *review, FieldId id)
{
    return advs_value(&review->outcome.value, id);
}

static bool is_written(const Review *review, FieldId id)
{
    return advs_value(&review->outcome.written, id);
}

/* The ADV7611 and ADV7612 share required writes that the ADV7619 has other values for, and only the
 * ADV7612 has an equaliser for port B. */
static Chip guess_chip(const ScriptOutcome *outcome)
{
    const uint8_t *hdmi = outcome->value.at[MAP_HDMI];
    const int identity = advs_value(&outcome->value, F_RD_INFO);
    const int code = advs_value(&outcome->value, F_OP_FORMAT_SEL);
    const Receiver *receiver;
    for (size_t i = 0; (receiver = advs_receiver_at(i)); i++) {
        if (receiver->identity == identity)
            return receiver->chip;
    }
    if (hdmi[0x57] != 0xDA && hdmi[EQUALISER_REGISTER] != 0x1F)
        return CHIP_ADV7619;
    const bool uses_port_b =
        outcome->written.at[MAP_HDMI][0x90] || advs_value(&outcome->value, F_HDMI_PORT_SELECT);
    return uses_port_b || !advs_pixel_mode_by_code(CHIP_ADV7611, code, STREAM_MAIN) ? CHIP_ADV7612
                                                                                    : CHIP_ADV7611;
}

static void review_order(Review *review)
{
    bool is_placed[MAP_COUNT] = {[MAP_IO] = true};
    const Script *script = review->script;
    for (const ScriptStep *step = script->steps; step < script->steps + script->count; step++) {
        if (step->kind != STEP_WRITE || step->map == MAP_NONE || step->is_reading)
            continue;
        const MapInfo *info = advs_map_info(step->map);
        if (!is_placed[step->map])
            PROBLEM(
                review, line_name(step).text,
                "the %s map has no address yet, so it will not answer; write %02X %02X %02X first",
                info->name, review->addresses[MAP_IO], info->address_register, step->address);
        is_placed[step->map] = true;
        const Map moved = step->map == MAP_IO ? advs_map_addressed_by(step->reg) : MAP_NONE;
        if (moved != MAP_NONE)
            is_placed[moved] = step->value > 1;
        if (!advs_is_reset(step->map, step->reg, step->value))
            continue;
        memset(is_placed + MAP_IO + 1, 0, sizeof(is_placed) - sizeof(*is_placed));
        if (step + 1 < script->steps + script->count && step[1].kind == STEP_WRITE)
            PROBLEM(review, line_name(step).text,
                    "no wait follows the reset; advctl waits %d ms, and other controllers must too",
                    RESET_WAIT_MS);
    }
}

/* Whether the register gets these values one after the other. */
static bool has_sequence(const Script *script, const RequiredWrite *writes, int count)
{
    int seen = 0;
    for (const ScriptStep *step = script->steps;
         step < script->steps + script->count && seen < count; step++) {
        if (step->kind == STEP_WRITE && step->map == writes->map && step->reg == writes->reg)
            seen = step->value == writes[seen].value ? seen + 1 : step->value == writes->value;
    }
    return seen == count;
}

static void review_write(Review *review, const RequiredWrite *write)
{
    const uint8_t written = review->outcome.written.at[write->map][write->reg];
    const uint8_t has = review->outcome.value.at[write->map][write->reg];
    const uint8_t wanted =
        written ? (has & ~write->needed) | (write->value & write->needed) : write->value;
    const Name name = register_name(write->map, write->reg);
    /* A dump cannot show a bit that clears itself, nor a map that it leaves out. */
    if (review->is_dump && (!written || write->reg == advs_field(F_BG_MEAS_REQ)->parts[0].reg))
        return;
    if (write->needed & ~written)
        PROBLEM(review, name.text, "missing; the vendor requires %02X %02X %02X",
                review->addresses[write->map], write->reg, wanted);
    else if ((has ^ write->value) & write->needed)
        PROBLEM(review, name.text, "wrong: it is %02X, and the vendor requires %02X %02X %02X", has,
                review->addresses[write->map], write->reg, wanted);
}

static void review_required(Review *review)
{
    const Chip chip = review->part.chip;
    const bool is_2x = advs_snapshot_is_2x(&review->part);
    const RequiredWrite *write, *next;
    for (size_t i = 0, count; (write = advs_required_write(chip, i)); i += count) {
        for (count = 1; (next = advs_required_write(chip, i + count)) && next->map == write->map &&
                        next->reg == write->reg;)
            count++;
        if (count == 1 && !(is_2x && write->normal_only))
            review_write(review, write);
        if (count == 1 || review->is_dump || has_sequence(review->script, write, (int)count))
            continue;
        char values[32] = "";
        for (size_t step = 0; step < count; step++)
            advs_append(values, sizeof(values), "%s%02X", step ? ", then " : "", write[step].value);
        PROBLEM(review, register_name(write->map, write->reg).text,
                "missing; the vendor requires %02X %02X %s", review->addresses[write->map],
                write->reg, values);
    }
    /* The user guide's sequence halves LLC, and the later one does not. */
    const bool old_style = review->outcome.value.at[MAP_IO][0xDD] != 0;
    for (size_t i = 0; is_2x && (write = advs_2x_write(old_style, i)); i++)
        review_write(review, write);
}

static void need(Review *review, FieldId id, int wanted, const char *otherwise)
{
    const Field *field = advs_field(id);
    const int reg = field->parts[0].reg;
    if (value(review, id) == wanted || (review->is_dump && !is_written(review, id)))
        return;
    RegisterImage mended = review->outcome.value;
    advs_set_value(&mended, id, (uint64_t)wanted);
    PROBLEM(review, field->name, "%s %d, so %s; write %02X %02X %02X",
            is_written(review, id) ? "is" : "is left at", value(review, id), otherwise,
            review->addresses[field->map], reg, mended.at[field->map][reg]);
    /* So that the next advice for this register builds on this one. */
    review->outcome.value = mended;
}

static void review_mode(Review *review)
{
    const PixelMode *mode = review->part.mode;
    const char *name = advs_field(F_OP_FORMAT_SEL)->name;
    if (!is_written(review, F_OP_FORMAT_SEL))
        PROBLEM(review, name, "is never written; 'advstream modes' lists the codes");
    else if (!mode)
        PROBLEM(review, name,
                "0x%02X is not a known mode of the %s; 'advstream modes' lists the codes",
                value(review, F_OP_FORMAT_SEL), advs_chip_name(review->part.chip));
    else if (advs_mode_misprint(mode->code))
        PROBLEM(review, name, "0x%02X may be a misprint for 0x%02X", mode->code,
                advs_mode_misprint(mode->code));
    if (!mode || (mode->flags & MODE_2X))
        return;
    if (advs_is_on_2x_path(review->part.chip, &review->outcome.value))
        PROBLEM(review, "path", "the 2x path is set up, and 0x%02X is not a 2x mode", mode->code);
    if (mode->shape->words > mode->shape->pixels && !(mode->flags & MODE_DDR))
        need(review, F_LLC_DLL_DOUBLE, 1, "LLC is too slow for luma and chroma on one lane");
    if (mode->shape->sampling == SAMPLING_422 && !advs_bypasses_cp(&review->part))
        need(review, F_RGB_OUT, 0, "RGB is sent as 4:2:2, with wrong colours");
    need(review, F_CP_PWRDN, 0, "the video processor has no clock");
    need(review, F_CP_FORCE_FREERUN, 0, "the picture is a flat colour");
}

static void review_settings(Review *review)
{
    for (FieldId id = 0; id < FIELD_COUNT; id++) {
        const Field *field = advs_field(id);
        AdvsError why;
        if (!(field->flags & FIELD_READ_ONLY) && advs_field_get(&review->outcome.written, field) &&
            advs_field_check(field, advs_field_get(&review->outcome.value, field), &why) != ADVS_OK)
            PROBLEM(review, field->name, "%s", why.message);
    }
    need(review, F_POWER_DOWN, 0, "the part stays powered down");
    need(review, F_CORE_PDN, 0, "the core is off");
    need(review, F_XTAL_PDN, 0, "the crystal is off");
    need(review, F_PADS_PDN, 0, "the output pads are off");
    need(review, F_TRI_PIX, 0, "the pixel pins float");
    need(review, F_TRI_LLC, 0, "LLC floats");
    if (!value(review, F_AVCODE_INSERT_EN))
        need(review, F_TRI_SYNCS, 0, "the sync pins float, with no AV codes in their place");
    if (!value(review, F_TERM_AUTO) && !value(review, F_HPA_OVR_TERM))
        need(review, advs_port_fields(value(review, F_HDMI_PORT_SELECT))->unterminated, 0,
             "the source sees no receiver");
    need(review, F_DDC_PWRDN, 0, "the source gets no EDID");
    review_mode(review);
    if (value(review, F_LLC_DLL_DOUBLE) || value(review, F_LLC_DLL_MUX))
        need(review, F_LLC_DLL_EN, 1, "the DLL that LLC needs is off");
    if (value(review, F_LLC_DLL_DOUBLE))
        need(review, F_LLC_DLL_MUX, 1, "LLC is not the doubled clock");
}

/* What is no fault, but is often the answer. */
static void report_notes(const Review *review, Report notes)
{
    const PortFields *port = advs_port_fields(value(review, F_HDMI_PORT_SELECT));
    if (!value(review, port->edid_asked) &&
        (!review->is_dump || is_written(review, port->edid_asked)))
        advs_report_text(&notes, "edid", "port %c serves no EDID, and most sources need one",
                         port->letter);
    if (!review->is_dump && review->outcome.written.at[MAP_REPEATER][ADV7604_EDID_REGISTER])
        advs_report_text(&notes, "repeater 77",
                         "this controls the ADV7604's EDID; here 74 and 71 do");
    if (!review->is_dump && !value(review, F_NEW_VS_PARAM))
        advs_report_text(&notes, "NEW_VS_PARAM", "24 to 30 Hz timings need %02X 4C 44",
                         review->addresses[MAP_HDMI]);
    if (value(review, F_TRI_AUDIO))
        advs_report_text(&notes, "TRI_AUDIO", "the audio pins float");
}

static void report_colorspace(const Review *review, const Report *report)
{
    const char *space = advs_bus_colorspace(&review->part);
    const bool follows = value(review, F_INP_COLOR_SPACE) == INPUT_AUTOMATIC &&
                         !is_written(review, F_HDMI_COLORSPACE);
    if (advs_bypasses_cp(&review->part))
        advs_report_text(report, "colorspace", "the source's own, since nothing is converted");
    else if (!space)
        advs_report_text(report, "colorspace", "set by the matrix");
    else if (follows && strncmp(space, "rgb", 3) != 0)
        advs_report_text(report, "colorspace",
                         "%s from an RGB or BT.601 source, and %s%s from a BT.709 one", space,
                         space[0] == '6' ? "709" : "601", space + 3);
    else
        advs_report_text(report, "colorspace", "%s", space);
}

static void report_result(const Review *review, Report report)
{
    const RegisterImage *image = &review->outcome.value;
    char meaning[FIELD_LABEL_SIZE];
    const int code = value(review, F_OP_FORMAT_SEL);
    advs_value_meaning(review->part.chip, advs_field(F_OP_FORMAT_SEL), (uint64_t)code, meaning);
    if (is_written(review, F_OP_FORMAT_SEL))
        advs_report_number(&report, "mode", code, "0x%02X (%s)", code, meaning);
    report_colorspace(review, &report);
    advs_report_field(&report, "lanes", image, F_OP_CH_SEL);
    advs_report_flag(&report, "av_codes",
                     value(review, F_AVCODE_INSERT_EN) && !advs_snapshot_is_2x(&review->part));
    advs_report_field(&report, "hs", image, F_INV_HS_POL);
    advs_report_field(&report, "vs", image, F_INV_VS_POL);
    advs_report_field(&report, "de", image, F_INV_F_POL);
    advs_report_field(&report, "crystal", image, F_XTAL_FREQ_SEL);
    advs_report_field(&report, "port", image, F_HDMI_PORT_SELECT);
}

static void report_reading(const Script *script, Report report)
{
    for (const ScriptStep *step = script->steps; step < script->steps + script->count; step++) {
        report.section = step->kind == STEP_UNREAD ? "unread" : "assumed";
        if (step->why)
            advs_report_text(&report, line_name(step).text, "%s", step->why);
    }
}

static void start_review(Review *review, const AdvsScript *script)
{
    advs_script_replay(review->script, &review->outcome);
    for (Map map = MAP_IO; map < MAP_COUNT; map++)
        review->addresses[map] = advs_map_info(map)->usual_address;
    for (size_t i = 0; i < review->script->count; i++) {
        const ScriptStep *step = &review->script->steps[i];
        review->is_dump |= step->is_reading;
        if (step->kind == STEP_WRITE && step->map != MAP_NONE)
            review->addresses[step->map] = step->address;
    }
    Snapshot *part = &review->part;
    part->chip = script->chip_given ? review->script->chip : guess_chip(&review->outcome);
    part->image = review->outcome.value;
    if (is_written(review, F_OP_FORMAT_SEL))
        part->mode =
            advs_pixel_mode_by_code(part->chip, value(review, F_OP_FORMAT_SEL), STREAM_MAIN);
}

void advs_script_review(const AdvsScript *script, AdvsItemCallback callback, void *opaque)
{
    const Report report = {callback, opaque, "review"};
    Review review = {&script->parsed, .problems = {callback, opaque, "problems"}};
    report_reading(review.script, report);
    AdvsError why = {"the ADV7802's registers are unpublished"};
    if (!advs_has_maps(review.script->chip) ||
        advs_script_check_meaning(review.script, &why) != ADVS_OK) {
        advs_report_text(&report, "skipped", "%s", why.message);
        return;
    }
    start_review(&review, script);
    if (!review.outcome.resets && !is_written(&review, F_OP_FORMAT_SEL) &&
        !is_written(&review, F_POWER_DOWN)) {
        advs_report_text(
            &report, "skipped",
            "it sets neither the mode nor the power, so it is only a part of a set-up");
        return;
    }
    report_result(&review, (Report){callback, opaque, "result"});
    report_notes(&review, (Report){callback, opaque, "notes"});
    review_order(&review);
    review_required(&review);
    review_settings(&review);
    advs_report_text(&report, "chip", "%s", advs_chip_name(review.part.chip));
    if (!script->chip_given)
        advs_report_text(&report, "chip_from",
                         "a guess from the script's values; `chip` names another");
    advs_report_count(&report, "problems", review.problem_count, "");
}
