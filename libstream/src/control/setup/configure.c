/* Requests that change a running part: fields, outputs, ports and power. */
#include "control/setup/setup.h"

typedef enum HotPlug { HOT_PLUG_LOW, HOT_PLUG_HIGH, HOT_PLUG_AUTO, HOT_PLUG_PULSE } HotPlug;
typedef enum Power { POWER_ON, POWER_CEC_ONLY, POWER_OFF } Power;

enum { FIRST_FREE_ADDRESS = 0x08, LAST_FREE_ADDRESS = 0x77 };

void advs_plan_drive(Plan *plan, int strength)
{
    advs_plan_field(plan, F_DR_STR, strength);
    advs_plan_field(plan, F_DR_STR_CLK, strength);
    advs_plan_field(plan, F_DR_STR_SYNC, strength);
}

void advs_plan_hot_plug(Plan *plan, bool high)
{
    advs_plan_field(plan, F_HPA_MAN_VALUE_A, high);
    advs_plan_field(plan, F_HPA_MAN_VALUE_B, high);
    advs_plan_field(plan, F_HPA_MANUAL, 1);
}

static void plan_pins(Plan *plan, const Request *request)
{
    static const FieldId tristates[] = {F_TRI_PIX, F_TRI_LLC, F_TRI_SYNCS, F_TRI_AUDIO};
    if (request->given[KEY_DRIVE])
        advs_plan_drive(plan, request->number[KEY_DRIVE]);
    for (size_t i = 0; request->given[KEY_PINS] && i < ARRAY_SIZE(tristates); i++)
        advs_plan_field(plan, tristates[i], request->number[KEY_PINS]);
    if (request->given[KEY_PHASE]) {
        advs_plan_field(plan, F_LLC_DLL_EN, 1);
        advs_plan_field(plan, F_LLC_DLL_MUX, 1);
    }
}

static AdvsStatus plan_ports(Plan *plan, const Request *request, AdvsError *error)
{
    const Receiver *receiver = advs_receiver(plan->device->chip);
    if (receiver->ports == 1 && (request->number[KEY_PORT] || request->number[KEY_BACKGROUND]))
        return FAIL(error, ADVS_ERR_OPTION, "the %s has only port A", receiver->name);
    if (request->given[KEY_PORT]) {
        const int port = request->number[KEY_PORT];
        if (receiver->ports > 1)
            advs_plan_field(plan, F_BG_MEAS_PORT_SEL, !port);
        advs_plan_field(plan, port ? F_CLOCK_TERMB_DISABLE : F_CLOCK_TERMA_DISABLE, 0);
    }
    if (request->given[KEY_BACKGROUND]) {
        advs_plan_field(plan, F_EN_BG_PORT_A, request->number[KEY_BACKGROUND]);
        advs_plan_field(plan, F_EN_BG_PORT_B, request->number[KEY_BACKGROUND]);
    }
    if (request->number[KEY_BACKGROUND]) {
        advs_plan_field(plan, F_CLOCK_TERMA_DISABLE, 0);
        advs_plan_field(plan, F_CLOCK_TERMB_DISABLE, 0);
    }
    if (request->given[KEY_POWER]) {
        const Power power = request->number[KEY_POWER];
        advs_plan_field(plan, F_POWER_DOWN, power != POWER_ON);
        if (power != POWER_ON)
            advs_plan_field(plan, F_CEC_POWER_UP, power == POWER_CEC_ONLY);
    }
    return ADVS_OK;
}

static AdvsStatus plan_hot_plug(Plan *plan, HotPlug action, AdvsError *error)
{
    int manual = action != HOT_PLUG_AUTO;
    if (action == HOT_PLUG_PULSE) {
        TRY(advs_plan_peek(plan, F_HPA_MANUAL, &manual, error));
        advs_plan_hot_plug(plan, false);
        advs_plan_delay(plan, HOT_PLUG_LOW_MS);
    }
    advs_plan_hot_plug(plan, action != HOT_PLUG_LOW);
    advs_plan_field(plan, F_HPA_MANUAL, manual);
    return ADVS_OK;
}

static AdvsStatus check_defined(Chip chip, const Field *field, uint64_t value, AdvsError *error)
{
    if (field == advs_field(F_OP_FORMAT_SEL) &&
        !advs_pixel_mode_by_code(chip, (int)value, STREAM_MAIN))
        return FAIL(error, ADVS_ERR_OPTION,
                    "OP_FORMAT_SEL=0x%02X is reserved on the %s; 'advstream modes' lists the codes",
                    (int)value, advs_chip_name(chip));
    if (field->map == MAP_IO && advs_map_addressed_by(field->parts[0].reg) != MAP_NONE && value &&
        (value < FIRST_FREE_ADDRESS || value > LAST_FREE_ADDRESS))
        return FAIL(error, ADVS_ERR_OPTION, "%s=0x%02X is reserved by I2C; use 0x08 to 0x77",
                    field->name, (int)value);
    return advs_field_check(field, value, error);
}

