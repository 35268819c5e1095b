/* A mode's pins after the chip's reordering settings. */
#ifndef ADVS_VIDEO_PIN_MAP_H
#define ADVS_VIDEO_PIN_MAP_H

#include "capture/bus.h"
#include "chip/pixel_modes.h"
#include "chip/settings.h"

typedef struct SamplePins {
    int plane, index; /* as in GroupShape */
    int pixel;        /* whose turn on the bus it takes: Cb has the even one and Cr the odd */
    struct {
        uint8_t word, pin;
    } bits[MAX_DEPTH]; /* from the least significant */
} SamplePins;

typedef struct PinMap {
    const PixelMode *mode;
    Sampling sampling;
    int depth, pixels, words; /* the last two of a group */
    bool ddr;
    int sample_count;
    SamplePins samples[MAX_GROUP_SAMPLES];
} PinMap;

AdvsStatus advs_pin_map_init(PinMap *map, const PixelMode *mode, const ChipSettings *settings,
                             AdvsError *error);

/* The driven pins, the sync pins and the clock. */
void advs_pin_map_request(const PinMap *map, BusRequest *request);

/* Refuses a wiring that gives no picture in this mode. */
AdvsStatus advs_pin_map_check_wiring(const PinMap *map, const Wiring *wiring, AdvsError *error);

static inline int advs_plane_count(const PinMap *map)
{
    return map->sampling == SAMPLING_420 ? 2 : 3;
}

/* In a group. */
static inline int advs_plane_samples(const PinMap *map, int plane)
{
    return plane && map->sampling != SAMPLING_444 ? map->pixels / 2 : map->pixels;
}

static inline int advs_pixels_to_words(const PinMap *map, int pixels)
{
    return pixels * map->words / map->pixels;
}

/* Counts whole groups only. */
static inline int advs_words_to_pixels(const PinMap *map, uint32_t words)
{
    return (int)(words / (uint32_t)map->words) * map->pixels;
}

#endif
