/* What encoders write to: bus words become capture samples, with a clock where one is wanted. */
#ifndef ADVS_CAPTURE_BUS_WRITER_H
#define ADVS_CAPTURE_BUS_WRITER_H

#include "capture/bus.h"

typedef struct BusWriter BusWriter;

/* The layout is "pins" if that is set. Otherwise a raw or hex file gets the request's raw_layout,
 * and a file with channel names also gets the clock and the signals in named_extras. */
AdvsStatus advs_bus_writer_new(BusWriter **bus, AdvsWriter *writer, const AdvsOptions *options,
                               const BusRequest *request, const SignalList *named_extras,
                               AdvsError *error);
void advs_bus_writer_free(BusWriter **bus);
const Wiring *advs_bus_writer_wiring(const BusWriter *bus);

/* Writes the file's header, for word_rate words a second. With the clock wired there are two
 * samples a word; "sample-rate" overrides that. */
AdvsStatus advs_bus_writer_start(BusWriter *bus, double word_rate, AdvsError *error);

/* Words hold true levels at the wiring's bits. The clock and probe inversion are added here. */
AdvsStatus advs_bus_writer_put(BusWriter *bus, const uint64_t *words, size_t count,
                               AdvsError *error);

#endif
