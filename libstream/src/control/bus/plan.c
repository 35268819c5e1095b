#include "control/bus/plan.h"

#include <stdlib.h>
#include <string.h>

static void append(Plan *plan, PlanStep step)
{
    if (advs_reserve(&plan->steps, &plan->capacity, plan->count + 1, sizeof(step)))
        plan->steps[plan->count++] = step;
    else
        plan->out_of_memory = true;
}

void advs_plan_write(Plan *plan, Map map, uint8_t reg, uint8_t value)
{
    append(plan, (PlanStep){map, reg, 0xFF, value});
}

void advs_plan_barrier(Plan *plan)
{
    plan->barrier = plan->count;
}

void advs_plan_delay(Plan *plan, unsigned milliseconds)
{
    append(plan, (PlanStep){.map = MAP_NONE, .delay_ms = milliseconds});
    advs_plan_barrier(plan);
}

void advs_plan_bits(Plan *plan, Map map, uint8_t reg, uint8_t mask, uint8_t value)
{
    for (size_t i = plan->count; i > plan->barrier; i--) {
        PlanStep *step = &plan->steps[i - 1];
        if (step->map == map && step->reg == reg) {
            step->mask |= mask;
            step->value = (step->value & ~mask) | (value & mask);
            return;
        }
    }
    append(plan, (PlanStep){map, reg, mask, value & mask});
}

/* The three gains take effect together, as do the three offsets. */
static bool is_written_with(const Field *field, int reg)
{
    static const uint8_t groups[][2] = {{0x73, 0x76}, {0x77, 0x7A}};
    const int own = field->parts[0].reg;
    for (size_t i = 0; field->map == MAP_CP && i < ARRAY_SIZE(groups); i++) {
        if (MIN(own, reg) >= groups[i][0] && MAX(own, reg) <= groups[i][1])
            return true;
    }
    return false;
}

void advs_plan_put(Plan *plan, const Field *field, uint64_t value)
{
    RegisterImage bits = {0}, mask = {0};
    advs_field_put(&bits, field, value);
    advs_field_put(&mask, field, UINT64_MAX);
    const Map map = field->map;
    const int own = field->parts[0].reg;
    if (!field->parts[1].bits && !is_written_with(field, own)) {
        advs_plan_bits(plan, map, own, mask.at[map][own], bits.at[map][own]);
        return;
    }
    /* The part latches a wide field when its registers arrive in rising order, undisturbed. */
    bool joined = false;
    for (int reg = 0; reg < MAP_SIZE; reg++) {
        if (mask.at[map][reg] || is_written_with(field, reg)) {
            append(plan, (PlanStep){map, reg, mask.at[map][reg], bits.at[map][reg], joined});
            joined = true;
        }
    }
}

AdvsStatus advs_plan_peek(const Plan *plan, FieldId id, int *value, AdvsError *error)
{
    const Field *field = advs_field(id);
    const int reg = field->parts[0].reg;
    RegisterImage image;
    size_t from = plan->count;
    while (from > 0 && !advs_is_reset(plan->steps[from - 1].map, plan->steps[from - 1].reg,
                                      plan->steps[from - 1].value))
        from--;
    if (from > 0)
        advs_image_reset(&image);
    else
        TRY(advs_fetch_field(plan->device, &image, field, error));
    uint8_t *byte = &image.at[field->map][reg];
    for (size_t i = from; i < plan->count; i++) {
        const PlanStep *step = &plan->steps[i];
        if (step->map == field->map && step->reg == reg)
            *byte = (*byte & ~step->mask) | step->value;
    }
    *value = advs_value(&image, id);
    return ADVS_OK;
}

static Map map_moved_by(const PlanStep *step)
{
    return step->map == MAP_IO ? advs_map_addressed_by(step->reg) : MAP_NONE;
}

/* Follows the part's own maps through the plan, and asks the bus about other devices. */
static AdvsStatus check_places(const Plan *plan, AdvsError *error)
{
    uint8_t addresses[MAP_COUNT];
    memcpy(addresses, plan->device->address, sizeof(addresses));
    for (size_t i = 0; i < plan->count; i++) {
        const PlanStep *step = &plan->steps[i];
        if (advs_is_reset(step->map, step->reg, step->value))
            memset(addresses + MAP_IO + 1, 0, MAP_COUNT - 1);
        const Map map = map_moved_by(step);
        if (map == MAP_NONE)
            continue;
        const uint8_t address = addresses[map] = step->value & 0xFE;
        const Map other = advs_other_map_at(addresses, map, address);
        if (other != MAP_NONE)
            return FAIL(error, ADVS_ERR_OPTION,
                        "the %s and %s maps cannot both be at 0x%02X (7-bit 0x%02X); give one of "
                        "them another _SLAVE_ADDR",
                        advs_map_info(other)->name, advs_map_info(map)->name, address,
                        address >> 1);
        if (!memchr(plan->device->address, address, MAP_COUNT))
            TRY(advs_map_check_place(plan->device, map, address, error));
    }
    return ADVS_OK;
}

static AdvsStatus run_group(AdvsDevice *device, PlanStep *first, const PlanStep *end,
                            AdvsError *error)
{
    if (first->delay_ms) {
        advs_device_delay(device, first->delay_ms);
        return ADVS_OK;
    }
    for (PlanStep *step = first; step < end; step++)
        TRY(advs_map_merge(device, step->map, step->reg, step->mask, &step->value, error));
    for (const PlanStep *step = first; step < end; step++) {
        const Map moved = map_moved_by(step);
        TRY(moved != MAP_NONE ? advs_map_place(device, moved, step->value & 0xFE, error)
                              : advs_map_write_merged(device, step->map, step->reg, step->mask,
                                                      step->value, error));
    }
    return ADVS_OK;
}

AdvsStatus advs_plan_finish(Plan *plan, AdvsStatus status, AdvsError *error)
{
    if (status == ADVS_OK && plan->out_of_memory)
        status = FAIL_MEMORY(error);
    if (status == ADVS_OK)
        status = check_places(plan, error);
    for (size_t first = 0, end = 0; status == ADVS_OK && first < plan->count; first = end) {
        for (end = first + 1; end < plan->count && plan->steps[end].joined;)
            end++;
        status = run_group(plan->device, plan->steps + first, plan->steps + end, error);
    }
    advs_device_settle(plan->device);
    free(plan->steps);
    *plan = (Plan){plan->device};
    return status;
}

AdvsStatus advs_write_field(AdvsDevice *device, FieldId id, int value, AdvsError *error)
{
    Plan plan = {device};
    advs_plan_field(&plan, id, value);
    return advs_plan_finish(&plan, ADVS_OK, error);
}
