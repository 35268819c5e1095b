#include "control/setup/setup.h"

/* The first four are the values of I2SOUTMODE. */
typedef enum Protocol { I2S, RIGHT, LEFT, AES3, TDM, SPDIF, DSD } Protocol;

enum { LAST_SERIAL_ROTATION = 3 };

AdvsStatus advs_plan_audio(Plan *plan, const Request *request, AdvsError *error)
{
    const Protocol protocol = request->number[KEY_PROTOCOL];
    const bool has_tdm = advs_chip_has_field(plan->device->chip, advs_field(F_I2S_TDM_MODE_ENABLE));
    if (protocol == TDM && !has_tdm)
        return FAIL(error, ADVS_ERR_OPTION, "the %s has no TDM; use i2s",
                    advs_receiver(plan->device->chip)->name);
    if (request->number[KEY_ROTATE] > LAST_SERIAL_ROTATION && protocol != DSD)
        return FAIL(error, ADVS_ERR_OPTION,
                    "there are four serial audio pins, so `rotate` goes to 3; more is for "
                    "`protocol=dsd`");
    if (request->given[KEY_PROTOCOL]) {
        advs_plan_field(plan, F_I2SOUTMODE, protocol <= AES3 ? protocol : I2S);
        advs_plan_field(plan, F_MUX_SPDIF_TO_I2S_ENABLE, protocol == SPDIF);
        advs_plan_field(plan, F_OVR_AUTO_MUX_DSD_OUT, protocol == DSD);
        advs_plan_field(plan, F_MUX_DSD_OUT, protocol == DSD);
        if (has_tdm)
            advs_plan_field(plan, F_I2S_TDM_MODE_ENABLE, protocol == TDM);
    }
    if (request->given[KEY_ROTATE])
        advs_plan_field(plan, protocol == DSD ? F_DSD_MAP_ROT : F_I2S_SPDIF_MAP_ROT,
                        request->number[KEY_ROTATE]);
    if (request->given[KEY_REVERSE])
        advs_plan_field(plan, protocol == DSD ? F_DSD_MAP_INV : F_I2S_SPDIF_MAP_INV,
                        request->number[KEY_REVERSE]);
    /* These are the formats that are chosen to carry compressed audio. */
    if (!request->given[KEY_COMPRESSED] &&
        (protocol == SPDIF || protocol == AES3 || request->given[KEY_HBR]))
        advs_plan_field(plan, F_MT_MSK_COMPRS_AUD, 0);
    if (request->given[KEY_HBR])
        advs_plan_field(plan, F_OVR_MUX_HBR, 1);
    return ADVS_OK;
}
