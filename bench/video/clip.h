/* Captures in memory, larger than any cache, and the decoder as a contender. */
#ifndef BENCH_CLIP_H
#define BENCH_CLIP_H

#include <advstream/video.h>

#include "bench.h"
#include "chip/pixel_modes.h"

typedef struct Clip {
    AdvsOptions *options;
    AdvsPicture sent;    /* noise in the mode's own format; every frame is the same */
    AdvsPicture decoded; /* the last frame of the last run */
    uint8_t *bytes;
    size_t size, frame_bytes;
    size_t line_bytes, first_pixel; /* of a progressive frame, for peers that know no sync */
    int frames;
    int frames_decoded;
    bool rotating;   /* each frame is decoded to new memory, so that none stays in cache */
    uint64_t digest; /* from clip_read() */
} Clip;

/* options is like "mode=0x80 timing=1080p60 word-bytes=8", and must give a size. The library gets
 * one thread unless they say otherwise. Exits if they are wrong. */
void clip_make(Clip *clip, const char *options);
void clip_free(Clip *clip);

/* Changes options, written as above, for the runs to come. */
void clip_set(Clip *clip, const char *options);

/* Contenders' run functions, for a Clip. */
bool clip_decode(void *clip);
bool clip_read(void *clip); /* only reads the bytes */
bool clip_move(void *clip); /* reads, and writes as much as a frame holds to one place */
bool clip_copy(void *clip);

/* Whether the last frame decoded is the one sent. */
bool clip_came_through(const Clip *clip);

/* Writes the clip over and over, up to about this size. Returns the frames written. */
int clip_save(const Clip *clip, const char *path, size_t size);

double clip_megapixels(const Clip *clip);

/* DDR and unpublished codes mostly repeat another code's pins, and so its work. */
bool mode_repeats_earlier(Chip chip, size_t index);

/* A picture with memory of its own. Release it with free(picture.data[0]). */
AdvsPicture picture_make(const char *pix_fmt, int width, int height);
bool pictures_equal(const AdvsPicture *a, const AdvsPicture *b);

/* For 16-bit samples: whether they differ by at most this much. */
bool pictures_near(const AdvsPicture *a, const AdvsPicture *b, int tolerance);

#endif
