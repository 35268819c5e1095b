#include "audio/formats/speakers.h"

/* The bits of a WAV file's channel mask. */
enum {
    FRONT_LEFT = 1 << 0,
    FRONT_RIGHT = 1 << 1,
    CENTRE = 1 << 2,
    LFE = 1 << 3,
    BACK_LEFT = 1 << 4,
    BACK_RIGHT = 1 << 5,
    INNER_LEFT = 1 << 6,
    INNER_RIGHT = 1 << 7,
    BACK_CENTRE = 1 << 8,
    SIDE_LEFT = 1 << 9,
    SIDE_RIGHT = 1 << 10,
    TOP_CENTRE = 1 << 11,
    HIGH_LEFT = 1 << 12,
    HIGH_CENTRE = 1 << 13,
    HIGH_RIGHT = 1 << 14,
    /* WAV has no wide speakers. The side ones are the nearest. */
    WIDE_LEFT = SIDE_LEFT,
    WIDE_RIGHT = SIDE_RIGHT,
};

enum { FIRST_EXTENDED = 0x20, LAST_ALLOCATION = 0x31 };

/* Channels 5 to 8 of the allocations below 0x20, by their bits 4 to 2. */
static const uint32_t surrounds[][4] = {
    {0},
    {BACK_CENTRE},
    {BACK_LEFT, BACK_RIGHT},
    {SIDE_LEFT, SIDE_RIGHT, BACK_CENTRE},
    {SIDE_LEFT, SIDE_RIGHT, BACK_LEFT, BACK_RIGHT},
    {0, 0, INNER_LEFT, INNER_RIGHT},
    {BACK_CENTRE, 0, INNER_LEFT, INNER_RIGHT},
    {BACK_LEFT, BACK_RIGHT, INNER_LEFT, INNER_RIGHT},
};

/* Channels 4, 7 and 8 of the later ones, which come in pairs without and with LFE. */
static const uint32_t extended[][3] = {
    {CENTRE, HIGH_CENTRE},
    {CENTRE, 0, TOP_CENTRE},
    {0, HIGH_LEFT, HIGH_RIGHT},
    {0, WIDE_LEFT, WIDE_RIGHT},
    {CENTRE, BACK_CENTRE, TOP_CENTRE},
    {CENTRE, BACK_CENTRE, HIGH_CENTRE},
    {CENTRE, HIGH_CENTRE, TOP_CENTRE},
    {CENTRE, HIGH_LEFT, HIGH_RIGHT},
    {CENTRE, WIDE_LEFT, WIDE_RIGHT},
};

Speakers advs_speakers_in_order(int channels)
{
    /* Mono, stereo, 3.0, quad, 5.0, 5.1, 6.1 and 7.1. */
    static const uint32_t usual[MAX_CHANNELS + 1] = {0,    0x4,  0x3,   0x7,  0x33,
                                                     0x37, 0x3F, 0x70F, 0x63F};
    Speakers speakers = {channels, usual[channels]};
    for (int channel = 0; channel < channels; channel++)
        speakers.order[channel] = channel;
    return speakers;
}

Speakers advs_speakers_allocated(int allocation, int channels)
{
    Speakers speakers = {0};
    if (allocation > LAST_ALLOCATION)
        return speakers;
    uint32_t sent[ALLOCATED_CHANNELS] = {
        FRONT_LEFT, FRONT_RIGHT, allocation & 1 ? LFE : 0, allocation & 2 ? CENTRE : 0,
        BACK_LEFT,  BACK_RIGHT};
    if (allocation < FIRST_EXTENDED) {
        memcpy(sent + 4, surrounds[allocation / 4], sizeof(*surrounds));
    } else {
        const uint32_t *row = extended[(allocation - FIRST_EXTENDED) / 2];
        sent[3] = row[0];
        sent[6] = row[1];
        sent[7] = row[2];
    }
    for (uint32_t speaker = FRONT_LEFT; speaker <= HIGH_RIGHT; speaker <<= 1) {
        for (int channel = 0; channel < MIN(channels, ALLOCATED_CHANNELS); channel++) {
            if (sent[channel] != speaker)
                continue;
            speakers.order[speakers.count++] = channel;
            speakers.mask |= speaker;
        }
    }
    return speakers;
}

int advs_usual_allocation(int channels)
{
    static const uint8_t usual[MAX_CHANNELS + 1] = {[3] = 0x01, 0x03, 0x07, 0x0B, 0x0F, 0x13};
    return usual[channels];
}
