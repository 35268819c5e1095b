/* The simulated part. It follows the documents; where they are silent it does the simplest thing.
 */
#ifndef ADVS_CONTROL_SIMULATOR_PART_H
#define ADVS_CONTROL_SIMULATOR_PART_H

#include "control/status/input.h"

enum { PORT_COUNT = 2 };

struct AdvsSimulator {
    AdvsTransport transport;
    Chip chip;
    uint8_t strapped_address, io_address;
    Request sources[PORT_COUNT]; /* with no timing when nothing is plugged in */

    RegisterImage image;
    RegisterImage guessed; /* see guesses.h */
    uint8_t edid[ADVS_EDID_MAX_SIZE];
    uint8_t ksvs[KSV_PAGES * KSV_PAGE_SIZE];

    RegisterImage read_only, self_clearing;
    uint8_t pointer[MAP_COUNT];
    bool stale; /* a write has not yet shown in the status registers */
};

static inline int advs_part_get(const AdvsSimulator *part, FieldId id)
{
    return advs_value(&part->image, id);
}

static inline void advs_part_set(AdvsSimulator *part, FieldId id, int value)
{
    advs_set_value(&part->image, id, (uint64_t)value);
}

/* Where a register is kept, given the page pointers. */
uint8_t *advs_part_register(AdvsSimulator *part, Map map, uint8_t reg);

/* Marks as guessed every bit that holds a setting; or only those that a reset leaves unknown. */
void advs_part_forget(AdvsSimulator *part, bool keep_published);

/* Gives the guessed bits beside settings the value that shows up a controller which takes them
 * for 0. */
void advs_part_fill_guesses(AdvsSimulator *part);

/* Sets an interrupt's raw flag, and latches the change if that is enabled. */
void advs_part_flag(AdvsSimulator *part, FieldId raw, bool level);

/* Brings the status registers up to date with the settings and the sources. */
void advs_part_refresh(AdvsSimulator *part);

/* What BG_MEAS_REQ does. */
void advs_part_measure_background(AdvsSimulator *part);

/* Checks a source's settings and fills in its timing. */
AdvsStatus advs_source_parse(Request *source, const char *list, AdvsError *error);

/* The InfoFrames and audio of the source being received, or of none for NULL. */
void advs_part_receive_packets(AdvsSimulator *part, const Request *source, int tmds_khz);

/* Acts on a write to the CEC map. */
void advs_part_cec_written(AdvsSimulator *part);

/* The choices of "sends", which start as Encoding does, and of "fault". */
enum { SENDS_DVI = ENCODING_420 + 1 };
typedef enum Fault { NO_FAULT, NO_CLOCK, NO_LOCK, UNSTABLE, AV_MUTE, BAD_AVI } Fault;

/* How many times the link carries each pixel. */
static inline int advs_source_repetition(const Request *source)
{
    return advs_link_khz(source->timing) / advs_bus_timing(source->timing)->pixel_clock_khz;
}

#endif
