#ifndef ADVS_CONTROL_SCRIPTS_SCRIPT_H
#define ADVS_CONTROL_SCRIPTS_SCRIPT_H

#include "chip/registers/script.h"
#include "control/bus/device.h"

struct AdvsScript {
    Script parsed;
    bool other_devices;
};

static inline bool advs_step_is_skipped(const AdvsScript *script, const ScriptStep *step)
{
    return step->kind == STEP_WRITE && step->map == MAP_NONE && !script->other_devices;
}

#endif
