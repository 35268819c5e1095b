/* A mode's pins after the chip's reordering settings. */
#ifndef ADVS_VIDEO_PIN_MAP_H
#define ADVS_VIDEO_PIN_MAP_H

#include "capture/bus.h"
#include "chip/pixel_modes.h"
#include "chip/settings.h"

/* Stands for a bit that is not sent. The modes that have such bits never drive this pin. */
enum { UNDRIVEN_PIN = PIXEL_PIN_COUNT - 1 };

typedef struct SamplePins {
    int plane, index; /* as in GroupShape */
    int pixel;        /* whose turn on the bus it takes: Cb has the even one and Cr the odd */
    int unsent_bits;  /* the lowest so many are on UNDRIVEN_PIN, and read as 0 */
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

/* In the order of the option "order". */
typedef enum SampleOrder { ORDER_UYVY, ORDER_VYUY, ORDER_YUYV, ORDER_YVYU } SampleOrder;

/* Whether the mode sends 4:2:2 on one lane, a sample a word. */
static inline bool advs_is_one_lane(const PinMap *map)
{
    return map->words == MAX_GROUP_WORDS;
}

/* For one lane only. It replaces the order that OP_SWAP_CB_CR gave. */
void advs_pin_map_set_order(PinMap *map, SampleOrder order);

/* Gives the mode "gray" the least depth of 8, 10 and 12 that holds the wired pins. Other modes
 * stay as they are. */
void advs_pin_map_fit_depth(PinMap *map, const Wiring *wiring);

/* The driven pins, the sync pins and the clock. */
void advs_pin_map_request(const PinMap *map, BusRequest *request);

/* Refuses a wiring that gives no picture in this mode. */
AdvsStatus advs_pin_map_check_wiring(const PinMap *map, const Wiring *wiring, AdvsError *error);

static inline int advs_plane_count(const PinMap *map)
{
    return map->sampling == SAMPLING_GRAY ? 1 : map->sampling == SAMPLING_420 ? 2 : 3;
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
