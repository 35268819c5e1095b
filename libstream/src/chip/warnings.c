/* The fields that change the chip's pins in ways that the decoders or encoders do not follow. */
#include <advstream/chip.h>
#include <stdio.h>

#include "chip/settings.h"

enum {
    DECODE = ADVS_FOR_VIDEO_DECODER,
    ENCODE = ADVS_FOR_VIDEO_ENCODER,
    VIDEO = DECODE | ENCODE,
    ENCODE_AUDIO = ADVS_FOR_AUDIO_ENCODER,
    AUDIO = ADVS_FOR_AUDIO_DECODER | ENCODE_AUDIO,
};

/* PRIM_MODE and INTRQ2_MUX_SEL, by UG-237. */
enum { COMPONENT_VIDEO = 5, INT2_ON_SCLK = 2 };

typedef struct Unheeded {
    const char *field;
    int harmless; /* the value that changes nothing */
    unsigned users;
    const char *effect;
    bool (*applies)(const ChipSettings *settings, int value); /* NULL: at any other value */
} Unheeded;

/* The "2x1" rows of UG-237's Table 6. */
static bool decimates(const ChipSettings *settings, int standard)
{
    static const uint8_t standards[] = {0x02, 0x03, 0x0C, 0x0D, 0x19, 0x1A, 0x1B, 0x1C, 0x1D};
    return advs_setting(settings, "PRIM_MODE", 0) == COMPONENT_VIDEO &&
           memchr(standards, standard, sizeof(standards));
}

static bool takes_sclk(const ChipSettings *settings, int pin)
{
    (void)settings;
    return pin == INT2_ON_SCLK;
}

/* A decoder shows whatever is on the pins, so it need not know how the chip made the picture. */
static const Unheeded unheeded[] = {
    {"POWER_DOWN", 0, VIDEO | AUDIO, "powers the chip down"},
    {"CORE_PDN", 0, VIDEO, "powers the video core down"},
    {"XTAL_PDN", 0, VIDEO, "stops the crystal's clock to the core"},
    {"CP_PWRDN", 0, VIDEO, "stops the component processor"},
    {"PADS_PDN", 0, VIDEO, "turns the output pins off"},
    {"TRI_PIX", 0, VIDEO, "turns the pixel pins off"},
    {"TRI_LLC", 0, VIDEO, "turns LLC off"},
    {"TRI_SYNCS", 0, VIDEO, "turns DE, HS and VS off"},
    {"CP_FORCE_FREERUN", 0, VIDEO, "puts a flat colour in place of the picture"},
    {"HCOUNT_ALIGN_ADJ", 0, VIDEO, "moves the picture sideways, as `offset` does"},
    {"EIA_861_COMPLIANCE", 0, VIDEO, "moves the vertical blanking of 480p, as `offset` does"},
    {"VID_STD", -1, ENCODE, "halves the width in this PRIM_MODE", decimates},
    {"DEREP_N_OVERRIDE", 0, ENCODE, "drops pixels by DEREP_N"},
    {"DPP_BYPASS_EN", 1, ENCODE, "turns the decimation filters on"},
    {"DATA_BLANK_EN", 1, ENCODE, "lets data through in the blanking"},
    {"INV_LLC_POL", 0, ENCODE, "inverts LLC, as a ! before its channel in `pins` does"},
    {"LLC_DLL_PHASE", 0, ENCODE, "delays LLC against the data"},
    {"CLMP_A_MAN", 0, ENCODE, "shifts the levels by CLMP_A"},
    {"CLMP_BC_MAN", 0, ENCODE, "shifts the levels by CLMP_B and CLMP_C"},
    {"OVERRIDE_DEEP_COLOR_MODE", 0, ENCODE, "unpacks the input by DEEP_COLOR_MODE_USER"},
    {"FORCE_YCRCB_422", 0, ENCODE, "reads the input as 4:2:2"},
    {"FORCE_YCRCB_444", 0, ENCODE, "reads the input as 4:4:4"},
    {"QZERO_ITC_DIS", 0, ENCODE, "takes the input's range from QZERO_RGB_FULL"},
    {"INTRQ2_MUX_SEL", 0, AUDIO, "puts an interrupt on the SCLK pin", takes_sclk},
    {"TRI_AUDIO", 0, ENCODE_AUDIO, "turns the audio pins off"},
    {"MUTE_AUDIO", 0, ENCODE_AUDIO, "mutes the audio"},
    {"CS_COPYRIGHT_MANUAL", 0, ENCODE_AUDIO, "sets the channel status's copyright bit"},
};

AdvsStatus advs_warn_of_settings(const AdvsOptions *options, unsigned user,
                                 AdvsWarningCallback callback, void *opaque, AdvsError *error)
{
    ChipSettings settings;
    TRY(advs_settings_load(&settings, options, error));
    for (const Unheeded *row = unheeded; row < unheeded + ARRAY_SIZE(unheeded); row++) {
        const int value = advs_setting(&settings, row->field, row->harmless);
        if (!callback || !(row->users & user) || value == row->harmless ||
            (row->applies && !row->applies(&settings, value)))
            continue;
        char message[192];
        snprintf(message, sizeof(message), "on the chip %s=%d %s; %s does not follow that",
                 row->field, value, row->effect,
                 user & (ENCODE | ENCODE_AUDIO) ? "encoding" : "decoding");
        callback(opaque, row->field, message);
    }
    return ADVS_OK;
}
