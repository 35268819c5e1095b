#include "video/bus/sync_pins.h"

static Shift read_shift(const ChipSettings *settings, const char *start, const char *end)
{
    return (Shift){advs_signed_setting(settings, start), advs_signed_setting(settings, end)};
}

void advs_sync_pins_init(SyncPins *pins, const PixelMode *mode, const ChipSettings *settings)
{
    *pins = (SyncPins){
        .field_on_de = advs_setting(settings, "F_OUT_SEL", 0),
        .field_on_vs = !advs_setting(settings, "VS_OUT_SEL", 1),
        .de_inverted = advs_setting(settings, "INV_F_POL", 0),
        .vs_inverted = advs_setting(settings, "INV_VS_POL", 0),
    };
    /* The shifts are made in the component processor, which the 2x modes go round. */
    if ((mode->flags & MODE_2X) || advs_setting(settings, "CP_COMPLETE_BYPASS_IN_HDMI_MODE", 0))
        return;
    pins->hs = read_shift(settings, "START_HS", "END_HS");
    pins->de = read_shift(settings, "DE_H_START", "DE_H_END");
    pins->vs[0] = read_shift(settings, "START_VS", "END_VS");
    pins->vs[1] = read_shift(settings, "START_VS_EVEN", "END_VS_EVEN");
    /* These are named for the vertical blanking, which ends where DE starts. */
    pins->de_rows[0] = read_shift(settings, "DE_V_END", "DE_V_START");
    pins->de_rows[1] = read_shift(settings, "DE_V_END_EVEN", "DE_V_START_EVEN");
    pins->field[0] = advs_signed_setting(settings, "START_FO");
    pins->field[1] = advs_signed_setting(settings, "START_FE");
    pins->codes_follow_de = advs_setting(settings, "DE_WITH_AVCODE", 1);
    pins->codes_at_hs = !advs_setting(settings, "AV_POS_SEL", 1);
}

bool advs_field_is_inverted(const SyncPins *pins, const Wiring *wiring, Signal pin)
{
    /* A probe named FIELD is on one of the other two pins. Beside DE it can only be on VS. */
    const bool beside_de = advs_is_wired(wiring, SIGNAL_DE) && !advs_is_wired(wiring, SIGNAL_VS);
    const bool on_vs = pin == SIGNAL_FIELD ? !pins->field_on_de && (pins->field_on_vs || beside_de)
                                           : pin == SIGNAL_VS;
    return on_vs ? pins->vs_inverted : pins->de_inverted;
}

Wiring advs_sync_pins_route(const SyncPins *pins, const Wiring *wiring)
{
    Signal source = SIGNAL_FIELD;
    if (!advs_is_wired(wiring, source) && pins->field_on_de)
        source = SIGNAL_DE;
    if (!advs_is_wired(wiring, source) && pins->field_on_vs)
        source = SIGNAL_VS;
    Wiring routed = *wiring;
    routed.bit[SIGNAL_FIELD] = wiring->bit[source];
    routed.inverted[SIGNAL_FIELD] =
        wiring->inverted[source] != advs_field_is_inverted(pins, wiring, source);
    if (pins->field_on_de)
        routed.bit[SIGNAL_DE] = -1;
    if (pins->field_on_vs)
        routed.bit[SIGNAL_VS] = -1;
    return routed;
}
