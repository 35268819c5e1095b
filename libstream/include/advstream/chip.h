/* The chips' pixel modes and the standard timings as data, and a check of a chip's settings. */
#ifndef ADVSTREAM_CHIP_H
#define ADVSTREAM_CHIP_H

#include <advstream/common.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Strings in these structs last for ever. The caller sets struct_size to the struct's sizeof. */
typedef struct AdvsModeInfo {
    size_t struct_size;
    int code;             /* OP_FORMAT_SEL; -1 for a mode that belongs to no chip */
    const char *name;     /* may be NULL. The option "mode" takes either */
    const char *option;   /* the switch that picks it among those of its code: "aux" or "yuv420" */
    const char *sampling; /* "4:4:4", "4:2:2", "4:2:0" or "gray" */
    int depth;            /* bits in a sample */
    int pixels, words;    /* so many pixels take so many bus words */
    uint64_t pins;        /* bit n is set if it drives Pn; 0 if its pins are unpublished */
    bool ddr;
    bool assumed; /* its pins are inferred, not published */
} AdvsModeInfo;

/* The nth mode of a chip such as "adv7612", or of the default chip for NULL. Those that belong to
 * no chip come last. False past the end, or for an unknown chip. */
ADVS_API bool advs_mode_info(const char *chip, size_t index, AdvsModeInfo *info);

typedef struct AdvsTimingInfo {
    size_t struct_size;
    const char *name; /* as the option "timing" takes it */
    int vic;          /* the CEA-861 code; 0 for VESA */
    int wide_vic;     /* that of its 16:9 twin, or 0 */
    int repeats;      /* times that each pixel is sent, all counted in the clock and the widths */
    double pixel_clock, frame_rate; /* in Hz */
    int width, h_front, h_sync, h_back, h_total;
    int height, v_front, v_sync, v_back, v_total; /* the porches are those of the first field */
    bool interlaced, hs_positive, vs_positive;
} AdvsTimingInfo;

/* False past the last. */
ADVS_API bool advs_timing_info(size_t index, AdvsTimingInfo *info);

typedef void (*AdvsWarningCallback)(void *opaque, const char *field, const char *message);

/* Warns of each field in the options "set" and "regs" that changes the chip's pins in a way that
 * the user, one of the ADVS_FOR_* decoders and encoders, does not follow. callback may be NULL. */
ADVS_API AdvsStatus advs_warn_of_settings(const AdvsOptions *options, unsigned user,
                                          AdvsWarningCallback callback, void *opaque,
                                          AdvsError *error);

#ifdef __cplusplus
}
#endif

#endif
