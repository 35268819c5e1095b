/* Video, audio and I2C. */
#include <advstream/audio.h>
#include <advstream/i2c.h>
#include <advstream/video.h>
#include <string.h>

#include "fuzz.h"

/* A file of changes could hold more words than there is time for. */
#define RAW "input-format=raw"

static void digest_frame(Run *run, const AdvsVideoFrame *frame)
{
    const AdvsPicture *picture = frame->picture;
    size_t row_bytes[4];
    int rows[4];
    REQUIRE(advs_picture_planes(picture, row_bytes, rows, NULL) == ADVS_OK);
    REQUIRE(frame->rate_num > 0 && frame->rate_den > 0);
    for (int plane = 0; plane < 4; plane++) {
        for (int y = 0; y < rows[plane]; y++)
            fuzz_digest(run, picture->data[plane] + y * picture->stride[plane], row_bytes[plane]);
    }
    REQUIRE(frame->duration > 0 && frame->slot >= frame->index && frame->pixel_aspect_den > 0);
    fuzz_digest_number(run, (uint64_t)frame->slot);
    fuzz_digest_number(run, frame->position);
    fuzz_digest_number(run, (uint64_t)frame->index << 3 | frame->new_format << 2 |
                                frame->partial << 1 | frame->damaged);
}

static void digest_ancillary(void *run, const AdvsAncillary *packet)
{
    fuzz_digest(run, packet->data, packet->size);
    fuzz_digest_text(run, packet->text ? packet->text : "");
    fuzz_digest_number(run, packet->position);
}

AdvsStatus fuzz_decode_video(Run *run)
{
    AdvsVideoDecoder *decoder;
    TRY(advs_video_decoder_new(&decoder, run->capture, run->options, &run->error));
    advs_video_decoder_on_ancillary(decoder, digest_ancillary, run);
    AdvsStatus status;
    do {
        const AdvsVideoFrame *frame;
        status = advs_video_decoder_read(decoder, &frame, &run->error);
        if (status == ADVS_OK)
            digest_frame(run, frame);
    } while (fuzz_goes_on(run, status));
    advs_video_decoder_free(&decoder);
    return status;
}

void fuzz_video(const Case *input)
{
    fuzz_compare(input, RAW, fuzz_decode_video);
}

static void digest_packet(Run *run, const AdvsAudioPacket *packet)
{
    const AdvsAudioFormat *format = packet->format;
    const size_t channels = (size_t)format->channels;
    REQUIRE(format->rate > 0 && channels > 0);
    REQUIRE(format->kind != ADVS_AUDIO_PCM || packet->size == packet->frames * channels * 4);
    REQUIRE(format->kind != ADVS_AUDIO_DSD || packet->size == (packet->frames + 7) / 8 * channels);
    fuzz_digest(run, packet->data, packet->size);
    if (packet->subframes)
        fuzz_digest(run, packet->subframes, packet->frames * channels);
    fuzz_digest_text(run, format->codec);
    fuzz_digest_number(run, packet->position);
    fuzz_digest_number(run,
                       (uint64_t)packet->index << 2 | packet->new_format << 1 | packet->damaged);
}

AdvsStatus fuzz_decode_audio(Run *run)
{
    AdvsAudioDecoder *decoder;
    TRY(advs_audio_decoder_new(&decoder, run->capture, run->options, &run->error));
    AdvsStatus status;
    do {
        const AdvsAudioPacket *packet;
        status = advs_audio_decoder_read(decoder, &packet, &run->error);
        if (status == ADVS_OK)
            digest_packet(run, packet);
    } while (fuzz_goes_on(run, status));
    const AdvsItem *field;
    for (size_t i = 0; (field = advs_audio_decoder_channel_status(decoder, i)); i++)
        fuzz_digest_text(run, field->text);
    advs_audio_decoder_free(&decoder);
    return status;
}

void fuzz_serial(const Case *input)
{
    fuzz_compare(input, RAW, fuzz_decode_audio);
}

void fuzz_biphase(const Case *input)
{
    fuzz_compare(input, RAW " protocol=spdif", fuzz_decode_audio);
}

/* The payload is 16-bit samples, which are sent on one line or, with "hbr", on four. */
void fuzz_iec61937(const Case *input)
{
    enum { BITS = 16, MOST_FRAMES = 20000 };
    static uint8_t pins[(MOST_FRAMES + 1) * 2 * BITS];
    const size_t lines = strstr(input->line, "hbr") ? 4 : 1;
    const size_t slots = 2 * MIN(input->size / 4 / lines, MOST_FRAMES);
    uint8_t *at = pins + BITS;
    for (size_t slot = 0; slot < slots; slot++, at += BITS) {
        memset(at, !(slot % 2), BITS);
        for (size_t line = 0; line < lines; line++) {
            const uint8_t *word = input->data + 4 * (slot / 2 * lines + line) + slot % 2 * 2;
            for (unsigned bits = word[0] | word[1] << 8; bits; bits &= bits - 1)
                at[BITS - 1 - __builtin_ctz(bits)] |= 2 << line;
        }
    }
    fuzz_compare(&(Case){input->line, pins, (size_t)(at - pins)},
                 lines == 1 ? RAW " protocol=left rate=48k pins=LRCLK=0,DATA=1"
                            : RAW " protocol=left rate=192k pins=LRCLK=0,DATA=1:4",
                 fuzz_decode_audio);
}

AdvsStatus fuzz_decode_i2c(Run *run)
{
    AdvsI2cDecoder *decoder;
    TRY(advs_i2c_decoder_new(&decoder, run->capture, run->options, &run->error));
    AdvsStatus status;
    do {
        const AdvsI2cTransfer *transfer;
        status = advs_i2c_decoder_read(decoder, &transfer, &run->error);
        if (status == ADVS_OK) {
            REQUIRE(transfer->address < 0x80 && transfer->accepted <= transfer->size);
            fuzz_digest(run, transfer->data, transfer->size);
            fuzz_digest_text(run, transfer->script);
        }
    } while (fuzz_goes_on(run, status));
    const uint8_t *edid;
    size_t size;
    if (advs_i2c_decoder_edid(decoder, &edid, &size, NULL) == ADVS_OK)
        fuzz_digest(run, edid, size);
    advs_i2c_decoder_free(&decoder);
    return status;
}

void fuzz_i2c(const Case *input)
{
    fuzz_compare(input, "", fuzz_decode_i2c);
}
