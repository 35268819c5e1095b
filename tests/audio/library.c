/* The audio API as a C program uses it, and the DSD filter's response. */
#include <complex.h>
#include <math.h>
#include <stdlib.h>

#include "audio/dsd/decimator.h"
#include "unit/unit.h"

enum { FRAMES = 1500, CHANNELS = 4 };

typedef struct Bytes {
    uint8_t *data;
    size_t size, capacity;
} Bytes;

static bool append(void *opaque, const void *data, size_t size)
{
    Bytes *bytes = opaque;
    ck_assert(advs_reserve(&bytes->data, &bytes->capacity, bytes->size + size + 1, 1));
    memcpy(bytes->data + bytes->size, data, size);
    bytes->size += size;
    return true;
}

static Bytes encode(const AdvsOptions *options, const AdvsAudioInput *input)
{
    Bytes capture = {0};
    AdvsWriter *writer;
    AdvsAudioEncoder *encoder;
    ck_assert_int_eq(advs_writer_new(&writer, "raw", append, &capture, NULL), ADVS_OK);
    ck_assert_int_eq(advs_audio_encoder_new(&encoder, writer, options, NULL), ADVS_OK);
    ck_assert_int_eq(advs_audio_encoder_write(encoder, input, NULL), ADVS_OK);
    ck_assert_int_eq(advs_audio_encoder_finish(encoder, NULL), ADVS_OK);
    ck_assert_int_eq(advs_writer_finish(writer, NULL), ADVS_OK);
    advs_audio_encoder_free(&encoder);
    advs_writer_free(&writer);
    return capture;
}

typedef struct Decoded {
    Bytes data;
    Bytes log; /* of all else that the packets and events say */
    int events, damaged_packets;
} Decoded;

static void log_event(void *opaque, const AdvsEvent *event)
{
    Decoded *decoded = opaque;
    append(&decoded->log, &event->position, sizeof(event->position));
    append(&decoded->log, &event->frame, sizeof(event->frame));
    decoded->events++;
}

static void log_packet(Decoded *decoded, const AdvsAudioPacket *packet, int64_t *index)
{
    ck_assert_int_eq(packet->index, *index);
    ck_assert_int_eq(packet->new_format, *index == 0);
    *index += (int64_t)packet->frames;
    append(&decoded->data, packet->data, packet->size);
    append(&decoded->log, &packet->frames, sizeof(packet->frames));
    append(&decoded->log, &packet->time, sizeof(packet->time));
    decoded->damaged_packets += packet->damaged;
}

static Decoded decode(const AdvsOptions *options, const Bytes *file, int largest_piece)
{
    Decoded decoded = {0};
    Random random = {1};
    AdvsCapture *capture;
    AdvsAudioDecoder *decoder;
    AdvsError error;
    ck_assert_int_eq(advs_capture_new(&capture, options, NULL), ADVS_OK);
    advs_capture_on_event(capture, log_event, &decoded);
    ck_assert_int_eq(advs_audio_decoder_new(&decoder, capture, options, NULL), ADVS_OK);
    const AdvsAudioPacket *packet;
    AdvsStatus status;
    int64_t index = 0;
    for (size_t at = 0; (status = advs_audio_decoder_read(decoder, &packet, &error)) != ADVS_END;) {
        if (status < 0)
            ck_abort_msg("%s", error.message);
        if (status == ADVS_OK) {
            log_packet(&decoded, packet, &index);
        } else if (at == file->size) {
            advs_capture_end(capture);
        } else {
            const size_t wanted = (size_t)random_between(&random, 1, largest_piece);
            const size_t size = MIN(wanted, file->size - at);
            advs_capture_push(capture, file->data + at, size);
            at += size;
        }
    }
    ck_assert_int_eq(advs_audio_decoder_read(decoder, &packet, NULL), ADVS_END);
    advs_audio_decoder_free(&decoder);
    advs_capture_free(&capture);
    return decoded;
}

static void release(Decoded *decoded)
{
    free(decoded->data.data);
    free(decoded->log.data);
}

static void assert_same(const Bytes *got, const void *expected, size_t size)
{
    ck_assert_uint_eq(got->size, size);
    ck_assert(got->data && expected && memcmp(got->data, expected, size) == 0);
}

static const char *const protocols[] = {"i2s", "left", "right", "aes3", "spdif", "tdm", "dsd"};

