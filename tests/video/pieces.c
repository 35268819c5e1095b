/* Frames and events must not depend on how the input is cut, on the CPU level or on threads. */
#include <advstream/video.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "unit/unit.h"

enum { MAX_CAPTURE = 16 << 20, SEEDS = 48 };

typedef struct Bytes {
    uint8_t *data;
    size_t size;
} Bytes;

static const struct {
    const char *mode, *pins, *sync, *timing, *pix_fmt;
    const char *option, *value;
} setups[] = {
    {"bt656"},
    {"bt1120", NULL, NULL, NULL, "bgra"},
    {"0x46", "P35:0=35:0,DE=36,HS=37,VS=38,FIELD=39"},
    {"yuv420", "DATA=47:0,DE=48,VS=49", NULL, NULL, "yuv444p"},
    {"rgb24", "R=0:4,G=!9:5,B=13:10,DE=14"},
    {"yc16", "DATA=15:0,DE=16,VS=17,LLC=18"},
    {"yc16", "Y=5:0,HS=6,VS=7", "hv", "vga", "rgb48le"},
    {"rgb24", NULL, "none"},
    {"yc16", "DATA=15:0,DE=16,VS=17", .option = "set", "DE_H_START=9,DE_V_END=2,DE_V_START=-1"},
    {"bt656", .option = "offset", "-3,-2"},
    {"gray", "DATA=5:0,HS=6,VS=7"},
    {"bt656", .option = "raster", "true"},
};

static bool append(void *opaque, const void *data, size_t size)
{
    Bytes *bytes = opaque;
    ck_assert_uint_le(bytes->size + size, MAX_CAPTURE);
    memcpy(bytes->data + bytes->size, data, size);
    bytes->size += size;
    return true;
}

static void encode(Bytes *capture, const AdvsOptions *options, Random *random)
{
    AdvsWriter *writer;
    AdvsVideoEncoder *encoder;
    AdvsError error = {""};
    ck_assert_int_eq(advs_writer_new(&writer, "raw", append, capture, &error), ADVS_OK);
    ck_assert_msg(advs_video_encoder_new(&encoder, writer, options, &error) == ADVS_OK, "%s",
                  error.message);
    AdvsPicture picture = {sizeof(picture), 0, 0, "rgb24", .interlaced = random_bits(random) & 1};
    if (!advs_video_encoder_size(encoder, &picture.width, &picture.height)) {
        picture.width = 4 * random_between(random, 8, 200);
        picture.height = 4 * random_between(random, 2, 12);
    }
    picture.stride[0] = 3 * picture.width;
    picture.data[0] = malloc((size_t)picture.stride[0] * (size_t)picture.height);
    for (int frame = picture.height > 100 ? 3 : 0; frame < 6; frame++) {
        random_fill(random, picture.data[0], (size_t)picture.stride[0] * (size_t)picture.height);
        ck_assert_msg(advs_video_encoder_write(encoder, &picture, &error) == ADVS_OK, "%s",
                      error.message);
    }
    free(picture.data[0]);
    ck_assert_int_eq(advs_video_encoder_finish(encoder, &error), ADVS_OK);
    advs_video_encoder_free(&encoder);
    ck_assert_int_eq(advs_writer_finish(writer, &error), ADVS_OK);
    advs_writer_free(&writer);
}

/* 840 bytes are whole words of any size. */
static void damage(Bytes *capture, Random *random)
{
    for (int fault = random_between(random, 0, 6); fault > 0; fault--) {
        const size_t at = (size_t)random_between(random, 0, (int)capture->size - 1);
        const size_t length = 840 * (size_t)random_between(random, 1, 4);
        const int kind = at + length < capture->size ? random_between(random, 0, 3) : 0;
        if (kind == 0) {
            capture->data[at] ^= (uint8_t)random_bits(random);
        } else if (kind == 1) {
            random_fill(random, capture->data + at, length);
        } else if (kind == 2) {
            memset(capture->data + at, 0, length);
        } else {
            capture->size -= length;
            memmove(capture->data + at, capture->data + at + length, capture->size - at);
        }
    }
}

typedef struct Outcome {
    uint64_t frame_hash, event_hash;
    int frames;
} Outcome;

static void mix(uint64_t *hash, const void *data, size_t size)
{
    for (size_t i = 0; i < size; i++)
        *hash = (*hash ^ ((const uint8_t *)data)[i]) * UINT64_C(0x100000001B3) + 1;
}

static void mix_event(void *opaque, const AdvsEvent *event)
{
    char text[512];
    snprintf(text, sizeof(text), "%s %s %llu %lld %d", event->kind, event->message,
             (unsigned long long)event->position, (long long)event->frame, event->line);
    mix(&((Outcome *)opaque)->event_hash, text, strlen(text));
}

