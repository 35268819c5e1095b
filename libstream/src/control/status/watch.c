/* Interrupts as events, and following a source between the normal and 2x paths. */
#include <stdio.h>
#include <string.h>

#include "control/interrupts.h"
#include "control/status/input.h"

static void post(const AdvsDevice *device, const char *kind, const char *message)
{
    advs_post_event(&device->sink, kind, AT_POSITION(0), "%s", message);
}

/* Checked every time, since a reset undoes it. The INT1 pin is left to the board's own software. */
static AdvsStatus arm(AdvsDevice *device, const RegisterImage *image, AdvsError *error)
{
    static const FieldId needed[] = {F_STORE_UNMASKED_IRQS, F_CP_LOCK_MB2, F_CP_UNLOCK_MB2,
                                     F_STDI_DATA_VALID_MB2};
    Plan plan = {device};
    for (size_t i = 0; i < ARRAY_SIZE(needed); i++) {
        if (!advs_value(image, needed[i]))
            advs_plan_field(&plan, needed[i], 1);
    }
    return advs_plan_finish(&plan, ADVS_OK, error);
}

static AdvsStatus post_interrupts(AdvsDevice *device, const RegisterImage *image, AdvsError *error)
{
    Plan plan = {device};
    const Interrupt *source;
    for (size_t i = 0; (source = advs_interrupt_at(i)); i++) {
        const Field *raw = advs_field(source->raw), *status = advs_field(source->status);
        const int reg = raw->parts[0].reg;
        /* CEC's flags belong to sending and receiving. */
        if (reg >= CEC_INTERRUPTS || !advs_field_get(image, status))
            continue;
        const char *level = advs_field_get(image, raw) ? ": yes" : ": no";
        advs_post_event(&device->sink, ADVS_EVENT_INTERRUPT, AT_POSITION(0), "%s%s (%s)",
                        raw->about, advs_interrupt_is_edge(reg) ? "" : level, status->name);
        advs_plan_bits(&plan, MAP_IO, reg + IRQ_CLEAR, 0xFF, image->at[MAP_IO][reg + IRQ_STATUS]);
    }
    return advs_plan_finish(&plan, ADVS_OK, error);
}

static AdvsStatus post_cec(AdvsDevice *device, AdvsError *error)
{
    int on;
    TRY(advs_read_field(device, F_CEC_POWER_UP, &on, error));
    /* Bounded, so that a busy line cannot hold the caller here. */
    for (int i = 0; on && i < ADVS_CEC_MAX_SIZE; i++) {
        uint8_t message[ADVS_CEC_MAX_SIZE];
        size_t size;
        const AdvsStatus status = advs_device_cec_receive(device, message, &size, error);
        if (status != ADVS_OK)
            return status == ADVS_AGAIN ? ADVS_OK : status;
        char text[3 * ADVS_CEC_MAX_SIZE] = "";
        for (size_t byte = 0; byte < size; byte++)
            advs_append(text, sizeof(text), "%s%02X", byte ? ":" : "", message[byte]);
        post(device, ADVS_EVENT_CEC, text);
    }
    return ADVS_OK;
}

static AdvsStatus enter_2x(AdvsDevice *device, const Input *input, bool old_style, AdvsError *error)
{
    const int code = input->encoding == ENCODING_422 ? MODE_YC24_2X : MODE_RGB24_2X;
    TRY(advs_save_normal_path(device, &device->watch.normal, error));
    Plan plan = {device};
    advs_plan_enter_2x(&plan, old_style);
    advs_plan_write(&plan, MAP_IO, advs_field(F_RGB_OUT)->parts[0].reg, COLOR_UNTOUCHED);
    advs_plan_field(&plan, F_OP_FORMAT_SEL, code);
    advs_plan_field(&plan, F_OP_CH_SEL, LANE_ORDER_RGB);
    advs_plan_field(&plan, F_AVCODE_INSERT_EN, 0);
    advs_plan_field(&plan, F_LLC_DLL_DOUBLE, 0);
    advs_plan_drive(&plan, DRIVE_HIGH);
    device->watch.moved_to_2x = true;
    TRY(advs_plan_finish(&plan, ADVS_OK, error));
    advs_post_event(&device->sink, ADVS_EVENT_PATH, AT_POSITION(0), "2x, mode 0x%02X", code);
    return ADVS_OK;
}

