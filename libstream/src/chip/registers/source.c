#include "chip/registers/source.h"

#include "chip/registers/fields.h"

bool advs_describes_source(Map map, int reg)
{
    static const FieldId fields[] = {F_HDMI_COLORSPACE, F_AVI_INFO_RAW, F_DSD_PACKET_DET,
                                     F_HBR_AUDIO_PCKT_DET};
    for (size_t i = 0; i < ARRAY_SIZE(fields); i++) {
        const Field *field = advs_field(fields[i]);
        if (field->map == map && field->parts[0].reg == reg)
            return true;
    }
    return map == MAP_INFOFRAME &&
           (reg == AVI_ENCODING_REGISTER || reg == AUDIO_ALLOCATION_REGISTER);
}

const char *advs_protocol_name(Protocol protocol)
{
    static const char *const names[] = {"i2s", "left", "right", "tdm", "aes3", "spdif", "dsd"};
    return names[protocol];
}

Protocol advs_settings_protocol(const ChipSettings *settings)
{
    static const Protocol by_mode[] = {PROTOCOL_I2S, PROTOCOL_RIGHT, PROTOCOL_LEFT, PROTOCOL_AES3};
    const bool forced_dsd = advs_setting(settings, "MUX_DSD_OUT", 0);
    if (advs_setting(settings, "OVR_AUTO_MUX_DSD_OUT", forced_dsd)
            ? forced_dsd
            : advs_setting(settings, "DSD_PACKET_DET", 0))
        return PROTOCOL_DSD;
    const bool hbr_as_spdif =
        !advs_setting(settings, "OVR_MUX_HBR", 0) || advs_setting(settings, "MUX_HBR_OUT", 0);
    if (advs_setting(settings, "HBR_AUDIO_PCKT_DET", 0)
            ? hbr_as_spdif
            : advs_setting(settings, "MUX_SPDIF_TO_I2S_ENABLE", 0))
        return PROTOCOL_SPDIF;
    if (advs_setting(settings, "I2S_TDM_MODE_ENABLE", 0))
        return PROTOCOL_TDM;
    const int mode = advs_setting(settings, "I2SOUTMODE", -1);
    return mode < 0 ? PROTOCOL_NONE : by_mode[mode & 3];
}

bool advs_settings_say_hbr(const ChipSettings *settings)
{
    const Protocol protocol = advs_settings_protocol(settings);
    return advs_setting(settings, "HBR_AUDIO_PCKT_DET", 0) && protocol != PROTOCOL_DSD &&
           protocol != PROTOCOL_TDM;
}
