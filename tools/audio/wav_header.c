#include "audio/wav_header.h"

#include <string.h>

enum { TAG_PCM = 1, TAG_EXTENSIBLE = 0xFFFE };
enum { PLAIN_SIZE = 16, EXTENSION_SIZE = 22, SIZES_64_SIZE = 28, CHUNK_HEADER = 8 };

static void put(WavHeader *header, uint64_t value, int bytes)
{
    for (int i = 0; i < bytes; i++)
        header->bytes[header->size++] = (uint8_t)(value >> 8 * i);
}

static void put_bytes(WavHeader *header, const char *bytes, size_t size)
{
    memcpy(header->bytes + header->size, bytes, size);
    header->size += size;
}

static void put_chunk(WavHeader *header, const char *name, uint64_t size)
{
    put_bytes(header, name, 4);
    put(header, size, 4);
}

WavHeader wav_header(const AdvsAudioFormat *format, int bits, uint64_t data_size)
{
    /* Many readers know only the plain form, which is enough for mono and stereo. */
    const bool plain = format->channels <= 2, known = data_size != WAV_SIZE_UNKNOWN;
    const uint64_t frame_size = (uint64_t)(format->channels * bits / 8);
    const uint64_t format_size = plain ? PLAIN_SIZE : PLAIN_SIZE + 2 + EXTENSION_SIZE;
    const uint64_t riff_size =
        4 + 3 * CHUNK_HEADER + SIZES_64_SIZE + format_size + data_size + data_size % 2;
    const bool large = known && riff_size > UINT32_MAX;

    /* Players take the largest sizes to mean "until the end". */
    WavHeader header = {0};
    put_chunk(&header, large ? "RF64" : "RIFF", known && !large ? riff_size : UINT32_MAX);
    put_bytes(&header, "WAVE", 4);
    if (known) {
        put_chunk(&header, large ? "ds64" : "JUNK", SIZES_64_SIZE);
        put(&header, large ? riff_size : 0, 8);
        put(&header, large ? data_size : 0, 8);
        put(&header, large ? data_size / frame_size : 0, 8);
        put(&header, 0, 4);
    }
    put_chunk(&header, "fmt ", format_size);
    put(&header, plain ? TAG_PCM : TAG_EXTENSIBLE, 2);
    put(&header, (uint64_t)format->channels, 2);
    put(&header, (uint64_t)format->rate, 4);
    put(&header, (uint64_t)format->rate * frame_size, 4);
    put(&header, frame_size, 2);
    put(&header, (uint64_t)bits, 2);
    if (!plain) {
        put(&header, EXTENSION_SIZE, 2);
        put(&header, (uint64_t)bits, 2);
        put(&header, format->channel_mask, 4);
        put_bytes(&header, "\x01\0\0\0\0\0\x10\0\x80\0\0\xAA\0\x38\x9B\x71", 16); /* PCM's GUID */
    }
    put_chunk(&header, "data", known && !large ? data_size : UINT32_MAX);
    return header;
}
