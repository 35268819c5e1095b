#include "audio/formats/mat.h"

enum { UNIT_HEADER = 4, MAJOR_SYNC_SIZE = 28, UNIT_PEEK = UNIT_HEADER + 4 };
enum { TRUEHD_SYNC_END = 0xBA }; /* MLP has 0xBB */

static bool has_major_sync(const uint8_t *unit)
{
    return unit[4] == 0xF8 && unit[5] == 0x72 && unit[6] == 0x6F &&
           (unit[7] & 0xFE) == TRUEHD_SYNC_END;
}

/* Each bit of a channel arrangement stands for one speaker or for a pair. */
static int count_speakers(unsigned arrangement)
{
    enum { PAIRS = 0x679 };
    return __builtin_popcount(arrangement) + __builtin_popcount(arrangement & PAIRS);
}

static void read_format(MatReader *reader, const uint8_t *info)
{
    const unsigned up_to_six = (info[1] & 0x0FU) << 1 | info[2] >> 7;
    const unsigned up_to_eight = (info[2] & 0x1FU) << 8 | info[3];
    reader->rate = (info[0] & 0x80 ? 44100 : 48000) << (info[0] >> 4 & 7);
    reader->channels = count_speakers(up_to_eight ? up_to_eight : up_to_six);
}

/* The nibbles of a unit's header and of its substream directory XOR to 15. */
static bool check_unit(MatReader *reader, const uint8_t *unit, size_t size)
{
    size_t at = UNIT_HEADER;
    int substreams = reader->substreams;
    if (size >= UNIT_HEADER + MAJOR_SYNC_SIZE && has_major_sync(unit)) {
        const uint8_t *sync = unit + UNIT_HEADER;
        const bool extended = sync[3] == TRUEHD_SYNC_END && sync[25] & 1;
        substreams = sync[16] >> 4;
        at += MAJOR_SYNC_SIZE + (extended ? 2 + 2 * (size_t)(sync[26] >> 4) : 0);
    }
    unsigned parity = unit[0] ^ unit[1] ^ unit[2] ^ unit[3];
    for (int substream = 0; substream < substreams; substream++) {
        if (at + 4 > size)
            return false;
        for (const size_t end = at + (unit[at] & 0x80 ? 4 : 2); at < end; at++)
            parity ^= unit[at];
    }
    reader->substreams = substreams;
    return substreams && ((parity ^ parity >> 4) & 15) == 15;
}

size_t advs_mat_read(MatReader *reader, uint8_t *payload)
{
    /* What lies between the start, middle and end codes. */
    static const size_t pieces[2][2] = {{20, 30708}, {30720, 61408}};
    size_t length = reader->carried, at = 0, written = 0;
    for (int i = 0; i < 2; i++) {
        memcpy(reader->stream + length, payload + pieces[i][0], pieces[i][1] - pieces[i][0]);
        length += pieces[i][1] - pieces[i][0];
    }
    while (at + UNIT_PEEK <= length) {
        const uint8_t *unit = reader->stream + at;
        const size_t size = 2 * (size_t)((unit[0] & 15) << 8 | unit[1]);
        if (!(unit[0] | unit[1]) || (!reader->substreams && !has_major_sync(unit))) {
            at += 2;
        } else if (at + size > length) {
            break;
        } else if (size >= UNIT_PEEK && check_unit(reader, unit, size)) {
            if (has_major_sync(unit) && unit[7] == TRUEHD_SYNC_END &&
                size >= UNIT_HEADER + MAJOR_SYNC_SIZE)
                read_format(reader, unit + UNIT_PEEK);
            memcpy(payload + written, unit, size);
            written += size;
            at += size;
        } else {
            reader->substreams = 0;
            reader->skipped = true;
            at += 2;
        }
    }
    reader->carried = length - at;
    memmove(reader->stream, reader->stream + at, reader->carried);
    return written;
}
