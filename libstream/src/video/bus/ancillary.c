#include "video/bus/ancillary.h"

enum { FLAG_WORDS = 3, HEADER_WORDS = 3, ALL_ONES = 0x3FF, TOP_EIGHT = 0x3FC, PARITY_BIT = 0x100 };

static uint64_t lane_mask(const PacketLane *lane, unsigned sample_bits)
{
    uint64_t mask = 0;
    for (int bit = 0; bit < PACKET_DEPTH; bit++)
        mask |= sample_bits >> bit & 1 ? lane->bits[bit] : 0;
    return mask;
}

/* False unless the sample's top eight bits are wired, and come in one word. */
static bool find_lane(PacketLane *lane, const PinMap *map, const SamplePins *sample,
                      const Wiring *wiring)
{
    *lane = (PacketLane){0};
    for (int bit = MAX(PACKET_DEPTH - map->depth, 0); bit < PACKET_DEPTH; bit++) {
        const int own = bit + map->depth - PACKET_DEPTH;
        const Signal pin = (Signal)(SIGNAL_P0 + sample->bits[own].pin);
        lane->bits[bit] = advs_wire_mask(wiring, pin);
        lane->inverted |= wiring->inverted[pin] ? lane->bits[bit] : 0;
        if (sample->bits[own].word != sample->bits[0].word ||
            (!lane->bits[bit] && (TOP_EIGHT >> bit & 1)))
            return false;
    }
    return true;
}

static void add_stream(PacketReader *reader, const PacketLane *lanes, size_t count, size_t first,
                       int word_bytes)
{
    PacketStream *stream = &reader->streams[reader->stream_count++];
    *stream = (PacketStream){{lanes[0], lanes[count - 1]}, count, first, true};
    for (size_t i = 0; i < count; i++)
        stream->has_ten_bits &= lanes[i].bits[0] && lanes[i].bits[1];
    /* The search looks at as much of the flag as two words hold. */
    uint64_t mask[2] = {0}, value[2] = {0};
    for (size_t i = 0; i < FLAG_WORDS && (first + i) / count < 2; i++) {
        const PacketLane *lane = &lanes[(first + i) % count];
        const uint64_t top = lane_mask(lane, TOP_EIGHT);
        mask[(first + i) / count] |= top;
        value[(first + i) / count] |= top & (i ? ~lane->inverted : lane->inverted);
    }
    advs_word_pattern_init(&stream->opening, word_bytes, mask, value);
}

void advs_packet_reader_init(PacketReader *reader, const PinMap *map, const Wiring *wiring,
                             CpuLevel level)
{
    advs_unpack_kernels_init(&reader->kernels, level);
    reader->stream_count = 0;
    if (map->sampling != SAMPLING_422 || (map->mode->flags & MODE_2X))
        return;
    /* Chroma comes first on the bus. */
    PacketLane lanes[2];
    bool found[2] = {false, false};
    for (const SamplePins *sample = map->samples; sample < map->samples + map->sample_count;
         sample++) {
        const int lane = sample->plane == 0;
        found[lane] = find_lane(&lanes[lane], map, sample, wiring);
    }
    const bool has_two_lanes = map->words == map->pixels;
    if (found[1])
        add_stream(reader, &lanes[1], 1, 0, wiring->word_bytes);
    if (has_two_lanes && found[0])
        add_stream(reader, &lanes[0], 1, 0, wiring->word_bytes);
    for (size_t first = 0; has_two_lanes && found[0] && found[1] && first < 2; first++)
        add_stream(reader, lanes, 2, first, wiring->word_bytes);
}

/* The words of a packet that may start at some word of a block. */
typedef struct Candidate {
    const PacketStream *stream;
    const Block *block;
    size_t start;
} Candidate;

static size_t bus_words(const PacketStream *stream, size_t packet_words)
{
    return (stream->first_lane + packet_words - 1) / stream->lane_count + 1;
}

static bool has_room(const Candidate *at, size_t packet_words)
{
    return at->start + bus_words(at->stream, packet_words) <= at->block->count;
}

static unsigned word_at(const Candidate *at, size_t index)
{
    const PacketStream *stream = at->stream;
    const size_t turn = stream->first_lane + index;
    const PacketLane *lane = &stream->lanes[turn % stream->lane_count];
    const uint64_t word =
        advs_block_word(at->block, at->start + turn / stream->lane_count) ^ lane->inverted;
    unsigned value = 0;
    for (int bit = 0; bit < PACKET_DEPTH; bit++)
        value |= (unsigned)((word & lane->bits[bit]) != 0) << bit;
    return stream->has_ten_bits ? value : value & TOP_EIGHT;
}

