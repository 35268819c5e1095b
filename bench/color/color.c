/* Colour conversion from bus words, through the public decoder, against libyuv and libswscale.
 * Everyone reads a clip larger than the caches and reuses one output frame. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <advstream/video.h>
#include <libavutil/imgutils.h>
#include <libavutil/opt.h>
#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>
#if HAVE_LIBYUV
#include <libyuv.h>
#endif

#include "bench.h"

enum {
    WIDTH = 1920,
    HEIGHT = 1080,
    PIXELS = WIDTH * HEIGHT,
    CLIP_BYTES = 96 << 20,
    PEER_OVERRUN = 64
};

/* The same frames as our bus words and as the peers' input, which is planar where they cannot
 * read the bus's layout and so spares them the unpacking. */
typedef struct Case {
    const char *name, *mode, *yuv420, *chroma;
    int bus_bits; /* a pixel */
    enum AVPixelFormat from, to;
    bool libyuv;
    int scaler_flags;
    double target;
    int tolerance; /* the peer's own error is most of it */
} Case;

static const Case cases[] = {
    {"422-to-bgra-repeated", "0x80", NULL, "nearest", 16, AV_PIX_FMT_UYVY422, AV_PIX_FMT_BGRA,
     .libyuv = true, .target = 1, .tolerance = 3},
    {"422-to-bgra-interpolated", "0x80", NULL, "linear", 16, AV_PIX_FMT_UYVY422, AV_PIX_FMT_BGRA,
     .scaler_flags = SWS_BILINEAR | SWS_ACCURATE_RND | SWS_FULL_CHR_H_INT, .target = 10,
     .tolerance = 1},
    {"420-to-444", "0x54", "true", "linear", 12, AV_PIX_FMT_YUV420P, AV_PIX_FMT_YUV444P,
     .scaler_flags = SWS_BILINEAR, .target = 5, .tolerance = 2},
    {"12-bit-matrix", "0x42", NULL, "linear", 40, AV_PIX_FMT_YUV444P12LE, AV_PIX_FMT_GBRP12LE,
     .scaler_flags = SWS_BILINEAR, .target = 4, .tolerance = 18},
};

typedef struct Planes {
    uint8_t *data[4];
    int stride[4];
} Planes;

typedef struct Job {
    const Case *about;
    int frames;
    size_t bus_frame_size, peer_frame_size, out_size;
    uint8_t *bus, *peer_in, *our_out, *peer_out;
    struct SwsContext *scaler;
    AdvsOptions *options;
} Job;

static Planes planes_at(const uint8_t *frame, enum AVPixelFormat format)
{
    Planes planes;
    av_image_fill_arrays(planes.data, planes.stride, frame, format, WIDTH, HEIGHT, 1);
    return planes;
}

/* Noise about mid-grey, since the peers treat colours far outside the gamut in their own ways. */
static void fill_with_noise(uint8_t *frame, size_t size, bool deep, Random *random)
{
    random_fill(random, frame, size);
    for (size_t i = 0; i < size; i++)
        frame[i] = !deep ? 96 + frame[i] % 64 : i % 2 ? 6 + frame[i] % 4 : frame[i];
}

static void drive_420(uint8_t *bus, const Planes *in)
{
    for (int y = 0; y < HEIGHT; y++) {
        const uint8_t *luma = in->data[0] + y * WIDTH;
        const uint8_t *chroma = in->data[1 + y % 2] + y / 2 * (WIDTH / 2);
        for (int x = 0; x < WIDTH; x += 2) {
            uint8_t *pins = bus + (y * WIDTH + (x ^ 2)) / 2 * 3;
            pins[0] = luma[x + 1];
            pins[1] = chroma[x / 2];
            pins[2] = luma[x];
        }
    }
}

static void drive_36_bits(uint8_t *bus, const Planes *in)
{
    const uint16_t *y = (uint16_t *)in->data[0], *cb = (uint16_t *)in->data[1],
                   *cr = (uint16_t *)in->data[2];
    for (int i = 0; i < PIXELS; i++)
        memcpy(bus + 5 * i, &(uint64_t){(uint64_t)cr[i] << 24 | y[i] << 12 | cb[i]}, 5);
}

static void make_clip(Job *job)
{
    const Case *about = job->about;
    const bool deep = about->from == AV_PIX_FMT_YUV444P12LE;
    job->bus_frame_size = (size_t)PIXELS * about->bus_bits / 8;
    job->peer_frame_size = av_image_get_buffer_size(about->from, WIDTH, HEIGHT, 1);
    job->out_size = av_image_get_buffer_size(about->to, WIDTH, HEIGHT, 1);
    job->frames = (int)(CLIP_BYTES / job->bus_frame_size);
    job->bus = bench_alloc(job->bus_frame_size * job->frames);
    job->peer_in = bench_alloc(job->peer_frame_size * job->frames + PEER_OVERRUN);
    job->our_out = bench_alloc(job->out_size);
    job->peer_out = bench_alloc(job->out_size + PEER_OVERRUN);
    Random random = {1};
    for (int i = 0; i < job->frames; i++) {
        uint8_t *frame = job->peer_in + job->peer_frame_size * i;
        uint8_t *bus = job->bus + job->bus_frame_size * i;
        fill_with_noise(frame, job->peer_frame_size, deep, &random);
        const Planes planes = planes_at(frame, about->from);
        if (deep)
            drive_36_bits(bus, &planes);
        else if (about->yuv420)
            drive_420(bus, &planes);
        else
            memcpy(bus, frame, job->bus_frame_size);
    }
}

