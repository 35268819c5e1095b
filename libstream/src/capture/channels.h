/* The one-bit channels of a capture, and the buses that their names form. */
#ifndef ADVS_CAPTURE_CHANNELS_H
#define ADVS_CAPTURE_CHANNELS_H

#include "base/common.h"

enum { MAX_CAPTURE_CHANNELS = 1 << 18, MAX_NAME_LENGTH = 1024, MAX_SELECTED = 64 };

typedef struct Channel {
    char *name;          /* "tb.data[3]", "D3", "clk" */
    int number;          /* what "pins" calls it when no name matches */
    int stem_length;     /* of the bus's name: "tb.data", "D"; of its core when index is -1 */
    int index;           /* within the bus, else -1 */
    bool ascending;      /* the bus's lowest index is its most significant bit */
    uint32_t field, bit; /* where its reader finds it; channels that share both are aliases */
} Channel;

typedef struct Channels {
    Channel *list;
    size_t count, capacity, name_bytes;
    bool unnamed;    /* raw and hex: the names are only the numbers */
    bool open_ended; /* the file does not say how wide a word is, so all 64 bits are listed */
} Channels;

/* Indices into Channels.list. */
typedef struct ChannelList {
    int count;
    int channels[MAX_SELECTED];
} ChannelList;

/* Its number is its place in the list until the reader changes that. */
AdvsStatus advs_channels_add(Channels *channels, const char *name, size_t length, uint32_t field,
                             uint32_t bit, AdvsError *error);

/* stem[left] to stem[right], where right is bit 0 of the field and is added first. */
AdvsStatus advs_channels_add_bus(Channels *channels, const char *stem, size_t length, int left,
                                 int right, uint32_t field, AdvsError *error);
AdvsStatus advs_channels_add_unnamed(Channels *channels, int count, AdvsError *error);
void advs_channels_clear(Channels *channels);

/* The length without Quartus's suffix in "pixel[3]~reg0", or the other functions of a pin that is
 * named as in the data sheet, such as "AP1/I2S_TDM". */
size_t advs_core_length(const char *name, size_t length);

/* Splits "data[3]", "data_3" or "D3". Gives the stem's length; index is -1 when there is none. */
size_t advs_split_index(const char *name, size_t length, int *index);

/* Splits "data[7:0]" or "data[7..0]". False when name does not end in a range. */
bool advs_split_range(const char *name, size_t length, size_t *stem_length, int *left, int *right);

bool advs_same_bus(const Channel *a, const Channel *b);

/* Whether the file itself calls it a bit of a bus, as "data[3]". "D3" may be just a probe. */
static inline bool advs_is_declared_bit(const Channel *channel)
{
    return channel->index >= 0 && (channel->name[channel->stem_length] == '[' ||
                                   strncmp(channel->name + channel->stem_length, " [", 2) == 0);
}

static inline bool advs_is_alias(const Channel *a, const Channel *b)
{
    return a->field == b->field && a->bit == b->bit;
}

/* "clk, data[7:0], D0 to D15", cut short if need be, for messages. */
void advs_describe_channels(const Channels *channels, char *text, size_t size);

#endif
