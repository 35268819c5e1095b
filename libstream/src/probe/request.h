/* How much of the answer the user's options already give. */
#ifndef ADVS_PROBE_REQUEST_H
#define ADVS_PROBE_REQUEST_H

#include "capture/bus.h"
#include "probe/scene.h"

typedef struct Request {
    unsigned goal; /* the one thing wanted, if the options give its mode or protocol; else 0 */
    BusRequest bus;
    bool has_order; /* the mode sends its samples in one of several, which is not given */
} Request;

typedef enum Need {
    NEED_NOTHING, /* a decoder can start */
    NEED_REST,    /* it could start, but the capture may show a clock, a sync or a better wiring */
    NEED_SEARCH,
} Need;

/* A mode or protocol that is given must be right. */
AdvsStatus advs_read_request(Request *request, unsigned goals, const AdvsOptions *options,
                             AdvsError *error);

/* Whether the options give the mode or protocol, and where its data is. */
bool advs_request_has_data(const Request *request, const Pins *pins);

/* Whether "pins" leaves nothing to find, whatever the capture holds. */
bool advs_pins_settle(const Request *request, const Survey *survey);

/* The survey needs its options, pins and channels. */
Need advs_find_need(const Request *request, const Survey *survey);

#endif
