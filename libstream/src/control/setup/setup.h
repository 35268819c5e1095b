/* Turns requests into plans of writes. */
#ifndef ADVS_CONTROL_SETUP_SETUP_H
#define ADVS_CONTROL_SETUP_SETUP_H

#include "chip/pixel_modes.h"
#include "control/bus/plan.h"

enum {
    CONFIGURE_TOPICS = ADVS_TOPIC_OUTPUT | ADVS_TOPIC_PORT | ADVS_TOPIC_POWER |
                       ADVS_TOPIC_FREE_RUN | ADVS_TOPIC_COLOR | ADVS_TOPIC_AUDIO | ADVS_TOPIC_CEC |
                       ADVS_TOPIC_HDCP | TOPIC_FIELDS,
    HOT_PLUG_LOW_MS = 1000,
    LANE_ORDER_RGB = 3,
    DRIVE_MEDIUM = 2,
    DRIVE_HIGH = 3,
    COLOR_UNTOUCHED = 0xF2, /* io 0x02: any input, full-range RGB out */
    INPUT_AUTOMATIC = 15,
    MODE_RGB24_2X = 0x54,
    MODE_YC24_2X = 0x96,
    BCAPS_REPEATER = 0x40,
    BCAPS_READY = 0x20,
};

/* The clock of the link that carries a timing, at 8 bits. It cannot run below 25 MHz, so slower
 * timings are sent with each pixel twice. */
static inline int advs_link_khz(const Timing *timing)
{
    return timing->pixel_clock_khz * (timing->pixel_clock_khz < 25000 ? 2 : 1);
}

/* The timing that is left once the part has dropped repeated pixels. */
static inline const Timing *advs_bus_timing(const Timing *timing)
{
    const Timing *plain = advs_timing_repeated(timing, 1);
    return plain ? plain : timing;
}

/* For a value of INP_COLOR_SPACE or HDMI_COLORSPACE. */
static inline bool advs_is_709_input(int colorspace)
{
    return colorspace == 3 || colorspace == 5 || colorspace == 7;
}

/* The keys of CONFIGURE_TOPICS, then the fields in list. With amend, fields join the writes
 * already planned; without, they are written in the order given. */
AdvsStatus advs_plan_request(Plan *plan, const Request *request, const char *list, bool amend,
                             AdvsError *error);

/* Its parts. */
AdvsStatus advs_plan_picture(Plan *plan, const Request *request, AdvsError *error);
AdvsStatus advs_plan_audio(Plan *plan, const Request *request, AdvsError *error);
AdvsStatus advs_plan_repeater(Plan *plan, const Request *request, AdvsError *error);
AdvsStatus advs_plan_cec(Plan *plan, const Request *request, AdvsError *error);

/* After a request has run: posts an event if the bus's matrix rests on an unknown source. */
AdvsStatus advs_warn_of_matrix(AdvsDevice *device, const Request *request, bool after_reset,
                               AdvsError *error);

/* PRIM_MODE, VID_STD and V_FREQ. False if they cannot name the timing. */
bool advs_plan_standard(Plan *plan, const Timing *timing);

/* The inverse; NULL when they name none. */
const Timing *advs_standard_timing(const RegisterImage *image);

void advs_plan_drive(Plan *plan, int strength);
void advs_plan_hot_plug(Plan *plan, bool high);

typedef struct RequiredWrite {
    uint8_t map, reg, value;
    uint8_t needed; /* the bits that every set-up must have; the others are a choice */
    bool normal_only;
} RequiredWrite;

/* The vendor's required writes, in order, without those of the 2x path. NULL past the last. */
const RequiredWrite *advs_required_write(Chip chip, size_t index);

/* The 2x path's, in the later style or in the user guide's. */
const RequiredWrite *advs_2x_write(bool old_style, size_t index);

void advs_plan_required(Plan *plan, bool is_2x);

/* Sets the registers that hold settings, which a dump can put back: not 0 for each. */
void advs_image_of_restorable(RegisterImage *image, Chip chip);

/* The ADV7619's equaliser has one setting for links of 27 MHz and below, and one for the rest. */
enum { EQUALISER_REGISTER = 0x85 };
bool advs_is_slow_link(int tmds_khz);
bool advs_equaliser_suits(Chip chip, const RegisterImage *image, int tmds_khz);
void advs_plan_equaliser(Plan *plan, int tmds_khz);

/* From the normal path to the 2x one, and back to the registers that were saved before. */
void advs_plan_enter_2x(Plan *plan, bool old_style);
bool advs_is_on_2x_path(Chip chip, const RegisterImage *image);

/* Reads the registers that advs_is_on_2x_path() goes by. */
AdvsStatus advs_fetch_path(AdvsDevice *device, RegisterImage *image, AdvsError *error);
AdvsStatus advs_save_normal_path(AdvsDevice *device, RegisterImage *saved, AdvsError *error);
void advs_plan_leave_2x(Plan *plan, const RegisterImage *saved);

/* What else a mode's code may be a misprint for; else 0. */
int advs_mode_misprint(int code);

/* NULL when the part's LLC can carry that many pixels in the mode; else why not, and what to do. */
const char *advs_mode_misfit(Chip chip, const PixelMode *mode, bool doubled, int pixel_clock_khz);
int advs_llc_khz(const PixelMode *mode, bool doubled, int pixel_clock_khz);

#endif
