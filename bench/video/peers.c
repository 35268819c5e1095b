/* Unpacking against libswscale and libyuv, which are told where the lines are. */
#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>
#include <stdio.h>
#include <stdlib.h>
#if HAVE_LIBYUV
#include <libyuv.h>
#endif

#include "video/clip.h"

typedef struct Peer {
    const Clip *clip;
    AdvsPicture picture;
    struct SwsContext *scaler;
} Peer;

static const uint8_t *frame_pixels(const Clip *clip, int frame)
{
    return clip->bytes + (size_t)frame * clip->frame_bytes + clip->first_pixel;
}

static bool run_swscale(void *opaque)
{
    const Peer *peer = opaque;
    const AdvsPicture *out = &peer->picture;
    const int strides[4] = {(int)out->stride[0], (int)out->stride[1], (int)out->stride[2]};
    for (int frame = 0; frame < peer->clip->frames; frame++) {
        const uint8_t *const in[4] = {frame_pixels(peer->clip, frame)};
        if (sws_scale(peer->scaler, in, (int[4]){(int)peer->clip->line_bytes}, 0, out->height,
                      out->data, strides) < 0)
            return false;
    }
    return true;
}

static bool run_libyuv(void *opaque)
{
#if HAVE_LIBYUV
    const Peer *peer = opaque;
    const AdvsPicture *out = &peer->picture;
    const int stride = (int)peer->clip->line_bytes, width = out->width;
    for (int frame = 0; frame < peer->clip->frames; frame++) {
        const uint8_t *in = frame_pixels(peer->clip, frame);
        if (out->stride[1] < width)
            UYVYToI422(in, stride, out->data[0], width, out->data[1], width / 2, out->data[2],
                       width / 2, width, out->height);
        else
            SplitRGBPlane(in, stride, out->data[1], width, out->data[0], width, out->data[2], width,
                          width, out->height);
    }
#endif
    return opaque && HAVE_LIBYUV;
}

typedef struct Case {
    const char *name, *options;
    const char *packed; /* FFmpeg's name for the same bytes */
    double swscale_target, libyuv_target;
} Case;

static void run_case(Bench *bench, const Case *test, CpuLevel level)
{
    char name[96], options[256];
    snprintf(name, sizeof(name), "unpack/%s/%s", test->name, advs_cpu_name(level));
    snprintf(options, sizeof(options), "%s timing=1080p60 cpu=%s", test->options,
             advs_cpu_name(level));
    if (!bench_wants(bench, name))
        return;
    Clip clip;
    clip_make(&clip, options);
    const AdvsPicture *sent = &clip.sent;
    Peer swscale = {&clip, picture_make(sent->pix_fmt, sent->width, sent->height),
                    sws_getContext(sent->width, sent->height, av_get_pix_fmt(test->packed),
                                   sent->width, sent->height, av_get_pix_fmt(sent->pix_fmt),
                                   SWS_POINT | SWS_FULL_CHR_H_INT | SWS_FULL_CHR_H_INP, NULL, NULL,
                                   NULL)};
    Peer libyuv = {&clip, picture_make(sent->pix_fmt, sent->width, sent->height)};
    const bool with_libyuv =
        test->libyuv_target > 0 && bench_has_peer(bench, name, "libyuv", HAVE_LIBYUV);
    bench_measure(bench, &(Row){name, clip_megapixels(&clip), "Mpx/s",
                                .ours = {"advstream", clip_decode, &clip},
                                .peers = {{swscale.scaler ? "libswscale" : NULL, run_swscale,
                                           &swscale, test->swscale_target},
                                          {with_libyuv ? "libyuv" : NULL, run_libyuv, &libyuv,
                                           test->libyuv_target}}});
    bench_expect(bench, pictures_equal(&clip.decoded, sent), name, "our picture differs");
    bench_expect(bench, !with_libyuv || pictures_equal(&libyuv.picture, sent), name,
                 "libyuv's picture differs");
    /* libswscale takes packed 30-bit RGB through YCbCr, so only the others can be exact. */
    bench_expect(bench, pictures_near(&swscale.picture, sent, test->packed[0] == 'x' ? 8 : 0), name,
                 "libswscale's picture differs");
    sws_freeContext(swscale.scaler);
    free(swscale.picture.data[0]);
    free(libyuv.picture.data[0]);
    clip_free(&clip);
}

void bench_unpack(Bench *bench)
{
    static const Case cases[] = {
        {"8-bit-422", "mode=0x80", "uyvy422", 1.2, 1.2},
        {"24-bit-rgb", "mode=0x40", "bgr24", 0, 1.2},
        {"10-bit-422", "mode=0x81 pins=Y=15:6,C=31:22", "y210le", 6, 0},
        {"30-bit-rgb", "mode=0x41", "x2rgb10le", 5, 0},
    };
    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        for (CpuLevel level = CPU_LEVEL_COUNT; level-- > CPU_C;) {
            if (advs_cpu_supports(level) && (level != CPU_C || advs_cpu_level(NULL) == CPU_C))
                run_case(bench, &cases[i], level);
        }
    }
}
