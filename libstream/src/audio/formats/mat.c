#include "audio/formats/mat.h"

enum { UNIT_HEADER = 4, MAJOR_SYNC_SIZE = 28, UNIT_PEEK = UNIT_HEADER + 4 };

static bool has_major_sync(const uint8_t *unit)
{
    return unit[4] == 0xF8 && unit[5] == 0x72 && unit[6] == 0x6F && (unit[7] & 0xFE) == 0xBA;
}

/* The nibbles of a unit's header and of its substream directory XOR to 15. */
static bool check_unit(MatReader *reader, const uint8_t *unit, size_t size)
{
    size_t at = UNIT_HEADER;
    int substreams = reader->substreams;
    if (size >= UNIT_HEADER + MAJOR_SYNC_SIZE && has_major_sync(unit)) {
        const uint8_t *sync = unit + UNIT_HEADER;
        const bool extended = sync[3] == 0xBA && sync[25] & 1;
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
