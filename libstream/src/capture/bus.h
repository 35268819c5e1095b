/* What decoders read: a capture's wired channels, taken once a clock. */
#ifndef ADVS_CAPTURE_BUS_H
#define ADVS_CAPTURE_BUS_H

#include <advstream/capture.h>

#include "capture/block.h"
#include "capture/sink.h"
#include "capture/wiring/resolve.h"

typedef struct BusRequest {
    WiringRequest wiring;
    Signal clock; /* SIGNAL_NONE: the samples themselves, which may be one for each change */
    bool ddr;     /* a word on both edges of the clock */
} BusRequest;

/* A request's clock is wanted whether or not it says so. */
static inline void advs_complete_request(BusRequest *request)
{
    if (request->clock != SIGNAL_NONE)
        request->wiring.wanted[request->clock] = true;
}

typedef struct Bus Bus;

/* Checks all that can be checked without reading, such as the spelling of "pins". */
AdvsStatus advs_bus_new(Bus **bus, AdvsCapture *capture, const AdvsOptions *options,
                        const BusRequest *request, AdvsError *error);

/* The same, but these connections stand in for "pins" and for the channels' names. */
AdvsStatus advs_bus_new_connected(Bus **bus, AdvsCapture *capture, const AdvsOptions *options,
                                  const BusRequest *request, const Connections *connections,
                                  AdvsError *error);
void advs_bus_free(Bus **bus);

/* Reads the file's header. Repeat it until ADVS_OK, which gives the wiring for good. */
AdvsStatus advs_bus_start(Bus *bus, const Wiring **wiring, AdvsError *error);

/* The next words, inverted probes left as they are. They last until the next call. If the
 * request's clock is not wired, each sample is a word. Pushed raw words are never copied. */
AdvsStatus advs_bus_read(Bus *bus, Block *block, AdvsError *error);

#endif
