/* Callers' structs of the first release's size, of less, and of a later release's. Each ends at a
 * page that cannot be touched. */
#include <advstream/audio.h>
#include <advstream/control.h>
#include <advstream/video.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/common.h"
#include "unit/unit.h"

#define END_OF(type, member) (offsetof(type, member) + sizeof(((type *)NULL)->member))

static const int growths[] = {-1, 0, 64};

static void *sized(const void *contents, size_t first_size, int growth)
{
    const size_t page = (size_t)sysconf(_SC_PAGESIZE), size = first_size + (size_t)growth;
    uint8_t *pages =
        mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    ck_assert(pages != MAP_FAILED && mprotect(pages + page, page, PROT_NONE) == 0);
    size_t *copy = (size_t *)(pages + page) - (size + sizeof(size_t) - 1) / sizeof(size_t);
    memcpy(copy, contents, MIN(size, first_size));
    *copy = size;
    return copy;
}

static bool discard(void *opaque, const void *data, size_t size)
{
    (void)opaque, (void)data, (void)size;
    return true;
}

static void *get_nothing(void *opaque, const AdvsVideoFrame *format, uint8_t *data[4],
                         ptrdiff_t stride[4])
{
    (void)opaque, (void)format, (void)data, (void)stride;
    return NULL;
}

static void release_nothing(void *opaque, void *buffer)
{
    (void)opaque, (void)buffer;
}

static AdvsOptions *options;
static AdvsWriter *writer;

static void set_up(void)
{
    ck_assert_int_eq(advs_options_new(&options, NULL), ADVS_OK);
    ck_assert_int_eq(advs_options_set(options, "mode", "bt656", NULL), ADVS_OK);
    ck_assert_int_eq(advs_writer_new(&writer, "raw", discard, NULL, NULL), ADVS_OK);
}

static void tear_down(void)
{
    advs_writer_free(&writer);
    advs_options_free(&options);
}

#define EXPECT(call) ck_assert_int_eq(call, growths[_i] < 0 ? ADVS_ERR_OPTION : ADVS_OK)

START_TEST(pictures)
{
    static uint8_t pixels[2][16 * 8 * 3];
    const size_t size = END_OF(AdvsPicture, full_range);
    AdvsPicture picture = {0, 16, 8, "rgb24", .data = {pixels[0]}, {16 * 3}};
    const AdvsPicture *from = sized(&picture, size, growths[_i]);
    picture.data[0] = pixels[1];
    AdvsConverter *converter;
    AdvsVideoEncoder *encoder;
    ck_assert_int_eq(advs_converter_new(&converter, NULL, NULL), ADVS_OK);
    ck_assert_int_eq(advs_video_encoder_new(&encoder, writer, options, NULL), ADVS_OK);
    EXPECT(advs_converter_run(converter, sized(&picture, size, growths[_i]), from, NULL));
    EXPECT(advs_video_encoder_write(encoder, from, NULL));
    advs_video_encoder_free(&encoder);
    advs_converter_free(&converter);
}
END_TEST

START_TEST(allocators)
{
    const AdvsFrameAllocator allocator = {.get = get_nothing, .release = release_nothing};
    AdvsCapture *capture;
    AdvsVideoDecoder *decoder;
    ck_assert_int_eq(advs_capture_new(&capture, options, NULL), ADVS_OK);
    ck_assert_int_eq(advs_video_decoder_new(&decoder, capture, options, NULL), ADVS_OK);
    EXPECT(advs_video_decoder_set_allocator(
        decoder, sized(&allocator, END_OF(AdvsFrameAllocator, release), growths[_i]), NULL));
    advs_video_decoder_free(&decoder);
    advs_capture_free(&capture);
}
END_TEST

START_TEST(sounds)
{
    const AdvsAudioInput input = {0, ADVS_AUDIO_PCM, 48000, 2, 16, (int32_t[2]){0}, 1};
    AdvsAudioEncoder *encoder;
    ck_assert_int_eq(advs_audio_encoder_new(&encoder, writer, options, NULL), ADVS_OK);
    EXPECT(advs_audio_encoder_write(
        encoder, sized(&input, END_OF(AdvsAudioInput, frames), growths[_i]), NULL));
    advs_audio_encoder_free(&encoder);
}
END_TEST

START_TEST(transports_and_matrices)
{
    AdvsSimulator *part;
    AdvsDevice *device;
    ck_assert_int_eq(advs_simulator_new(&part, NULL, NULL), ADVS_OK);
    EXPECT(advs_device_new(
        &device, sized(advs_simulator_transport(part), END_OF(AdvsTransport, delay), growths[_i]),
        NULL, NULL));
    EXPECT(advs_csc_from_colorspaces(
        sized(&(AdvsCsc){0}, END_OF(AdvsCsc, worst_error), growths[_i]), "601", "709", NULL));
    advs_device_free(&device);
    advs_simulator_free(&part);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_loop_test(tests, pictures, 0, ARRAY_SIZE(growths));
    tcase_add_loop_test(tests, allocators, 0, ARRAY_SIZE(growths));
    tcase_add_loop_test(tests, sounds, 0, ARRAY_SIZE(growths));
    tcase_add_loop_test(tests, transports_and_matrices, 0, ARRAY_SIZE(growths));
}
