/* What I2C transfers mean: register accesses as script lines, and the EDID that DDC carried. */
#ifndef ADVS_CONTROL_SNIFFER_TRANSCRIPT_H
#define ADVS_CONTROL_SNIFFER_TRANSCRIPT_H

#include <advstream/i2c.h>

#include "base/event.h"
#include "control/edid/edid.h"

enum { PIECE_SIZE = 256, DDC_SIZE = 128 * MAP_SIZE, DEVICE_COUNT = 128 };

typedef enum Ending {
    ENDED_BY_START, /* a repeated START, or a piece that is full */
    ENDED_BY_STOP,
    ENDED_BY_CAPTURE, /* so more bytes may have followed */
} Ending;

typedef struct Transcript {
    MapTracker tracker;
    Annotator annotator;
    uint8_t pointer[DEVICE_COUNT];
    bool pointer_known[DEVICE_COUNT];
    double last_write_end; /* in seconds; negative when unknown */

    /* A one-byte write before a repeated START is shown unless a read of that device follows. */
    bool has_lone_byte;
    uint8_t lone_device;

    uint8_t segment;
    uint8_t edid[DDC_SIZE];
    bool edid_seen[DDC_SIZE];

    size_t length;
    char text[(PIECE_SIZE + 2) * (NOTE_SIZE + 32)];
} Transcript;

/* The struct starts out zeroed. */
void advs_transcript_init(Transcript *transcript, Chip chip);

/* Sets the transfer's script. end_time is in seconds, or negative. */
void advs_transcript_add(Transcript *transcript, AdvsI2cTransfer *transfer, double end_time,
                         Ending ending);
AdvsStatus advs_transcript_edid(const Transcript *transcript, const EventSink *sink,
                                uint64_t position, size_t *size, AdvsError *error);

#endif
