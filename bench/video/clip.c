#include "video/clip.h"

#include <libavutil/pixdesc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "chip/timings.h"

enum { CLIP_BYTES = 160 << 20, BUFFER_BYTES = 256 << 20, FEWEST_FRAMES = 4 };

static void require(AdvsStatus status, const AdvsError *error)
{
    if (status == ADVS_OK)
        return;
    fprintf(stderr, "advbench: %s\n", error->message);
    exit(EXIT_FAILURE);
}

/* Paging in takes longer than a whole row of the benchmark, so the big buffers are kept. */
static uint8_t *shared_buffer(int which)
{
    static uint8_t *buffers[2];
    if (!buffers[which])
        buffers[which] = bench_alloc(BUFFER_BYTES);
    return buffers[which];
}

AdvsPicture picture_make(const char *pix_fmt, int width, int height)
{
    AdvsPicture picture = {sizeof(picture), width, height, pix_fmt};
    size_t row_bytes[4], offsets[5] = {0};
    int rows[4];
    AdvsError error;
    require(advs_picture_planes(&picture, row_bytes, rows, &error), &error);
    for (int plane = 0; plane < 4; plane++)
        offsets[plane + 1] = offsets[plane] + row_bytes[plane] * (size_t)rows[plane];
    uint8_t *memory = bench_alloc(offsets[4] + 64);
    for (int plane = 0; plane < 4; plane++) {
        picture.data[plane] = rows[plane] || !plane ? memory + offsets[plane] : NULL;
        picture.stride[plane] = (ptrdiff_t)row_bytes[plane];
    }
    return picture;
}

static size_t picture_size(const AdvsPicture *picture)
{
    size_t row_bytes[4], size = 0;
    int rows[4];
    advs_picture_planes(picture, row_bytes, rows, NULL);
    for (int plane = 0; plane < 4; plane++)
        size += row_bytes[plane] * (size_t)rows[plane];
    return size;
}

bool pictures_equal(const AdvsPicture *a, const AdvsPicture *b)
{
    return a->data[0] && b->data[0] && picture_size(a) == picture_size(b) &&
           memcmp(a->data[0], b->data[0], picture_size(a)) == 0;
}

bool pictures_near(const AdvsPicture *a, const AdvsPicture *b, int tolerance)
{
    const uint16_t *first = (const uint16_t *)a->data[0], *second = (const uint16_t *)b->data[0];
    for (size_t i = 0, count = picture_size(a) / 2; i < count; i++) {
        if (abs(first[i] - second[i]) > tolerance)
            return false;
    }
    return true;
}

static void fill_with_legal_noise(AdvsPicture *picture)
{
    const int depth = av_pix_fmt_desc_get(av_get_pix_fmt(picture->pix_fmt))->comp[0].depth;
    const size_t sample_bytes = depth > 8 ? 2 : 1, size = picture_size(picture);
    Random random = {1};
    for (size_t at = 0; at < size; at += sample_bytes) {
        const uint16_t value = (uint16_t)((16 << (depth - 8)) +
                                          ((random_bits(&random) & 0xFFFF) * 219 >> (24 - depth)));
        picture->data[0][at] = (uint8_t)value;
        if (sample_bytes == 2)
            picture->data[0][at + 1] = (uint8_t)(value >> 8);
    }
}

void clip_set(Clip *clip, const char *options)
{
    char text[2048], *rest = NULL;
    snprintf(text, sizeof(text), "%s", options);
    for (char *name = strtok_r(text, " ", &rest); name; name = strtok_r(NULL, " ", &rest)) {
        char *value = strchr(name, '=');
        if (value)
            *value++ = 0;
        AdvsError error;
        require(advs_options_set(clip->options, name, value ? value : "true", &error), &error);
    }
}

static bool append(void *opaque, const void *data, size_t size)
{
    Clip *clip = opaque;
    if (size > BUFFER_BYTES - clip->size)
        return false;
    memcpy(clip->bytes + clip->size, data, size);
    clip->size += size;
    return true;
}

