/* What the chip's settings do to DE, HS, VS, FIELD and the place of the AV codes. */
#ifndef ADVS_VIDEO_SYNC_PINS_H
#define ADVS_VIDEO_SYNC_PINS_H

#include "capture/wiring.h"
#include "chip/pixel_modes.h"
#include "chip/settings.h"

/* How much later than usual a signal's two edges come. */
typedef struct Shift {
    int start, end;
} Shift;

/* Arrays go by field. Progressive video uses the first. */
typedef struct SyncPins {
    bool field_on_de, field_on_vs;
    bool de_inverted, vs_inverted; /* from their state after a reset */
    Shift hs, de;                  /* in pixels */
    Shift vs[2], de_rows[2];       /* in lines */
    int field[2];                  /* the edge of FIELD that starts the field, in lines */
    bool codes_follow_de;          /* the AV codes move with DE's shifts */
    bool codes_at_hs;              /* EAV starts where HS does, and SAV ends where HS does */
} SyncPins;

void advs_sync_pins_init(SyncPins *pins, const PixelMode *mode, const ChipSettings *settings);

/* Whether FIELD is low in the second field on this pin, which is DE, VS or FIELD. */
bool advs_field_is_inverted(const SyncPins *pins, const Wiring *wiring, Signal pin);

/* The wiring by what each pin carries. FIELD's inversion there includes that of the settings. */
Wiring advs_sync_pins_route(const SyncPins *pins, const Wiring *wiring);

/* VS, or FIELD where only that is wired. */
static inline Signal advs_vertical_pin(const Wiring *wiring)
{
    return advs_is_wired(wiring, SIGNAL_VS) ? SIGNAL_VS : SIGNAL_FIELD;
}

static inline bool advs_has_hs_and_vs(const Wiring *wiring)
{
    return advs_is_wired(wiring, SIGNAL_HS) && advs_is_wired(wiring, advs_vertical_pin(wiring));
}

static inline bool advs_is_shifted(Shift shift)
{
    return shift.start || shift.end;
}

#endif