static AdvsStatus leave_2x(AdvsDevice *device, AdvsError *error)
{
    Plan plan = {device};
    advs_plan_leave_2x(&plan, &device->watch.normal);
    TRY(advs_plan_finish(&plan, ADVS_OK, error));
    device->watch.moved_to_2x = false;
    advs_post_event(&device->sink, ADVS_EVENT_PATH, AT_POSITION(0), "normal, mode 0x%02X",
                    advs_value(&device->watch.normal, F_OP_FORMAT_SEL));
    return ADVS_OK;
}

static void post_timing(AdvsDevice *device, const Input *input)
{
    static const char *const encodings[] = {"RGB", "4:2:2", "4:4:4", "4:2:0"};
    char timing[sizeof(device->watch.timing)] = "no signal";
    if (input->valid)
        snprintf(timing, sizeof(timing), "%s, %d-bit %s, port %c", input->name, input->depth,
                 encodings[input->encoding], input->port->letter);
    if (strcmp(timing, device->watch.timing) != 0)
        post(device, ADVS_EVENT_TIMING, timing);
    memcpy(device->watch.timing, timing, sizeof(timing));
}

static AdvsStatus follow_link(AdvsDevice *device, const Snapshot *now, AdvsError *error)
{
    const int khz = advs_measured_tmds_khz(&now->image);
    if (!now->input.locked || !khz || advs_equaliser_suits(now->chip, &now->image, khz))
        return ADVS_OK;
    Plan plan = {device};
    advs_plan_equaliser(&plan, khz);
    TRY(advs_plan_finish(&plan, ADVS_OK, error));
    post(device, ADVS_EVENT_EQUALISER,
         advs_is_slow_link(khz) ? "set for 27 MHz and below" : "set for above 27 MHz");
    return ADVS_OK;
}

AdvsStatus advs_device_poll(AdvsDevice *device, const char *list, AdvsError *error)
{
    Request request;
    Snapshot now;
    RegisterImage flags;
    TRY(advs_request_parse(&request, list, ADVS_TOPIC_WATCH, error));
    TRY(advs_device_connect_maps(device, error));
    const bool follow = request.number[KEY_FOLLOW];
    if (follow && !advs_receiver(device->chip)->has_2x)
        return FAIL(error, ADVS_ERR_OPTION, "only the ADV7619 has a 2x path; leave out `follow`");
    TRY(advs_snapshot_take(&now, device, false, error));
    device->watch.moved_to_2x &= advs_snapshot_is_2x(&now);
    if (follow && advs_snapshot_is_2x(&now) && !device->watch.moved_to_2x)
        return FAIL(error, ADVS_ERR_OPTION,
                    "`follow` starts from the normal path, whose registers it must save; run "
                    "'advctl init' with the mode that you want up to 170 MHz");
    TRY(advs_map_fetch(device, &flags, MAP_IO, FIRST_INTERRUPT_CONTROL, CEC_INTERRUPTS - 1, error));
    TRY(arm(device, &flags, error));
    TRY(post_interrupts(device, &flags, error));
    TRY(post_cec(device, error));

    /* The TMDS frequency is not to be trusted on the 2x path, so a new source is measured on the
     * normal one, next time. */
    if (device->watch.moved_to_2x) {
        if (!now.input.locked || advs_value(&flags, now.input.port->lock_changed))
            return leave_2x(device, error);
        return ADVS_OK;
    }
    post_timing(device, &now.input);
    if (follow)
        TRY(follow_link(device, &now, error));
    if (follow && now.input.valid &&
        (now.input.timing.pixel_clock_khz > CP_LIMIT_KHZ || now.input.encoding == ENCODING_420))
        return enter_2x(device, &now.input, request.number[KEY_OLD_2X], error);
    return ADVS_OK;
}