static const char *native_pix_fmt(const Clip *clip)
{
    AdvsOptions *options;
    AdvsCapture *capture;
    AdvsVideoDecoder *decoder;
    AdvsError error;
    require(advs_options_copy(&options, clip->options, &error), &error);
    require(advs_options_set(options, "pix-fmt", NULL, &error), &error);
    require(advs_capture_new(&capture, options, &error), &error);
    require(advs_video_decoder_new(&decoder, capture, options, &error), &error);
    /* The depth of gray is known only once the wiring is. */
    static const uint8_t words[64];
    const AdvsVideoFrame *frame;
    advs_capture_push(capture, words, sizeof(words));
    advs_capture_end(capture);
    advs_video_decoder_read(decoder, &frame, NULL);
    const char *pix_fmt = advs_video_decoder_pix_fmt(decoder);
    advs_video_decoder_free(&decoder);
    advs_capture_free(&capture);
    advs_options_free(&options);
    return pix_fmt;
}

static void encode_one_frame(Clip *clip)
{
    AdvsWriter *writer;
    AdvsVideoEncoder *encoder;
    AdvsError error;
    int width, height;
    require(advs_writer_new(&writer, "raw", append, clip, &error), &error);
    require(advs_video_encoder_new(&encoder, writer, clip->options, &error), &error);
    advs_video_encoder_size(encoder, &width, &height);
    clip->sent = picture_make(native_pix_fmt(clip), width, height);
    clip->sent.colorspace = advs_options_get(clip->options, "colorspace");
    fill_with_legal_noise(&clip->sent);
    require(advs_video_encoder_write(encoder, &clip->sent, &error), &error);
    advs_video_encoder_free(&encoder);
    require(advs_writer_finish(writer, &error), &error);
    advs_writer_free(&writer);
    clip->sent.colorspace = NULL;
}

void clip_make(Clip *clip, const char *options)
{
    *clip = (Clip){.bytes = shared_buffer(0)};
    AdvsError error;
    require(advs_options_new(&clip->options, &error), &error);
    clip_set(clip, "threads=1");
    clip_set(clip, options);
    encode_one_frame(clip);
    clip->frame_bytes = clip->size;
    for (clip->frames = 1; clip->size < CLIP_BYTES || clip->frames < FEWEST_FRAMES;
         clip->frames++) {
        if (!append(clip, clip->bytes, clip->frame_bytes))
            break;
    }

    const char *name = advs_options_get(clip->options, "timing");
    const Timing *timing = name ? advs_timing_by_name(name) : NULL;
    const size_t height = (size_t)clip->sent.height,
                 lines = timing ? (size_t)advs_timing_v_total(timing) : height;
    clip->line_bytes = clip->frame_bytes / lines;
    if (timing)
        clip->first_pixel =
            (lines - height + 1) * clip->line_bytes -
            clip->line_bytes * (size_t)timing->width / (size_t)advs_timing_h_total(timing);
}

void clip_free(Clip *clip)
{
    advs_options_free(&clip->options);
    free(clip->sent.data[0]);
    free(clip->decoded.data[0]);
}

/* Where a rotating clip's frame goes. */
static uint8_t *rotated_frame(const Clip *clip, int frame)
{
    const size_t size = picture_size(&clip->decoded);
    return shared_buffer(1) + (size_t)frame % (BUFFER_BYTES / size) * size;
}

/* Unless the clip rotates, one picture lasts from run to run, as the peers have. */
static void *get_buffer(void *opaque, const AdvsVideoFrame *format, uint8_t *data[4],
                        ptrdiff_t stride[4])
{
    Clip *clip = opaque;
    AdvsPicture *picture = &clip->decoded;
    const AdvsPicture *wanted = format->picture;
    if (!picture->data[0] || strcmp(picture->pix_fmt, wanted->pix_fmt) != 0 ||
        picture->height != wanted->height) {
        free(picture->data[0]);
        *picture = picture_make(wanted->pix_fmt, wanted->width, wanted->height);
    }
    memcpy(data, picture->data, sizeof(picture->data));
    for (int plane = 0; clip->rotating && plane < 4 && data[plane]; plane++)
        data[plane] = rotated_frame(clip, clip->frames_decoded) + (data[plane] - picture->data[0]);
    memcpy(stride, picture->stride, sizeof(picture->stride));
    return picture;
}

static void release_buffer(void *opaque, void *buffer)
{
    (void)opaque, (void)buffer;
}

