/* The options that the video decoder and encoder share, parsed and checked. */
#ifndef ADVS_VIDEO_SETUP_H
#define ADVS_VIDEO_SETUP_H

#include <libavutil/rational.h>

#include "chip/timings.h"
#include "kernels/cpu.h"
#include "video/bus/bus.h"

enum { MAX_PICTURE_SIZE = 16384 };

/* An offset up or down keeps that many lines of bus words in memory. */
enum { MAX_OFFSET_X = 4096, MAX_OFFSET_Y = 255 };

/* In the order of the option "sync". */
typedef enum SyncKind { SYNC_AUTO, SYNC_DE, SYNC_AV, SYNC_HV, SYNC_NONE } SyncKind;

/* In the order of the option "view". */
typedef enum View { VIEW_BOTH = -1, VIEW_LEFT, VIEW_RIGHT } View;

typedef struct Crop {
    int x, y, width, height; /* a width of 0: no crop */
} Crop;

typedef struct VideoSetup {
    ChipSettings settings;
    PinMap map;
    SyncPins sync_pins;
    CpuLevel cpu;
    SyncKind sync;
    const Timing *timing; /* may be NULL */
    int width, height;    /* from "size" or "timing"; else 0 */
    AVRational rate;      /* 0/0 when not given */
    Crop crop;
    int64_t first_frame, last_frame;
    bool keep_partial;
    bool raster;            /* keep the blanking */
    int offset_x, offset_y; /* of the picture from where sync puts it */
    int repeat;             /* how many times each pixel is sent */
    View view;
    AVRational aspect; /* of the whole picture; 0/0 when not given */
} VideoSetup;

AdvsStatus advs_video_setup_init(VideoSetup *setup, const AdvsOptions *options, AdvsError *error);

/* The same, without the option "raster". */
AdvsStatus advs_video_setup_init_encoder(VideoSetup *setup, const AdvsOptions *options,
                                         AdvsError *error);

/* The ADV7802's second stream has AV codes of its own. The sync pins belong to the main one. */
static inline bool advs_is_second_stream(const VideoSetup *setup)
{
    return setup->map.mode->stream == STREAM_AUX;
}

/* The nearest usual frame rate if one is within a clock's error, else the rate itself. */
AVRational advs_snap_frame_rate(double rate);

#endif