START_TEST(pieces_change_nothing_even_with_damage)
{
    const bool dsd = strcmp(protocols[_i], "dsd") == 0;
    static int32_t sound[FRAMES * CHANNELS];
    Random random = {(uint64_t)_i};
    for (size_t i = 0; i < ARRAY_SIZE(sound); i++)
        sound[i] = (int32_t)(random_bits(&random) << (dsd ? 0 : 8));
    AdvsOptions *options =
        make_options("protocol", protocols[_i], "sample-rate", "50M", "channels", "4", NULL);
    const AdvsAudioInput input = {
        sizeof(input), dsd ? ADVS_AUDIO_DSD : ADVS_AUDIO_PCM, dsd ? 2822400 : 48000, CHANNELS, 24,
        sound,         dsd ? 8 * DSD_PACKET_BYTES : FRAMES,
    };
    Bytes capture = encode(options, &input);
    const size_t size = dsd ? (size_t)CHANNELS * DSD_PACKET_BYTES : sizeof(sound);
    Decoded clean = decode(options, &capture, 1 << 30);
    assert_same(&clean.data, sound, size);
    ck_assert_int_eq(clean.events + clean.damaged_packets, 0);

    memset(capture.data + capture.size / 2, 0, 5000);
    Decoded whole = decode(options, &capture, 1 << 30), cut = decode(options, &capture, 150);
    ck_assert_uint_eq(whole.data.size, size);
    ck_assert_int_eq(whole.events, 1);
    ck_assert_int_eq(whole.damaged_packets, 1);
    assert_same(&cut.data, whole.data.data, whole.data.size);
    assert_same(&cut.log, whole.log.data, whole.log.size);
    release(&clean);
    release(&whole);
    release(&cut);
    free(capture.data);
    advs_options_free(&options);
}
END_TEST

START_TEST(the_protocol_must_be_known)
{
    AdvsCapture *capture;
    AdvsAudioDecoder *decoder;
    ck_assert_int_eq(advs_capture_new(&capture, NULL, NULL), ADVS_OK);
    ck_assert_int_eq(advs_audio_decoder_new(&decoder, capture, NULL, NULL), ADVS_ERR_OPTION);
    ck_assert_ptr_null(decoder);
    advs_capture_free(&capture);
}
END_TEST

START_TEST(the_encoder_checks_its_input)
{
    Bytes capture = {0};
    AdvsWriter *writer;
    AdvsAudioEncoder *encoder;
    ck_assert_int_eq(advs_writer_new(&writer, "raw", append, &capture, NULL), ADVS_OK);
    ck_assert_int_eq(advs_audio_encoder_new(&encoder, writer, NULL, NULL), ADVS_OK);
    ck_assert_int_eq(advs_audio_encoder_finish(encoder, NULL), ADVS_ERR_INPUT);
    AdvsAudioInput input = {0, ADVS_AUDIO_PCM, 48000, 2, 16};
    ck_assert_int_eq(advs_audio_encoder_write(encoder, &input, NULL), ADVS_ERR_OPTION);
    input.struct_size = sizeof(input);
    ck_assert_int_eq(advs_audio_encoder_write(encoder, &input, NULL), ADVS_OK);
    input.channels = 4;
    ck_assert_int_eq(advs_audio_encoder_write(encoder, &input, NULL), ADVS_ERR_INPUT);
    advs_audio_encoder_free(&encoder);
    advs_writer_free(&writer);
    free(capture.data);
}
END_TEST

/* In dB, at a fraction of the rate that the taps run at. */
static double gain_at(const int32_t *taps, size_t count, double frequency)
{
    const double complex turn = cexp(2 * M_PI * I * frequency);
    double complex sum = 0, total = 0;
    for (size_t i = 0; i < count; i++) {
        sum = sum * turn + taps[i];
        total += taps[i];
    }
    return 20 * log10(cabs(sum / total));
}

/* These are the figures in docs/audio.md. */
START_TEST(the_dsd_filter_is_flat_and_rejects_aliases)
{
    const int ratio = 16 << _i, points = 400;
    static DecimatorTaps taps;
    advs_decimator_design(&taps, ratio);
    double ripple = 0, leak = -1000;
    for (int point = 0; point < points * ratio / 2; point++) {
        /* In units of the PCM rate. Far from its edge, the stop band needs fewer points. */
        const double frequency = (double)point / points;
        if (frequency > 0.455 && frequency < 0.545)
            continue;
        if (frequency > 2 && point % 7)
            continue;
        const double gain = gain_at(taps.first, ARRAY_SIZE(taps.first), frequency / ratio) +
                            gain_at(taps.second, taps.second_count, 8 * frequency / ratio);
        if (frequency < 0.5)
            ripple = MAX(ripple, fabs(gain));
        else
            leak = MAX(leak, gain);
    }
    ck_assert_double_lt(ripple, 0.0001);
    ck_assert_double_lt(leak, -120);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, pieces_change_nothing_even_with_damage, 0, ARRAY_SIZE(protocols));
    tcase_add_test(tests, the_protocol_must_be_known);
    tcase_add_test(tests, the_encoder_checks_its_input);
    tcase_add_loop_test(tests, the_dsd_filter_is_flat_and_rejects_aliases, 0, 5);
}
