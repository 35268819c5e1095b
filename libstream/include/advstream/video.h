/* The pixel bus: captures to frames, and frames to captures. */
#ifndef ADVSTREAM_VIDEO_H
#define ADVSTREAM_VIDEO_H

#include <advstream/capture.h>
#include <advstream/color.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct AdvsVideoFrame {
    const AdvsPicture *picture;
    int64_t index;          /* counts decoded frames from 0, whether or not they are selected */
    uint64_t position;      /* of its first line in the capture */
    double time;            /* of that line, in seconds; from the frame rate if there is no clock */
    int rate_num, rate_den; /* frames a second */
    bool rate_assumed;      /* neither measured nor given: a standard timing's, else 25 */
    const char *timing;     /* the CEA-861 or VESA name, or NULL */
    const char *sync;       /* what framed it: "de", "av", "hv" or "none" */
    bool new_format;        /* the first frame, or size, scan, rate or pixel format changed */
    bool partial;           /* cut off by an end of the capture */
    bool damaged;           /* some of its lines are missing or not to be trusted */
    void *buffer;           /* what the allocator returned for it, now the caller's; else NULL */

    /* When to show it and for how long, in seconds. play_time is the same as time, unless the
     * option "fps" or an absurd time scale has overruled the capture's clock. */
    double play_time, duration;
    int64_t slot;        /* index plus all frames lost so far: a timestamp in frame periods */
    int64_t frames_lost; /* just before this one, as far as they can be counted */
    bool discontinuous;  /* frames were lost before it, or a time that cannot be counted */
    double period;       /* positions from one frame to the next; 0 while unknown */

    int pixel_aspect_num, pixel_aspect_den; /* a pixel's width to its height */
    bool frame_packed;                      /* the source sends two eyes; see the option "view" */
    bool starts_mid_line, ends_mid_line;    /* one row, from a capture with no whole line */
    const char *note; /* what a person should know about this format, or NULL; it is no damage */
} AdvsVideoFrame;

typedef struct AdvsVideoDecoder AdvsVideoDecoder;

/* Needs the option "mode"; advs_probe_run() can find it. Options that are not set here are the
 * capture's. Reads nothing yet. */
ADVS_API AdvsStatus advs_video_decoder_new(AdvsVideoDecoder **decoder, AdvsCapture *capture,
                                           const AdvsOptions *options, AdvsError *error);
ADVS_API void advs_video_decoder_free(AdvsVideoDecoder **decoder);

/* ADVS_OK gives a frame, which lasts until the next call. A capture with no picture at all ends
 * in ADVS_ERR_NO_SIGNAL instead of ADVS_END. A failure is final. */
ADVS_API AdvsStatus advs_video_decoder_read(AdvsVideoDecoder *decoder, const AdvsVideoFrame **frame,
                                            AdvsError *error);

/* The pixel format of the frames to come. It starts as the option "pix-fmt", else lossless. */
ADVS_API const char *advs_video_decoder_pix_fmt(const AdvsVideoDecoder *decoder);
ADVS_API AdvsStatus advs_video_decoder_set_pix_fmt(AdvsVideoDecoder *decoder, const char *pix_fmt,
                                                   AdvsError *error);

/* Lets frames be decoded straight into the caller's memory. */
typedef struct AdvsFrameAllocator {
    size_t struct_size;
    void *opaque;
    /* Sets data and stride for a frame of this format. Returns a handle, or NULL on failure. */
    void *(*get)(void *opaque, const AdvsVideoFrame *format, uint8_t *data[4], ptrdiff_t stride[4]);
    /* Takes back a buffer that will not be handed out in a frame. */
    void (*release)(void *opaque, void *buffer);
} AdvsFrameAllocator;

/* Call it before the first read. The allocator is copied. */
ADVS_API AdvsStatus advs_video_decoder_set_allocator(AdvsVideoDecoder *decoder,
                                                     const AdvsFrameAllocator *allocator,
                                                     AdvsError *error);

/* An ancillary packet from the blanking of a 4:2:2 bus (BT.1364, SMPTE 291). */
typedef struct AdvsAncillary {
    uint64_t position;
    int64_t frame; /* its index; -1 for a frame that is left out */
    int line;      /* as the standards count them, from 1 and with blanking; -1 when unknown */
    int did, sdid;
    const uint8_t *data;
    size_t size;
    bool checksum_ok;
    const char *name; /* of its type, or NULL */
    const char *text; /* what it adds to the closed captions of CC1, in UTF-8; else NULL */
} AdvsAncillary;

/* The packet and what it points to last until the callback returns. */
typedef void (*AdvsAncillaryCallback)(void *opaque, const AdvsAncillary *packet);

/* Call it before the first read. Packets arrive in order, during the read that gives their frame.
 * Without a callback the blanking is not searched. */
ADVS_API void advs_video_decoder_on_ancillary(AdvsVideoDecoder *decoder,
                                              AdvsAncillaryCallback callback, void *opaque);

typedef struct AdvsVideoEncoder AdvsVideoEncoder;

/* Free the encoder before its writer. */
ADVS_API AdvsStatus advs_video_encoder_new(AdvsVideoEncoder **encoder, AdvsWriter *writer,
                                           const AdvsOptions *options, AdvsError *error);
ADVS_API void advs_video_encoder_free(AdvsVideoEncoder **encoder);

/* The size that the options "timing" or "size" ask of the pictures; false when any will do. */
ADVS_API bool advs_video_encoder_size(const AdvsVideoEncoder *encoder, int *width, int *height);

/* Converts the picture to the bus's sampling, depth and colour space, and writes one frame. */
ADVS_API AdvsStatus advs_video_encoder_write(AdvsVideoEncoder *encoder, const AdvsPicture *picture,
                                             AdvsError *error);

/* Closes the last frame. advs_writer_finish() follows. */
ADVS_API AdvsStatus advs_video_encoder_finish(AdvsVideoEncoder *encoder, AdvsError *error);

/* Writes text for people: the chip's modes and the timings or, with the option "mode", that mode's
 * pins under the other options. */
ADVS_API AdvsStatus advs_video_describe_modes(const AdvsOptions *options,
                                              AdvsWriteCallback callback, void *opaque,
                                              AdvsError *error);

#ifdef __cplusplus
}
#endif

#endif
