/* One way of reading a capture as bus words, and the wiring that was stated for its channels. */
#ifndef ADVS_CHECK_TAP_H
#define ADVS_CHECK_TAP_H

#include "capture/bus.h"
#include "check/picture/given.h"

enum { NO_CHANNEL = -1 };

typedef struct Tap {
    const Channels *channels; /* all of the capture's */
    uint64_t bits;            /* of a word that hold a channel, the clock apart */
    int channel_at[MAX_BITS];
    int clock; /* a channel, or NO_CHANNEL when each sample is a word */
    bool clock_inverted, ddr;
    const AdvsOptions *options; /* the user's, and what had to be guessed to read it */
    Words head;                 /* the first words that are not idle */
    bool head_is_all;           /* no more will be added to it */
} Tap;

typedef enum SyncPin { SYNC_PIN_DE, SYNC_PIN_HS, SYNC_PIN_VS, SYNC_PIN_FIELD, SYNC_PINS } SyncPin;

typedef struct Stated {
    Probing data;
    int sync[SYNC_PINS]; /* bits, or NO_CHANNEL */
    /* The data is wired only by the order of channels that the analyzer named. */
    bool is_default;
    bool de_is_by_name;
} Stated;

/* Nothing is stated if the wiring does not suit the mode. */
Stated advs_stated_wiring(const Given *given, const Tap *tap, const PinMap *map);

/* The wiring that a decoder would use in that mode. */
AdvsStatus advs_connect_mode(Connections *connections, const Given *given, const Channels *channels,
                             const PinMap *map, AdvsError *error);

/* The clock and the sync pins alone, which need no mode. */
AdvsStatus advs_connect_sync(Connections *connections, const Given *given, const Channels *channels,
                             AdvsError *error);

static inline const char *advs_channel_name(const Tap *tap, int bit)
{
    return tap->channels->list[tap->channel_at[bit]].name;
}

#endif