static void mix_frame(Outcome *outcome, const AdvsVideoFrame *frame)
{
    const AdvsPicture *picture = frame->picture;
    char facts[128];
    snprintf(facts, sizeof(facts), "%dx%d %d %lld %d %d %llu", picture->width, picture->height,
             picture->interlaced, (long long)frame->index, frame->damaged, frame->new_format,
             (unsigned long long)frame->position);
    mix(&outcome->frame_hash, facts, strlen(facts));
    size_t row_bytes[4];
    int rows[4];
    ck_assert_int_eq(advs_picture_planes(picture, row_bytes, rows, NULL), ADVS_OK);
    for (int plane = 0; plane < 4; plane++) {
        for (int y = 0; y < rows[plane]; y++)
            mix(&outcome->frame_hash, picture->data[plane] + y * picture->stride[plane],
                row_bytes[plane]);
    }
    outcome->frames++;
}

/* Each piece is freed as soon as the decoder has given it back, so a late use shows. */
static Outcome decode(const Bytes *bytes, const AdvsOptions *options, int longest_piece,
                      Random *random)
{
    Outcome outcome = {0};
    AdvsCapture *capture;
    AdvsVideoDecoder *decoder;
    AdvsError error = {""};
    ck_assert_int_eq(advs_capture_new(&capture, options, &error), ADVS_OK);
    advs_capture_on_event(capture, mix_event, &outcome);
    ck_assert_msg(advs_video_decoder_new(&decoder, capture, options, &error) == ADVS_OK, "%s",
                  error.message);
    uint8_t *piece = NULL;
    size_t used = 0, size = 0;
    const AdvsVideoFrame *frame;
    AdvsStatus status;
    while ((status = advs_video_decoder_read(decoder, &frame, &error)) == ADVS_OK ||
           status == ADVS_AGAIN) {
        if (status == ADVS_OK) {
            mix_frame(&outcome, frame);
        } else if (used == bytes->size) {
            advs_capture_end(capture);
        } else {
            random_fill(random, piece, MIN(size, 4096));
            free(piece);
            size = longest_piece ? (size_t)random_between(random, 1, longest_piece) : bytes->size;
            size = MIN(size, bytes->size - used);
            piece = memcpy(malloc(size), bytes->data + used, size);
            advs_capture_push(capture, piece, size);
            used += size;
        }
    }
    ck_assert_msg(status == ADVS_END, "%s", error.message);
    advs_video_decoder_free(&decoder);
    advs_capture_free(&capture);
    free(piece);
    return outcome;
}

START_TEST(pieces_do_not_matter)
{
    Random random = {(uint64_t)_i};
    const size_t which = (size_t)_i % ARRAY_SIZE(setups);
    const bool unframed = setups[which].sync && !setups[which].timing;
    AdvsOptions *options = make_options(
        "mode", setups[which].mode, "pins", setups[which].pins, "sync", setups[which].sync,
        "timing", setups[which].timing, "size", unframed ? "50x20" : NULL, "pix-fmt",
        setups[which].pix_fmt, "partial", _i % 3 ? "false" : "true", "threads", "1", "cpu", "c",
        setups[which].option, setups[which].value, NULL);
    Bytes whole = {malloc(MAX_CAPTURE)};
    encode(&whole, options, &random);
    encode(&whole, options, &random);
    const size_t skipped = 840 * (size_t)random_between(&random, 0, 10);
    Bytes capture = {whole.data + skipped, whole.size - skipped};
    damage(&capture, &random);

    const Outcome expected = decode(&capture, options, 0, &random);
    ck_assert_int_ge(expected.frames, 3);
    static const int longest_pieces[] = {7, 300, 5000, 200000};
    static const char *const levels[] = {"avx512", "avx2"}, *const threads[] = {"1", "1", "2", "3"};
    for (size_t i = 0; i < ARRAY_SIZE(longest_pieces); i++) {
        advs_options_set(options, "cpu", levels[i % 2], NULL);
        advs_options_set(options, "threads", threads[i], NULL);
        const Outcome got = decode(&capture, options, longest_pieces[i], &random);
        ck_assert_int_eq(got.frames, expected.frames);
        ck_assert_uint_eq(got.frame_hash, expected.frame_hash);
        ck_assert_uint_eq(got.event_hash, expected.event_hash);
    }
    free(whole.data);
    advs_options_free(&options);
}
END_TEST

void add_tests(TCase *tests)
{
    const char *seeds = getenv("ADVSTREAM_SEEDS");
    tcase_add_loop_test(tests, pieces_do_not_matter, 0,
                        seeds ? (int)strtol(seeds, NULL, 10) : SEEDS);
}
