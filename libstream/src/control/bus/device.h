/* Register access: finding the part, addressing its maps, retries, tracing and errors. */
#ifndef ADVS_CONTROL_BUS_DEVICE_H
#define ADVS_CONTROL_BUS_DEVICE_H

#include "base/event.h"
#include "control/output.h"
#include "control/receivers.h"
#include "control/request.h"

enum { MAX_BURST = 32, TRIES = 3, RETRY_WAIT_MS = 2 };

#define BUSY_BUS "the bus stays busy; look for SCL or SDA held low, or another controller"

/* What advs_device_poll() remembers. */
typedef struct WatchState {
    char timing[96]; /* as last posted */
    bool moved_to_2x;
    RegisterImage normal; /* the registers before that move */
} WatchState;

struct AdvsDevice {
    AdvsTransport transport;
    void (*close_transport)(void *opaque);
    Chip chip;
    bool chip_given, force;
    uint8_t wanted_address;

    bool connected;
    int identity;
    uint8_t address[MAP_COUNT]; /* 0 while a map is off */
    unsigned reset_wait_ms;     /* still to pass before the next transfer */

    RegisterImage self_clearing;
    RegisterImage settled;  /* the bits that a replay of this device's writes would give a value */
    RegisterImage *guessed; /* the bits that a simulated part has made up; NULL for a real one */

    size_t write_count;
    uint8_t last_write[3];
    TextOutput trace;
    Annotator annotator;
    EventSink sink;
    WatchState watch;
};

/* Finds the part and its maps, if that has not been done. It settles device->chip. */
AdvsStatus advs_device_connect(AdvsDevice *device, AdvsError *error);

/* As above, and refuses the ADV7802. */
AdvsStatus advs_device_connect_maps(AdvsDevice *device, AdvsError *error);

/* Fails if the bus cannot tell. */
AdvsStatus advs_address_is_vacant(AdvsDevice *device, uint8_t address, bool *vacant,
                                  AdvsError *error);

uint8_t advs_map_usual_address(const AdvsDevice *device, Map map);

/* A map other than this one that has the address, or MAP_NONE. */
Map advs_other_map_at(const uint8_t addresses[MAP_COUNT], Map map, uint8_t address);

/* Where the map is, or will be put on first use. */
uint8_t advs_map_address(const AdvsDevice *device, Map map);

/* Fails unless the address where the map is to go goes unacknowledged. */
AdvsStatus advs_map_check_place(AdvsDevice *device, Map map, uint8_t address, AdvsError *error);

/* Moves a map, unless something else answers at the address. 0 turns it off. */
AdvsStatus advs_map_place(AdvsDevice *device, Map map, uint8_t address, AdvsError *error);

AdvsStatus advs_map_read(AdvsDevice *device, Map map, int reg, uint8_t *data, size_t size,
                         AdvsError *error);
AdvsStatus advs_map_write(AdvsDevice *device, Map map, int reg, const uint8_t *data, size_t size,
                          AdvsError *error);

/* A write of some bits takes two calls, so that several registers can be read before any is
 * written. The first completes value with what the part has outside mask. */
AdvsStatus advs_map_merge(AdvsDevice *device, Map map, int reg, uint8_t mask, uint8_t *value,
                          AdvsError *error);
AdvsStatus advs_map_write_merged(AdvsDevice *device, Map map, int reg, uint8_t mask, uint8_t value,
                                 AdvsError *error);

/* Registers first to last, into their places in image. */
AdvsStatus advs_map_fetch(AdvsDevice *device, RegisterImage *image, Map map, int first, int last,
                          AdvsError *error);
AdvsStatus advs_fetch_field(AdvsDevice *device, RegisterImage *image, const Field *field,
                            AdvsError *error);
AdvsStatus advs_read_field(AdvsDevice *device, FieldId id, int *value, AdvsError *error);

/* Some bits of one register of another device. */
AdvsStatus advs_foreign_write(AdvsDevice *device, uint8_t address, uint8_t reg, uint8_t mask,
                              uint8_t value, AdvsError *error);

void advs_device_delay(AdvsDevice *device, unsigned milliseconds);

/* Waits out a reset, so that the part is ready for whoever comes next. */
void advs_device_settle(AdvsDevice *device);

#endif