static AdvsStatus plan_assignment(Plan *plan, const Assignment *pair, bool amend, AdvsError *error)
{
    const AdvsDevice *device = plan->device;
    const Field *field;
    uint64_t value;
    AdvsError why;
    TRY(advs_field_find(&field, device->chip, pair->name, error));
    if (field->flags & FIELD_READ_ONLY)
        return FAIL(error, ADVS_ERR_OPTION, "%s is read-only; 'advctl get %s' reads it",
                    field->name, field->name);
    TRY(advs_field_parse(field, pair->value, &value, error));
    if (!device->force && check_defined(device->chip, field, value, &why) != ADVS_OK)
        return FAIL(error, ADVS_ERR_OPTION, "%s (`force` writes it anyway)", why.message);

    /* Neighbours in one register share a write, which enabling both EDIDs calls for. */
    const FieldPart *part = field->parts;
    const PlanStep *last = plan->count ? &plan->steps[plan->count - 1] : NULL;
    if (!amend && last)
        plan->barrier = plan->count - !(last->mask >> part->shift & ((1U << part->bits) - 1));
    advs_plan_put(plan, field, value);
    return ADVS_OK;
}

static AdvsStatus plan_assignments(Plan *plan, const char *list, bool amend, AdvsError *error)
{
    const unsigned key_topics = CONFIGURE_TOPICS | (amend ? ADVS_TOPIC_INIT : 0);
    Assignment pair;
    while (list && advs_next_assignment(&list, &pair, error) == ADVS_OK) {
        if (advs_key_by_name(pair.name, key_topics) == KEY_COUNT)
            TRY(plan_assignment(plan, &pair, amend, error));
    }
    return ADVS_OK;
}

/* The 2x path goes round the block that does all the picture processing. */
static AdvsStatus check_path(const Plan *plan, const Request *request, AdvsError *error)
{
    const char *needs_cp = request->number[KEY_AV_CODES] ? "av-codes" : NULL;
    for (Key key = 0; key < KEY_COUNT; key++) {
        const AdvsOptionInfo *info = advs_request_info(key);
        if (request->given[key] && (info->users & (ADVS_TOPIC_COLOR | ADVS_TOPIC_FREE_RUN)))
            needs_cp = info->name;
    }
    bool moves_lanes = false;
    const Field *lanes = advs_field(F_OP_CH_SEL);
    for (size_t i = 0; i < plan->count; i++)
        moves_lanes |= plan->steps[i].map == lanes->map && plan->steps[i].reg == lanes->parts->reg;
    if (!needs_cp && (!moves_lanes || plan->device->force))
        return ADVS_OK;
    int code, order;
    TRY(advs_plan_peek(plan, F_OP_FORMAT_SEL, &code, error));
    TRY(advs_plan_peek(plan, F_OP_CH_SEL, &order, error));
    const PixelMode *mode = advs_pixel_mode_by_code(plan->device->chip, code, STREAM_MAIN);
    if (!mode || !(mode->flags & MODE_2X))
        return ADVS_OK;
    if (needs_cp)
        return FAIL(error, ADVS_ERR_OPTION,
                    "`%s` cannot work in mode 0x%02X: 2x modes pass the source's samples through "
                    "with no colour conversion, free run or AV codes; leave it out, or use a mode "
                    "for up to 170 MHz",
                    needs_cp, code);
    if (order != LANE_ORDER_RGB)
        return FAIL(error, ADVS_ERR_OPTION,
                    "only OP_CH_SEL=3 is known to work in 2x modes (`force` writes it anyway)");
    return ADVS_OK;
}

AdvsStatus advs_plan_request(Plan *plan, const Request *request, const char *list, bool amend,
                             AdvsError *error)
{
    for (Key key = 0; key < KEY_COUNT; key++) {
        if (request->given[key] && advs_key_field(key) != FIELD_COUNT)
            advs_plan_field(plan, advs_key_field(key), request->number[key]);
    }
    plan_pins(plan, request);
    TRY(plan_ports(plan, request, error));
    AdvsError why;
    const AdvsStatus picture = advs_plan_picture(plan, request, &why);
    TRY(advs_plan_audio(plan, request, error));
    TRY(advs_plan_cec(plan, request, error));
    TRY(advs_plan_repeater(plan, request, error));
    TRY(plan_assignments(plan, list, amend, error));
    /* When the path rules a request out, that is the more useful thing to hear. */
    TRY(check_path(plan, request, error));
    if (picture != ADVS_OK)
        return FAIL(error, picture, "%s", why.message);
    if (request->given[KEY_HOT_PLUG])
        TRY(plan_hot_plug(plan, request->number[KEY_HOT_PLUG], error));
    return ADVS_OK;
}

AdvsStatus advs_device_configure(AdvsDevice *device, const char *list, AdvsError *error)
{
    Request request;
    TRY(advs_request_parse(&request, list, CONFIGURE_TOPICS, error));
    TRY(advs_device_connect_maps(device, error));
    Plan plan = {device};
    TRY(advs_plan_finish(&plan, advs_plan_request(&plan, &request, list, false, error), error));
    return advs_warn_of_matrix(device, &request, false, error);
}