/* Nine bits, with the inverse of the ninth above them. */
static unsigned guarded(unsigned bits)
{
    return (bits & (2 * PARITY_BIT - 1)) | (~bits & PARITY_BIT) << 1;
}

static bool has_parity(unsigned word)
{
    unsigned odd = 0;
    for (int bit = 0; bit < 8; bit++)
        odd ^= word >> bit & 1;
    return word == guarded((word & UINT8_MAX) | odd * PARITY_BIT);
}

/* Eight pins carry either the top of each 10-bit word, as BT.1364 says, or plain bytes. */
typedef enum PacketForm { FORM_TEN_BITS, FORM_TOP_BITS, FORM_BYTES } PacketForm;

static bool read_as(const Candidate *at, PacketForm form, Packet *packet)
{
    const int header_shift = form == FORM_BYTES ? 2 : 0, data_shift = form == FORM_TEN_BITS ? 0 : 2;
    unsigned header[HEADER_WORDS], sum = 0;
    for (size_t i = 0; i < HEADER_WORDS; i++) {
        header[i] = word_at(at, FLAG_WORDS + i);
        sum += header[i];
        if (form == FORM_TOP_BITS && !has_parity(header[i]))
            return false;
    }
    *packet = (Packet){(uint8_t)(header[0] >> header_shift), (uint8_t)(header[1] >> header_shift),
                       (uint8_t)(header[2] >> header_shift)};
    const size_t length = FLAG_WORDS + HEADER_WORDS + packet->size + 1U;
    if (!has_room(at, length))
        return false;
    for (size_t i = 0; i < packet->size; i++) {
        const unsigned word = word_at(at, FLAG_WORDS + HEADER_WORDS + i);
        packet->data[i] = (uint8_t)(word >> data_shift);
        sum += word;
    }
    packet->checksum_ok =
        word_at(at, length - 1) == (form == FORM_BYTES ? sum & ALL_ONES : guarded(sum));
    packet->words = (uint16_t)bus_words(at->stream, length);
    return true;
}

static bool read_packet(const Candidate *at, Packet *packet)
{
    if (!has_room(at, FLAG_WORDS + HEADER_WORDS) || word_at(at, FLAG_WORDS - 1) < TOP_EIGHT)
        return false;
    /* Those levels are reserved for flags, so this is picture and no packet. */
    const unsigned did = word_at(at, FLAG_WORDS) & TOP_EIGHT;
    if (did == 0 || did == TOP_EIGHT)
        return false;
    if (at->stream->has_ten_bits)
        return read_as(at, FORM_TEN_BITS, packet);
    return (read_as(at, FORM_BYTES, packet) && packet->checksum_ok) ||
           read_as(at, FORM_TOP_BITS, packet) || read_as(at, FORM_BYTES, packet);
}

bool advs_packet_find(const PacketReader *reader, size_t stream, const Block *block, size_t *index,
                      size_t end, Packet *packet)
{
    const PacketStream *own = &reader->streams[stream];
    const size_t last = MIN(end, block->count - 1);
    for (; *index < last; ++*index) {
        *index += reader->kernels.find_pair(
            &own->opening, block->data + *index * (size_t)block->word_bytes, last + 1 - *index);
        if (*index < last && read_packet(&(Candidate){own, block, *index}, packet))
            return true;
    }
    return false;
}

const char *advs_packet_name(const Packet *packet)
{
    enum { ANY = -1 };
    /* From DID 0x80 on, the second word counts blocks and names nothing. */
    static const struct {
        int first_did, last_did, sdid;
        const char *name;
    } types[] = {
        {0x41, 0x41, 0x01, "payload identifier"},
        {0x41, 0x41, 0x05, "active format description"},
        {0x41, 0x41, 0x07, "SCTE 104 messages"},
        {0x43, 0x43, 0x02, "OP-47 subtitles"},
        {0x60, 0x60, 0x60, "time code"},
        {0x61, 0x61, 0x01, "CEA-708 captions"},
        {0x61, 0x61, 0x02, "CEA-608 captions"},
        {0x80, 0x80, ANY, "marked for deletion"},
        {0xE0, 0xE3, ANY, "HD audio control"},
        {0xE4, 0xE7, ANY, "HD audio"},
        {0xEC, 0xEF, ANY, "SD audio control"},
        {0xF4, 0xF4, ANY, "error detection"},
        {0xF8, 0xFF, ANY, "SD audio"},
    };
    for (size_t i = 0; i < ARRAY_SIZE(types); i++) {
        if (packet->did >= types[i].first_did && packet->did <= types[i].last_did &&
            (types[i].sdid == ANY || types[i].sdid == packet->sdid))
            return types[i].name;
    }
    return NULL;
}
