/* The formats with no header: raw words, and hex words a line for $readmemh. */
#include "capture/words.h"
#include "capture/writers/writer.h"

/* Bits that do not yet fill a byte. */
typedef struct Spare {
    unsigned bits;
    int count;
} Spare;

static uint8_t *put_bits(Spare *spare, uint8_t *out, uint64_t word, int count, bool big_endian)
{
    while (count > 0) {
        const int taken = MIN(count, 8 - spare->count);
        const unsigned mask = (1U << taken) - 1;
        count -= taken;
        if (big_endian) {
            spare->bits |= ((unsigned)(word >> count) & mask) << (8 - spare->count - taken);
        } else {
            spare->bits |= ((unsigned)word & mask) << spare->count;
            word >>= taken;
        }
        spare->count += taken;
        if (spare->count == 8) {
            *out++ = (uint8_t)spare->bits;
            *spare = (Spare){0};
        }
    }
    return out;
}

static void put_raw(AdvsWriter *writer, const uint64_t *words, const uint64_t *times, size_t count)
{
    (void)times;
    const WriterLayout *layout = &writer->layout;
    uint8_t *out = advs_writer_room(writer);
    if (layout->bit_count % 8 == 0 && !layout->big_endian) {
        advs_pack_words(out, words, count, layout->bit_count / 8);
        out += count * (size_t)(layout->bit_count / 8);
    } else {
        for (size_t i = 0; i < count; i++)
            out = put_bits(writer->state, out, words[i], layout->bit_count, layout->big_endian);
    }
    advs_writer_wrote(writer, out);
}

static void finish_raw(AdvsWriter *writer)
{
    const Spare *spare = writer->state;
    if (spare->count)
        advs_writer_append(writer, &(uint8_t){(uint8_t)spare->bits}, 1);
}

static void put_hex(AdvsWriter *writer, const uint64_t *words, const uint64_t *times, size_t count)
{
    (void)times;
    const int digits = (writer->layout.bit_count + 3) / 4;
    for (size_t i = 0; i < count; i++) {
        uint8_t *out = advs_writer_room(writer);
        for (int digit = digits - 1; digit >= 0; digit--)
            *out++ = (uint8_t) "0123456789abcdef"[words[i] >> 4 * digit & 15];
        *out++ = '\n';
        advs_writer_wrote(writer, out);
    }
}

const WriterFormat advs_raw_format = {"raw", .state_size = sizeof(Spare), .put = put_raw,
                                      .finish = finish_raw};
const WriterFormat advs_hex_format = {"hex", .put = put_hex};