bool clip_decode(void *opaque)
{
    Clip *clip = opaque;
    const AdvsFrameAllocator allocator = {sizeof(allocator), clip, get_buffer, release_buffer};
    AdvsCapture *capture;
    AdvsVideoDecoder *decoder;
    AdvsError error;
    require(advs_capture_new(&capture, clip->options, &error), &error);
    require(advs_video_decoder_new(&decoder, capture, clip->options, &error), &error);
    require(advs_video_decoder_set_allocator(decoder, &allocator, &error), &error);
    advs_capture_push(capture, clip->bytes, clip->size);
    const AdvsVideoFrame *frame;
    AdvsStatus status;
    clip->frames_decoded = 0;
    while ((status = advs_video_decoder_read(decoder, &frame, &error)) == ADVS_OK ||
           status == ADVS_AGAIN) {
        if (status == ADVS_AGAIN)
            advs_capture_end(capture);
        clip->frames_decoded += status == ADVS_OK;
    }
    advs_video_decoder_free(&decoder);
    advs_capture_free(&capture);
    if (status != ADVS_END)
        fprintf(stderr, "advbench: %s\n", error.message);
    return status == ADVS_END && clip->frames_decoded == clip->frames;
}

bool clip_came_through(const Clip *clip)
{
    AdvsPicture last = clip->decoded;
    if (clip->rotating && last.data[0])
        last.data[0] = rotated_frame(clip, clip->frames - 1);
    return pictures_equal(&last, &clip->sent);
}

enum { CACHE_LINE = 64, READ_AHEAD = 2048, WRITE_AHEAD = 512 };
typedef uint64_t HalfLine __attribute__((vector_size(CACHE_LINE / 2), aligned(1), may_alias));

/* Reads every cache line of in, and at an even pace writes every one of out. */
ALWAYS_INLINE uint64_t pass_over(const uint8_t *in, size_t in_size, uint8_t *out, size_t out_size)
{
    HalfLine sum = {0};
    for (size_t at = 0, owed = 0; at + CACHE_LINE <= in_size; at += CACHE_LINE) {
        __builtin_prefetch(in + at + READ_AHEAD);
        sum ^= *(const HalfLine *)(in + at) ^ *(const HalfLine *)(in + at + CACHE_LINE / 2);
        for (owed += out_size; owed >= in_size; owed -= in_size, out += CACHE_LINE) {
            __builtin_prefetch(out + WRITE_AHEAD, 1);
            *(HalfLine *)out = *(HalfLine *)(out + CACHE_LINE / 2) = sum;
        }
    }
    return sum[0] ^ sum[1] ^ sum[2] ^ sum[3];
}

ALWAYS_INLINE void pass_over_clip(Clip *clip, bool writes)
{
    if (!writes)
        clip->digest = pass_over(clip->bytes, clip->size, NULL, 0);
    for (size_t at = 0; writes && at < clip->size; at += clip->frame_bytes)
        pass_over(clip->bytes + at, clip->frame_bytes, shared_buffer(1), picture_size(&clip->sent));
}

#if ARCH_X86
TARGET_AVX2 static void pass_over_clip_avx2(Clip *clip, bool writes)
{
    pass_over_clip(clip, writes);
}
#endif

static bool run_pass(Clip *clip, bool writes)
{
#if ARCH_X86
    if (advs_cpu_supports(CPU_AVX2)) {
        pass_over_clip_avx2(clip, writes);
        return true;
    }
#endif
    pass_over_clip(clip, writes);
    return true;
}

bool clip_read(void *clip)
{
    return run_pass(clip, false);
}

bool clip_move(void *clip)
{
    return run_pass(clip, true);
}

bool clip_copy(void *opaque)
{
    const Clip *clip = opaque;
    memcpy(shared_buffer(1), clip->bytes, clip->size);
    return true;
}

int clip_save(const Clip *clip, const char *path, size_t size)
{
    FILE *file = fopen(path, "we");
    int frames = 0;
    for (size_t written = 0; file && written < size; written += clip->frame_bytes)
        frames += (int)fwrite(clip->bytes, clip->frame_bytes, 1, file);
    return file && fclose(file) == 0 ? frames : 0;
}

double clip_megapixels(const Clip *clip)
{
    return 1e-6 * clip->sent.width * clip->sent.height * clip->frames;
}

bool mode_repeats_earlier(Chip chip, size_t index)
{
    const PixelMode *mode = advs_pixel_mode_at(chip, index);
    for (size_t i = 0; i < index; i++) {
        const PixelMode *other = advs_pixel_mode_at(chip, i);
        if (other->shape == mode->shape &&
            memcmp(other->lanes, mode->lanes, sizeof(mode->lanes)) == 0)
            return true;
    }
    return false;
}
