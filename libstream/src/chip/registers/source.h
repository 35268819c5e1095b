/* What the part puts on its pins depends on its source as well as on its settings. */
#ifndef ADVS_CHIP_REGISTERS_SOURCE_H
#define ADVS_CHIP_REGISTERS_SOURCE_H

#include "chip/settings.h"

/* As the AVI InfoFrame numbers them. */
typedef enum Encoding { ENCODING_RGB, ENCODING_422, ENCODING_444, ENCODING_420 } Encoding;

enum { AVI_ENCODING_REGISTER = 0x01, AVI_ENCODING_SHIFT = 5 };
enum { AUDIO_ALLOCATION_REGISTER = 0x20 };

static inline Encoding advs_avi_encoding(const RegisterImage *image)
{
    return image->at[MAP_INFOFRAME][AVI_ENCODING_REGISTER] >> AVI_ENCODING_SHIFT & 3;
}

/* The read-only registers that a decoder needs. Scripts carry them as writes, which are never sent.
 */
bool advs_describes_source(Map map, int reg);

/* In the order of the option "protocol". */
typedef enum Protocol {
    PROTOCOL_NONE = -1,
    PROTOCOL_I2S,
    PROTOCOL_LEFT,
    PROTOCOL_RIGHT,
    PROTOCOL_TDM,
    PROTOCOL_AES3,
    PROTOCOL_SPDIF,
    PROTOCOL_DSD,
} Protocol;

const char *advs_protocol_name(Protocol protocol);

/* What the audio pins carry; PROTOCOL_NONE when the settings do not say. */
Protocol advs_settings_protocol(const ChipSettings *settings);

/* Whether that is one high-bit-rate stream on four lines. */
bool advs_settings_say_hbr(const ChipSettings *settings);

#endif
