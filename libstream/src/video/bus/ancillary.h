/* Ancillary packets in the blanking of a 4:2:2 bus, as BT.1364 and SMPTE 291 lay them out:
 * 000 3FF 3FF, DID, SDID, a count, that many words of data, and a checksum. */
#ifndef ADVS_VIDEO_ANCILLARY_H
#define ADVS_VIDEO_ANCILLARY_H

#include "kernels/unpack/unpack.h"
#include "video/bus/pin_map.h"

enum { MAX_PACKET_DATA = 255, MAX_PACKET_WORDS = MAX_PACKET_DATA + 7, PACKET_DEPTH = 10 };

typedef struct Packet {
    uint8_t did, sdid, size;
    bool checksum_ok;
    uint16_t words; /* of the bus that it takes */
    uint8_t data[MAX_PACKET_DATA];
} Packet;

/* Where a lane's top bits are in a capture word, from the least significant; 0 if not wired. */
typedef struct PacketLane {
    uint64_t bits[PACKET_DEPTH];
    uint64_t inverted;
} PacketLane;

/* One way in which packets may lie on the bus: on one lane, or on two by turns. */
typedef struct PacketStream {
    PacketLane lanes[2];
    size_t lane_count, first_lane;
    bool has_ten_bits;
    WordPattern opening;
} PacketStream;

/* Each lane alone, and the two by turns from either. */
enum { MAX_PACKET_STREAMS = 4 };

typedef struct PacketReader {
    UnpackKernels kernels;
    PacketStream streams[MAX_PACKET_STREAMS];
    size_t stream_count; /* 0 when this mode or wiring cannot show packets */
} PacketReader;

void advs_packet_reader_init(PacketReader *reader, const PinMap *map, const Wiring *wiring,
                             CpuLevel level);

/* Finds a stream's next packet that starts from *index on and before end, and lies wholly in the
 * block. It leaves *index at the packet's first word. */
bool advs_packet_find(const PacketReader *reader, size_t stream, const Block *block, size_t *index,
                      size_t end, Packet *packet);

/* What packets of this type carry, or NULL. */
const char *advs_packet_name(const Packet *packet);

#endif
