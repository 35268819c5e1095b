/* Colour conversion from bus words, through the public decoder, against libyuv and libswscale.
 * Everyone reads a clip larger than the caches and reuses one output frame. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <libavutil/imgutils.h>
#include <libavutil/opt.h>
#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>
#if HAVE_LIBYUV
#include <libyuv.h>
#endif

#include "video/clip.h"

enum { WIDTH = 1920, HEIGHT = 1080, SCALER_OVERRUN = 64 };

typedef struct Case {
    const char *name, *options;
    enum AVPixelFormat from; /* planar where peers cannot read the bus, which spares them work */
    enum AVPixelFormat to;
    int scaler_flags; /* 0 when the peer is libyuv */
    int tolerance;    /* the peer's own error is most of it */
    double target;
} Case;

static const Case cases[] = {
    {"422-to-bgra-repeated", "mode=0x80 chroma=nearest", AV_PIX_FMT_UYVY422, AV_PIX_FMT_BGRA,
     .target = 1.1, .tolerance = 3},
    {"422-to-bgra-interpolated", "mode=0x80", AV_PIX_FMT_UYVY422, AV_PIX_FMT_BGRA,
     SWS_BILINEAR | SWS_ACCURATE_RND | SWS_FULL_CHR_H_INT, .target = 10, .tolerance = 1},
    {"420-to-444", "mode=0x54 yuv420", AV_PIX_FMT_YUV420P, AV_PIX_FMT_YUV444P, SWS_BILINEAR,
     .target = 6, .tolerance = 2},
    {"12-bit-matrix", "mode=0x42", AV_PIX_FMT_YUV444P12LE, AV_PIX_FMT_GBRP12LE, SWS_BILINEAR,
     .target = 4, .tolerance = 18},
};

typedef struct Peer {
    const Case *about;
    int frames;
    size_t frame_size, out_size;
    uint8_t *in, *out;
    struct SwsContext *scaler;
} Peer;

static bool run_peer(void *context)
{
    const Peer *peer = context;
    uint8_t *in[4], *out[4];
    int in_strides[4], out_strides[4];
    av_image_fill_arrays(out, out_strides, peer->out, peer->about->to, WIDTH, HEIGHT, 1);
    bool good = true;
    for (int i = 0; i < peer->frames; i++) {
        av_image_fill_arrays(in, in_strides, peer->in + peer->frame_size * i, peer->about->from,
                             WIDTH, HEIGHT, 1);
        if (peer->about->scaler_flags)
            good &= peer->scaler && sws_scale(peer->scaler, (const uint8_t *const *)in, in_strides,
                                              0, HEIGHT, out, out_strides) == HEIGHT;
#if HAVE_LIBYUV
        else
            good &= !UYVYToARGB(in[0], in_strides[0], out[0], out_strides[0], WIDTH, HEIGHT);
#endif
    }
    return good;
}

static struct SwsContext *open_scaler(const Case *about)
{
    struct SwsContext *scaler = sws_alloc_context();
    char settings[256];
    snprintf(settings, sizeof(settings),
             "srcw=%d:dstw=%d:srch=%d:dsth=%d:src_format=%d:dst_format=%d:sws_flags=%d:"
             "src_h_chr_pos=0",
             WIDTH, WIDTH, HEIGHT, HEIGHT, about->from, about->to, about->scaler_flags);
    if (scaler && av_set_options_string(scaler, settings, "=", ":") >= 0 &&
        sws_init_context(scaler, NULL, NULL) >= 0)
        return scaler;
    sws_freeContext(scaler);
    return NULL;
}

static void prepare(Clip *clip, Peer *peer, const Case *about)
{
    char options[256];
    snprintf(options, sizeof(options), "%s pix-fmt=%s colorspace=601 sync=none size=%dx%d",
             about->options, av_get_pix_fmt_name(about->to), WIDTH, HEIGHT);
    clip_make(clip, options);
    *peer = (Peer){
        .about = about,
        .frames = clip->frames,
        .frame_size = av_image_get_buffer_size(about->from, WIDTH, HEIGHT, 1),
        .out_size = av_image_get_buffer_size(about->to, WIDTH, HEIGHT, 1),
        .scaler = about->scaler_flags ? open_scaler(about) : NULL,
    };
    peer->in = bench_alloc(peer->frame_size * peer->frames + SCALER_OVERRUN);
    peer->out = bench_alloc(peer->out_size + SCALER_OVERRUN);
    /* Noise that leaves the gamut would slow libswscale's clipping more than any picture does. */
    const bool packed = about->from == AV_PIX_FMT_UYVY422;
    for (size_t i = 0; packed && i < clip->size; i++)
        clip->bytes[i] = 96 + clip->bytes[i] % 64;
    const uint8_t *frame = packed ? clip->bytes : clip->sent.data[0];
    for (int i = 0; i < peer->frames; i++)
        memcpy(peer->in + peer->frame_size * i, frame, peer->frame_size);
}

static int largest_difference(const uint8_t *ours, const Peer *peer)
{
    const bool deep = av_pix_fmt_desc_get(peer->about->to)->comp[0].depth > 8;
    const uint16_t *a = (const uint16_t *)ours, *b = (const uint16_t *)peer->out;
    int largest = 0;
    for (size_t i = 0; i < peer->out_size >> deep; i++)
        largest = MAX(largest, abs(deep ? a[i] - b[i] : ours[i] - peer->out[i]));
    return largest;
}

static void measure(Bench *bench, const char *name, Clip *clip, Peer *peer, CpuLevel level)
{
    const Case *about = peer->about;
    char text[64];
    snprintf(text, sizeof(text), "cpu=%s", advs_cpu_name(level));
    clip_set(clip, text);
    const Row row = {
        .name = name,
        .work = clip_megapixels(clip),
        .unit = "Mpx/s",
        .ours = {"advstream", clip_decode, clip},
        .peers = {{about->scaler_flags ? "libswscale" : "libyuv", run_peer, peer, about->target}},
    };
    if (bench_measure(bench, &row) == 0)
        return;
    const int difference = largest_difference(clip->decoded.data[0], peer);
    snprintf(text, sizeof(text), "the outputs differ by %d", difference);
    bench_expect(bench, difference <= about->tolerance, name, text);
}

void bench_color(Bench *bench)
{
    for (const Case *about = cases; about < cases + ARRAY_SIZE(cases); about++) {
        Clip clip = {0};
        Peer peer = {0};
        for (CpuLevel level = CPU_C + 1; level < CPU_LEVEL_COUNT; level++) {
            char name[64];
            snprintf(name, sizeof(name), "color/%s/%s", about->name, advs_cpu_name(level));
            if (!advs_cpu_supports(level) || !bench_wants(bench, name) ||
                !(about->scaler_flags || bench_has_peer(bench, name, "libyuv", HAVE_LIBYUV)))
                continue;
            if (!peer.about)
                prepare(&clip, &peer, about);
            measure(bench, name, &clip, &peer, level);
        }
        clip_free(&clip);
        sws_freeContext(peer.scaler);
        free(peer.in);
        free(peer.out);
    }
}
