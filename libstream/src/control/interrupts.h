/* The interrupt sources, for the controller and for the simulated part. */
#ifndef ADVS_CONTROL_INTERRUPTS_H
#define ADVS_CONTROL_INTERRUPTS_H

#include "chip/registers/fields.h"

/* Where each kind starts in the IO map. */
enum {
    FIRST_INTERRUPT_CONTROL = 0x40,
    HDMI_LEVEL_INTERRUPTS = 0x60,
    HDMI_EDGE_INTERRUPTS = 0x79,
    CEC_INTERRUPTS = 0x92,
};

typedef struct Interrupt {
    FieldId raw, status;
} Interrupt;

/* By rising register; NULL past the last. */
static inline const Interrupt *advs_interrupt_at(size_t index)
{
    static const Interrupt sources[] = {
#define INTERRUPT(name, ...) {F_##name##_RAW, F_##name##_ST},
#include "chip/registers/interrupts.def"
#undef INTERRUPT
    };
    return index < ARRAY_SIZE(sources) ? &sources[index] : NULL;
}

/* Such a raw flag stays set until it is cleared. The others follow their cause. */
static inline bool advs_interrupt_is_edge(int raw_register)
{
    return raw_register >= HDMI_EDGE_INTERRUPTS;
}

#endif
