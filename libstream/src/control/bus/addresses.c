/* Where the maps are, and whether an address is free for one. */
#include "control/bus/device.h"

/* A read of one byte changes nothing in whatever is there. The address is free only if every try
 * goes unacknowledged: any other failure leaves open what is there. */
AdvsStatus advs_address_is_vacant(AdvsDevice *device, uint8_t address, bool *vacant,
                                  AdvsError *error)
{
    const AdvsTransport *transport = &device->transport;
    AdvsError cause = {0};
    AdvsStatus status = ADVS_AGAIN;
    int silent = 0, busy = 0;
    advs_device_settle(device);
    while (silent < TRIES && busy < TRIES &&
           (status == ADVS_AGAIN || status == ADVS_ERR_NO_SIGNAL)) {
        uint8_t byte;
        status = transport->transfer(transport->opaque, address >> 1, NULL, 0, &byte, 1, &cause);
        silent += status == ADVS_ERR_NO_SIGNAL;
        busy += status == ADVS_AGAIN;
        if (status == ADVS_AGAIN)
            transport->delay(transport->opaque, RETRY_WAIT_MS);
    }
    *vacant = status == ADVS_ERR_NO_SIGNAL;
    if (*vacant || status == ADVS_OK)
        return ADVS_OK;
    return FAIL(error, ADVS_ERR_IO, "0x%02X may be in use: %s", address,
                status == ADVS_AGAIN ? BUSY_BUS : cause.message);
}

uint8_t advs_map_usual_address(const AdvsDevice *device, Map map)
{
    /* The strap sets two parts on one bus apart, so it moves all of their maps. */
    return advs_map_info(map)->usual_address | (device->address[MAP_IO] & ADDRESS_ALSB);
}

Map advs_other_map_at(const uint8_t addresses[MAP_COUNT], Map map, uint8_t address)
{
    for (Map other = MAP_IO; address && other < MAP_COUNT; other++) {
        if (other != map && addresses[other] == address)
            return other;
    }
    return MAP_NONE;
}

uint8_t advs_map_address(const AdvsDevice *device, Map map)
{
    return device->address[map] ? device->address[map] : advs_map_usual_address(device, map);
}

AdvsStatus advs_map_check_place(AdvsDevice *device, Map map, uint8_t address, AdvsError *error)
{
    TRY(advs_device_connect(device, error));
    if (!address || address == device->address[map])
        return ADVS_OK;
    bool vacant = false;
    AdvsError why;
    if (advs_address_is_vacant(device, address, &vacant, &why) == ADVS_OK && !vacant)
        advs_set_message(&why, "something already answers there");
    if (vacant)
        return ADVS_OK;
    const MapInfo *info = advs_map_info(map);
    return FAIL(error, ADVS_ERR_IO,
                "cannot put the %s map at 0x%02X (7-bit 0x%02X): %s. To put it elsewhere, set its "
                "_SLAVE_ADDR field (io 0x%02X) to a free 7-bit address",
                info->name, address, address >> 1, why.message, info->address_register);
}