static void *lend_frame(void *context, const AdvsVideoFrame *format, uint8_t *data[4],
                        ptrdiff_t stride[4])
{
    (void)format;
    const Job *job = context;
    const Planes planes = planes_at(job->our_out, job->about->to);
    for (int i = 0; i < 4; i++) {
        data[i] = planes.data[i];
        stride[i] = planes.stride[i];
    }
    return job->our_out;
}

static void take_frame_back(void *context, void *buffer)
{
    (void)context, (void)buffer;
}

static bool run_ours(void *context)
{
    const Job *job = context;
    const AdvsFrameAllocator allocator = {sizeof(allocator), context, lend_frame, take_frame_back};
    AdvsCapture *capture = NULL;
    AdvsVideoDecoder *decoder = NULL;
    int frames = 0;
    if (advs_capture_new(&capture, job->options, NULL) == ADVS_OK &&
        advs_video_decoder_new(&decoder, capture, job->options, NULL) == ADVS_OK &&
        advs_video_decoder_set_allocator(decoder, &allocator, NULL) == ADVS_OK) {
        advs_capture_push(capture, job->bus, job->bus_frame_size * job->frames);
        const AdvsVideoFrame *frame;
        AdvsStatus status;
        while ((status = advs_video_decoder_read(decoder, &frame, NULL)) >= 0 &&
               status != ADVS_END) {
            frames += status == ADVS_OK;
            if (status == ADVS_AGAIN)
                advs_capture_end(capture);
        }
    }
    advs_video_decoder_free(&decoder);
    advs_capture_free(&capture);
    return frames == job->frames;
}

static bool run_peer(void *context)
{
    const Job *job = context;
    const Planes out = planes_at(job->peer_out, job->about->to);
    bool good = true;
    for (int i = 0; i < job->frames; i++) {
        const Planes in = planes_at(job->peer_in + job->peer_frame_size * i, job->about->from);
        if (job->scaler)
            good &= sws_scale(job->scaler, (const uint8_t *const *)in.data, in.stride, 0, HEIGHT,
                              out.data, out.stride) == HEIGHT;
#if HAVE_LIBYUV
        else
            good &=
                !UYVYToARGB(in.data[0], in.stride[0], out.data[0], out.stride[0], WIDTH, HEIGHT);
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

static bool set_options(Job *job, CpuLevel level)
{
    const Case *about = job->about;
    const char *const pairs[][2] = {
        {"mode", about->mode},     {"yuv420", about->yuv420},
        {"chroma", about->chroma}, {"pix-fmt", av_get_pix_fmt_name(about->to)},
        {"colorspace", "601"},     {"cpu", advs_cpu_name(level)},
        {"sync", "none"},          {"size", "1920x1080"},
        {"threads", "1"},
    };
    bool good = job->options || advs_options_new(&job->options, NULL) == ADVS_OK;
    for (size_t i = 0; good && i < ARRAY_SIZE(pairs); i++)
        good = advs_options_set(job->options, pairs[i][0], pairs[i][1], NULL) == ADVS_OK;
    return good;
}

static int largest_difference(const Job *job)
{
    const bool deep = av_pix_fmt_desc_get(job->about->to)->comp[0].depth > 8;
    const uint16_t *ours = (uint16_t *)job->our_out, *theirs = (uint16_t *)job->peer_out;
    int largest = 0;
    for (size_t i = 0; i < job->out_size >> deep; i++)
        largest =
            MAX(largest, abs(deep ? ours[i] - theirs[i] : job->our_out[i] - job->peer_out[i]));
    return largest;
}

static void measure(Bench *bench, Job *job, const char *name, CpuLevel level)
{
    const Case *about = job->about;
    if (!job->bus) {
        make_clip(job);
        job->scaler = about->libyuv ? NULL : open_scaler(about);
    }
    if (!set_options(job, level) || !(about->libyuv || job->scaler)) {
        bench_expect(bench, false, name, "could not be set up");
        return;
    }
    memset(job->our_out, 0, job->out_size);
    const Row row = {
        .name = name,
        .work = job->frames * (PIXELS / 1e6),
        .unit = "Mpx/s",
        .ours = {"advstream", run_ours, job},
        .peers = {{about->libyuv ? "libyuv" : "swscale", run_peer, job, about->target}},
    };
    bench_measure(bench, &row);
    char complaint[64];
    const int difference = largest_difference(job);
    snprintf(complaint, sizeof(complaint), "the outputs differ by %d", difference);
    bench_expect(bench, difference <= about->tolerance, name, complaint);
}

void bench_color(Bench *bench)
{
    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        Job job = {.about = &cases[i]};
        for (CpuLevel level = CPU_C + 1; level < CPU_LEVEL_COUNT; level++) {
            char name[64];
            snprintf(name, sizeof(name), "color/%s/%s", cases[i].name, advs_cpu_name(level));
            if (advs_cpu_supports(level) && bench_wants(bench, name) &&
                (HAVE_LIBYUV || !cases[i].libyuv))
                measure(bench, &job, name, level);
        }
        sws_freeContext(job.scaler);
        advs_options_free(&job.options);
        free(job.bus);
        free(job.peer_in);
        free(job.our_out);
        free(job.peer_out);
    }
}
