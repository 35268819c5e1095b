#include <string.h>

#include "control/edid/edid.h"
#include "control/setup/setup.h"

enum { ENABLE_TIMEOUT_MS = 1000, TMDS_ROUNDING_KHZ = 5000 };

static AdvsStatus read_ram(AdvsDevice *device, uint8_t *ram, size_t size, AdvsError *error)
{
    for (size_t done = 0; done < size; done += MAP_SIZE) {
        TRY(advs_write_field(device, F_EDID_SEGMENT_POINTER, done > 0, error));
        TRY(advs_map_read(device, MAP_EDID, 0, ram + done, MIN(size - done, MAP_SIZE), error));
    }
    return size > MAP_SIZE ? advs_write_field(device, F_EDID_SEGMENT_POINTER, 0, error) : ADVS_OK;
}

AdvsStatus advs_edid_read_ram(AdvsDevice *device, uint8_t ram[ADVS_EDID_MAX_SIZE], AdvsError *error)
{
    TRY(read_ram(device, ram, MAP_SIZE, error));
    memset(ram + MAP_SIZE, 0, MAP_SIZE);
    if (advs_edid_size(ram, MAP_SIZE) <= MAP_SIZE)
        return ADVS_OK;
    return read_ram(device, ram, ADVS_EDID_MAX_SIZE, error);
}

AdvsStatus advs_device_read_edid(AdvsDevice *device, uint8_t edid[ADVS_EDID_MAX_SIZE], size_t *size,
                                 AdvsError *error)
{
    TRY(advs_device_connect_maps(device, error));
    TRY(advs_edid_read_ram(device, edid, error));
    if (edid[0] != 0x00 || edid[1] != 0xFF)
        return FAIL(error, ADVS_ERR_NO_SIGNAL,
                    "the part holds no EDID; load one, as in 'advctl edid load 1080p60'");
    *size = MIN(advs_edid_size(edid, MAP_SIZE), ADVS_EDID_MAX_SIZE);
    return ADVS_OK;
}

/* Port B is the next input of the same device: 2.0.0.0 after 1.0.0.0. */
static int next_physical_address(int address)
{
    if (address == 0 || address == 0xFFFF)
        return address;
    const int shift = __builtin_ctz(address) / 4 * 4;
    return (address >> shift & 0xF) == 0xF ? address - (1 << shift) : address + (1 << shift);
}

static AdvsStatus withdraw(AdvsDevice *device, const uint8_t *edid, size_t size, int address_offset,
                           AdvsError *error)
{
    /* Port B always has two bytes replaced. With no address, replace them by themselves. */
    const int offset = address_offset ? address_offset : EDID_BLOCK;
    const int address = (size_t)offset < size ? edid[offset] << 8 | edid[offset + 1] : 0;
    Plan plan = {device};
    advs_plan_hot_plug(&plan, false);
    advs_plan_field(&plan, F_EDID_A_ENABLE, 0);
    advs_plan_field(&plan, F_EDID_B_ENABLE, 0);
    advs_plan_field(&plan, F_SPA_PORT_B, address_offset ? next_physical_address(address) : address);
    advs_plan_field(&plan, F_SPA_LOCATION, offset & 0xFF);
    advs_plan_field(&plan, F_SPA_LOCATION_MSB, offset >> 8);
    return advs_plan_finish(&plan, ADVS_OK, error);
}

static AdvsStatus store(AdvsDevice *device, const uint8_t *edid, size_t size, AdvsError *error)
{
    for (size_t done = 0; done < size; done += MAP_SIZE) {
        TRY(advs_write_field(device, F_EDID_SEGMENT_POINTER, done > 0, error));
        TRY(advs_map_write(device, MAP_EDID, 0, edid + done, MIN(size - done, MAP_SIZE), error));
    }
    uint8_t ram[ADVS_EDID_MAX_SIZE];
    TRY(read_ram(device, ram, size, error));
    for (size_t i = 0; i < size; i++) {
        if (ram[i] != edid[i])
            return FAIL(error, ADVS_ERR_IO,
                        "EDID byte %zu reads back as 0x%02X, not 0x%02X, so the EDID is off and "
                        "hot plug is low; %s",
                        i, ram[i], edid[i],
                        size > MAP_SIZE ? "try an EDID of two blocks, or a slower bus"
                                        : "try a slower bus");
    }
    return ADVS_OK;
}

static AdvsStatus enable(AdvsDevice *device, AdvsError *error)
{
    const bool has_b = advs_receiver(device->chip)->ports > 1;
    Plan plan = {device};
    advs_plan_field(&plan, F_EDID_A_ENABLE, 1);
    advs_plan_field(&plan, F_EDID_B_ENABLE, has_b);
    TRY(advs_plan_finish(&plan, ADVS_OK, error));
    for (int waited = 0; waited < ENABLE_TIMEOUT_MS; waited++) {
        RegisterImage image;
        TRY(advs_fetch_field(device, &image, advs_field(F_EDID_A_ENABLE_CPU), error));
        if (advs_value(&image, F_EDID_A_ENABLE_CPU) &&
            (!has_b || advs_value(&image, F_EDID_B_ENABLE_CPU)))
            return ADVS_OK;
        advs_device_delay(device, 1);
    }
    return FAIL(error, ADVS_ERR_IO,
                "the EDID is loaded, but the part has not enabled it after a second, so hot plug "
                "is low; run 'advctl init' and load it again");
}

static void warn_if_too_fast(const AdvsDevice *device, const EdidFacts *facts)
{
    const Receiver *receiver = advs_receiver(device->chip);
    const bool link_fits = facts->link.khz < receiver->tmds_limit_khz + TMDS_ROUNDING_KHZ;
    if (link_fits && (receiver->has_2x || facts->pixels.khz <= CP_LIMIT_KHZ))
        return;
    const EdidOffer *offer = link_fits ? &facts->pixels : &facts->link;
    advs_post_event(&device->sink, ADVS_EVENT_EDID_TOO_FAST, AT_POSITION(offer->offset),
                    "EDID byte %d invites %s of %s MHz, and the %s takes up to %d MHz; a source "
                    "that accepts gives no picture",
                    offer->offset, link_fits ? "a pixel clock" : "a link",
                    advs_decimal(offer->khz / 1000.0).text, advs_chip_name(device->chip),
                    (link_fits ? CP_LIMIT_KHZ : receiver->tmds_limit_khz) / 1000);
}

AdvsStatus advs_device_load_edid(AdvsDevice *device, const uint8_t *edid, size_t size,
                                 AdvsError *error)
{
    EdidFacts facts;
    int was_manual;
    TRY(advs_edid_parse(edid, size, &facts, error));
    TRY(advs_device_connect_maps(device, error));
    warn_if_too_fast(device, &facts);
    TRY(advs_read_field(device, F_HPA_MANUAL, &was_manual, error));
    TRY(withdraw(device, edid, size, facts.address_offset, error));
    TRY(store(device, edid, size, error));
    TRY(enable(device, error));
    Plan plan = {device};
    advs_plan_delay(&plan, HOT_PLUG_LOW_MS);
    advs_plan_hot_plug(&plan, true);
    advs_plan_field(&plan, F_HPA_MANUAL, was_manual);
    return advs_plan_finish(&plan, ADVS_OK, error);
}
