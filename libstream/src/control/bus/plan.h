/* Writes gathered ahead of time, so that a request is checked in full before any is made. */
#ifndef ADVS_CONTROL_BUS_PLAN_H
#define ADVS_CONTROL_BUS_PLAN_H

#include "control/bus/device.h"

typedef struct PlanStep {
    uint8_t map, reg, mask, value; /* bits outside mask keep what the part has */
    bool joined;                   /* no read may come between this and the step before */
    unsigned delay_ms;             /* when not 0, the step is only this */
} PlanStep;

/* Zero it and set device. A field joins the last write of its register, if there has been one
 * since the last delay or barrier. */
typedef struct Plan {
    AdvsDevice *device;
    PlanStep *steps;
    size_t count, capacity, barrier;
    bool out_of_memory;
} Plan;

/* Always a write of its own. */
void advs_plan_write(Plan *plan, Map map, uint8_t reg, uint8_t value);

void advs_plan_bits(Plan *plan, Map map, uint8_t reg, uint8_t mask, uint8_t value);
void advs_plan_put(Plan *plan, const Field *field, uint64_t value);
void advs_plan_delay(Plan *plan, unsigned milliseconds);
void advs_plan_barrier(Plan *plan);

static inline void advs_plan_field(Plan *plan, FieldId id, int value)
{
    advs_plan_put(plan, advs_field(id), (uint64_t)value);
}

/* What a field within one register will hold once the plan has run. */
AdvsStatus advs_plan_peek(const Plan *plan, FieldId id, int *value, AdvsError *error);

/* Runs the plan if status is ADVS_OK, and empties it in any case. */
AdvsStatus advs_plan_finish(Plan *plan, AdvsStatus status, AdvsError *error);

/* A plan of one field. */
AdvsStatus advs_write_field(AdvsDevice *device, FieldId id, int value, AdvsError *error);

#endif
