#include "capture/readers/fst/section.h"

enum { SECTION_HEADER = 24, SECTION_TRAILER = 24 };

/* An entry of the table that says where the chains are. */
typedef struct Entry {
    enum { OWN_CHAIN, SHARED_CHAIN, NO_CHAINS } kind;
    uint64_t value; /* the step from the chain before; the owner, from 1; how many variables */
} Entry;

static Entry take_entry(FstStream *table, FstBlockType type, uint64_t *last_owner)
{
    int bits;
    const uint64_t code = advs_fst_varint(table, &bits);
    if (type != FST_VALUES_WITH_SIGNED_ALIASES && !code)
        return (Entry){SHARED_CHAIN, advs_fst_varint(table, NULL)};
    if (!(code & 1))
        return (Entry){NO_CHAINS, code >> 1};
    const bool negative = bits < 64 && code >> (bits - 1);
    if (type != FST_VALUES_WITH_SIGNED_ALIASES || (!negative && code > 1))
        return (Entry){OWN_CHAIN, code >> 1};
    if (negative)
        *last_owner = (UINT64_C(1) << (bits - 1)) - (code >> 1);
    return (Entry){SHARED_CHAIN, *last_owner};
}

/* The chains lie between start and the table. */
static void read_places(FstFile *file, FstBlockType type, uint64_t start, FstRange range,
                        FstChainPlace *places, size_t count)
{
    FstStream table;
    FstChainPlace *latest = NULL;
    uint64_t offset = start, last_owner = 0;
    memset(places, 0, count * sizeof(*places));
    advs_fst_open(&table, file, range);
    for (size_t i = 0; !file->failure && advs_fst_has_more(&table);) {
        const Entry entry = take_entry(&table, type, &last_owner);
        if (entry.kind == NO_CHAINS && entry.value <= count - i) {
            i += entry.value;
        } else if (entry.kind == SHARED_CHAIN && i < count && entry.value - 1 < i) {
            places[i++] =
                (FstChainPlace){places[entry.value - 1].offset, 0, places[entry.value - 1].owner};
        } else if (entry.kind == OWN_CHAIN && i < count && entry.value < range.offset - offset) {
            offset += entry.value;
            if (latest)
                latest->size = entry.value;
            places[i] = (FstChainPlace){offset, range.offset - offset, (uint32_t)i};
            latest = &places[i++];
        } else {
            advs_fst_damaged(file);
        }
    }
    advs_fst_close(&table);
    for (size_t i = 0; i < count; i++) {
        if (places[i].offset)
            places[i].size = places[places[i].owner].size;
    }
}

static FstRange zlib_range(uint64_t offset, uint64_t packed_size, uint64_t size)
{
    return (FstRange){offset, packed_size, size, size == packed_size ? FST_PLAIN : FST_ZLIB};
}

/* The start of the size bytes that end at end. They must not begin before floor. */
static uint64_t step_back(FstFile *file, uint64_t end, uint64_t size, uint64_t floor)
{
    if (end >= floor && size <= end - floor)
        return end - size;
    advs_fst_damaged(file);
    return floor;
}

FstSection advs_read_fst_section(FstFile *file, FstBlock block, FstChainPlace *places, size_t count)
{
    FstSection section = {advs_fst_number_at(file, block.start, 8)};
    uint64_t at = block.start + SECTION_HEADER;
    const uint64_t values_size = advs_fst_varint_at(file, &at);
    const uint64_t values_packed = advs_fst_varint_at(file, &at);
    section.first_value_count = advs_fst_varint_at(file, &at);
    section.first_values = zlib_range(at, values_packed, values_size);
    step_back(file, block.end, values_packed, at);
    at += values_packed;
    advs_fst_varint_at(file, &at); /* the number of variables again */
    const uint64_t packing = advs_fst_number_at(file, at, 1);
    section.packing = packing == '4' ? FST_LZ4 : packing == 'F' ? FST_FASTLZ : FST_ZLIB;

    /* The rest is found from the block's end. */
    const uint64_t trailer = step_back(file, block.end, SECTION_TRAILER, at);
    const uint64_t times_packed = advs_fst_number_at(file, trailer + 8, 8);
    section.times = zlib_range(step_back(file, trailer, times_packed, at), times_packed,
                               advs_fst_number_at(file, trailer, 8));
    section.time_count = advs_fst_number_at(file, trailer + 16, 8);
    const uint64_t table_end = step_back(file, section.times.offset, 8, at);
    const uint64_t table_size = advs_fst_number_at(file, table_end, 8);
    const FstRange table = {step_back(file, table_end, table_size, at), table_size};
    read_places(file, block.type, at, table, places, count);
    return section;
}

FstRange advs_fst_chain_range(FstFile *file, const FstSection *section, FstChainPlace place)
{
    FstRange range = {place.offset};
    range.size = advs_fst_varint_at(file, &range.offset);
    range.packed_size = place.offset + place.size - range.offset;
    range.packing = range.size ? section->packing : FST_PLAIN;
    range.size = range.size ? range.size : range.packed_size;
    return range;
}
