#ifndef ADVS_CONTROL_SCRIPTS_SCRIPT_H
#define ADVS_CONTROL_SCRIPTS_SCRIPT_H

#include "chip/registers/script.h"
#include "control/bus/device.h"

struct AdvsScript {
    Script parsed;
    bool chip_given, other_devices, force;
    RegisterImage restorable;
    EventSink sink;
};

static inline bool advs_step_is_skipped(const AdvsScript *script, const ScriptStep *step)
{
    return step->kind == STEP_WRITE && step->map == MAP_NONE && !script->other_devices;
}

/* Whether the step is what a dump read from a register that holds no setting. */
static inline bool advs_step_is_readout(const AdvsScript *script, const ScriptStep *step)
{
    return step->is_reading && step->map != MAP_EDID &&
           (step->map == MAP_NONE || !script->restorable.at[step->map][step->reg]);
}

/* Refuses a script that is not fit to be written, and posts what is left out or assumed. */
AdvsStatus advs_script_approve(const AdvsScript *script, bool force, const EventSink *sink,
                               AdvsError *error);

#endif
