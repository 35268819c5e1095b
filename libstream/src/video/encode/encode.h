/* Pictures in, bus words out. The way in is AdvsVideoEncoder, and this header joins its stages.
 *
 *   encoder.c      lays out a frame, and builds each line as planar samples
 *   packer.c       turns those into bus words
 *   sync_writer.c  adds the AV codes and the sync pins
 *
 * A line runs from its front porch to its last pixel, and a field from its front porch to its last
 * line.
 */
#ifndef ADVS_VIDEO_ENCODE_H
#define ADVS_VIDEO_ENCODE_H

#include "video/encode/packer.h"
#include "video/setup.h"

/* Without blanking, the timing's porches and pulses are 0. */
typedef struct FrameLayout {
    Timing timing;
    int pixels, lines; /* blanking included */
    int field_count;
    struct {
        int first_line, first_row, end; /* lines of the frame */
    } fields[2];
} FrameLayout;

/* Words from the start of a frame or of a line. They may lie outside it. */
typedef struct Pulse {
    int64_t start, end;
} Pulse;

typedef struct SyncWriter {
    const FrameLayout *layout;
    int64_t line_words, delay; /* the second of all sync against the picture */
    uint64_t de_pin, hs_pin, vs_pin, field_pins, idle_levels;
    Pulse de, hs, between_codes;                  /* in a line */
    Pulse vs[2], field;                           /* in a frame */
    Pulse de_rows[2], coded_rows[2], coded_field; /* in a frame, in lines */
    int code_words;                               /* 0 without codes */
    unsigned inversion;
    uint64_t codes[(AV_F | AV_V | AV_H) / AV_H + 1][MAX_CODE_WORDS];
} SyncWriter;

/* Refuses settings that leave a signal no pulse. The layout is borrowed. */
AdvsStatus advs_sync_writer_init(SyncWriter *writer, const VideoSetup *setup, const Wiring *wiring,
                                 const FrameLayout *layout, AdvsError *error);

/* Adds AV codes to what it writes. */
AdvsStatus advs_sync_writer_add_codes(SyncWriter *writer, const VideoSetup *setup,
                                      const Packer *packer, AdvsError *error);

/* Lines are counted from the first of the capture. The flags are as sent, without AV_H. */
unsigned advs_sync_writer_flags(const SyncWriter *writer, int64_t line);
void advs_sync_writer_put(const SyncWriter *writer, int64_t index, uint64_t *words);

/* How many lines of another frame it takes to show that the last one is whole. */
int advs_sync_writer_closing_lines(const SyncWriter *writer);

#endif
