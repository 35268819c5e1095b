#include "control/bus/device.h"

#include <stdlib.h>
#include <string.h>

#include "base/number.h"
#include "chip/registers/source.h"
#include "control/simulator/guesses.h"

typedef struct Access {
    Map map; /* MAP_NONE for another device */
    uint8_t address;
    int reg;
    uint8_t kept; /* the bits of a write that only repeat what was read */
} Access;

AdvsStatus advs_device_new(AdvsDevice **device, const AdvsTransport *transport, const char *list,
                           AdvsError *error)
{
    *device = NULL;
    if (!HAS_MEMBER(transport, delay) || !transport->transfer || !transport->delay)
        return FAIL(error, ADVS_ERR_OPTION, "the transport needs struct_size, transfer and delay");
    Request request;
    uint8_t address;
    TRY(advs_request_parse(&request, list, ADVS_TOPIC_DEVICE, error));
    TRY(advs_request_address(&request, &address, error));
    AdvsDevice *made = calloc(1, sizeof(*made));
    if (!made)
        return FAIL_MEMORY(error);
    COPY_SIZED(&made->transport, transport);
    made->chip = made->annotator.chip = advs_request_chip(&request);
    made->chip_given = request.given[KEY_CHIP];
    made->force = request.number[KEY_FORCE];
    made->wanted_address = address;
    made->guessed = advs_simulator_guesses(transport);
    if (advs_has_maps(made->chip))
        advs_image_of_flags(&made->self_clearing, FIELD_SELF_CLEARING);
    *device = made;
    return ADVS_OK;
}

void advs_device_free(AdvsDevice **device)
{
    if (*device && (*device)->close_transport)
        (*device)->close_transport((*device)->transport.opaque);
    free(*device);
    *device = NULL;
}

void advs_device_on_event(AdvsDevice *device, AdvsEventCallback callback, void *opaque)
{
    device->sink = (EventSink){callback, opaque};
}

void advs_device_trace(AdvsDevice *device, AdvsWriteCallback callback, void *opaque)
{
    device->trace = (TextOutput){callback, opaque};
    device->settled = (RegisterImage){0};
}

void advs_device_delay(AdvsDevice *device, unsigned milliseconds)
{
    device->reset_wait_ms -= MIN(device->reset_wait_ms, milliseconds);
    device->transport.delay(device->transport.opaque, milliseconds);
    advs_print(&device->trace, "delay %u ;\n", milliseconds);
}

void advs_device_settle(AdvsDevice *device)
{
    if (device->reset_wait_ms)
        advs_device_delay(device, device->reset_wait_ms);
}

static AdvsStatus explain_failure(const AdvsDevice *device, Access access, bool reading,
                                  AdvsStatus status, const AdvsError *cause, AdvsError *error)
{
    const char *why = cause->message;
    if (status == ADVS_AGAIN)
        why = BUSY_BUS;
    else if (status == ADVS_ERR_NO_SIGNAL && access.map == MAP_IO && !device->connected)
        why = "no acknowledge; check power, RESET, the pull-ups, SCL or SDA held low, the bus "
              "number, `chip` and `address`";
    else if (status == ADVS_ERR_NO_SIGNAL)
        why = "no acknowledge; check for a reset, a supply dip or noise on the bus";
    char done[96] = "Nothing had been written";
    const uint8_t *last = device->last_write;
    if (device->write_count) {
        done[0] = 0;
        advs_append(done, sizeof(done), "%zu write%s had been made, the last %02X %02X %02X",
                    device->write_count, device->write_count == 1 ? "" : "s", last[0], last[1],
                    last[2]);
    }
    return FAIL(error, ADVS_ERR_IO,
                "cannot %s %s register 0x%02X at address 0x%02X (7-bit 0x%02X): %s. %s",
                reading ? "read" : "write",
                access.map == MAP_NONE ? "another device's" : advs_map_info(access.map)->name,
                access.reg, access.address, access.address >> 1, why, done);
}

/* Reads into in, or else writes out. size is at most MAX_BURST. */
static AdvsStatus transfer(AdvsDevice *device, Access access, const uint8_t *out, uint8_t *in,
                           size_t size, AdvsError *error)
{
    const AdvsTransport *transport = &device->transport;
    uint8_t message[1 + MAX_BURST] = {(uint8_t)access.reg};
    if (out)
        memcpy(message + 1, out, size);
    /* The part may reset before it has acknowledged the byte that resets it. */
    const bool resets = out && advs_has_maps(device->chip) &&
                        advs_is_reset(access.map, access.reg + size - 1, out[size - 1]);
    advs_device_settle(device);
    AdvsError cause;
    cause.message[0] = 0;
    for (int tries = 1;; tries++) {
        const AdvsStatus status =
            transport->transfer(transport->opaque, access.address >> 1, message, out ? 1 + size : 1,
                                in, in ? size : 0, &cause);
        if (status == ADVS_OK || (resets && status == ADVS_ERR_NO_SIGNAL))
            return ADVS_OK;
        if (tries == TRIES || (status != ADVS_AGAIN && status != ADVS_ERR_NO_SIGNAL))
            return explain_failure(device, access, in != NULL, status, &cause, error);
        transport->delay(transport->opaque, RETRY_WAIT_MS);
    }
}

/* Keeps up with writes that change where the part answers. */
static AdvsStatus follow_write(AdvsDevice *device, uint8_t reg, uint8_t value, AdvsError *error)
{
    const Map moved = advs_map_addressed_by(reg);
    if (moved != MAP_NONE)
        device->address[moved] = value & 0xFE;
    bool left = false;
    if (reg == SAMPLE_ALSB_REGISTER && (value & 1) && device->connected)
        TRY(advs_address_is_vacant(device, device->address[MAP_IO], &left, error));
    if (left)
        device->address[MAP_IO] ^= ADDRESS_ALSB;
    if (advs_is_reset(MAP_IO, reg, value)) {
        memset(device->address, 0, sizeof(device->address));
        advs_image_of_published(&device->settled);
        device->connected = device->watch.moved_to_2x = false;
        device->reset_wait_ms = RESET_WAIT_MS;
    }
    return ADVS_OK;
}

/* A trace may be replayed on another part, or after other writes. So it claims only the bits that
 * were asked for or that it has settled itself, and shows no value that a simulated part made up.
 */
static void trace_write(AdvsDevice *device, Access access, uint8_t value)
{
    uint8_t mask = 0xFF;
    if (access.map != MAP_NONE) {
        mask = device->settled.at[access.map][access.reg] |= (uint8_t)~access.kept;
        const uint8_t guessed = device->guessed ? device->guessed->at[access.map][access.reg] : 0;
        if (guessed) {
            RegisterImage presumed;
            advs_image_reset(&presumed);
            value = (value & ~guessed) | (presumed.at[access.map][access.reg] & guessed);
        }
    }
    advs_print_bits(&device->trace, access.address, access.reg, mask, value,
                    advs_annotate(&device->annotator, access.map, access.reg, value, false));
}

static AdvsStatus read_at(AdvsDevice *device, Access access, uint8_t *data, size_t size,
                          AdvsError *error)
{
    for (size_t done = 0; done < size; done += MAX_BURST, access.reg += MAX_BURST)
        TRY(transfer(device, access, NULL, data + done, MIN(size - done, MAX_BURST), error));
    return ADVS_OK;
}

static AdvsStatus write_at(AdvsDevice *device, Access access, const uint8_t *data, size_t size,
                           AdvsError *error)
{
    for (const uint8_t *end = data + size; data < end;) {
        const size_t burst = MIN(end - data, MAX_BURST);
        /* These lines are notes for a decoder. What the part would make of them is unpublished. */
        const bool is_note = size == 1 && advs_has_maps(device->chip) &&
                             advs_describes_source(access.map, access.reg);
        /* A simulated part takes every bit that it is sent for a known one. */
        uint8_t *guessed =
            device->guessed && access.kept ? &device->guessed->at[access.map][access.reg] : NULL;
        const uint8_t still_guessed = guessed ? *guessed & access.kept : 0;
        if (is_note)
            access.kept = 0;
        else
            TRY(transfer(device, access, data, NULL, burst, error));
        if (guessed)
            *guessed = still_guessed;
        for (size_t i = 0; i < burst; i++, data++, access.reg++) {
            device->write_count++;
            memcpy(device->last_write, (uint8_t[]){access.address, access.reg, *data}, 3);
            if (device->trace.callback)
                trace_write(device, access, *data);
            if (access.map == MAP_IO && advs_has_maps(device->chip))
                TRY(follow_write(device, access.reg, *data, error));
        }
    }
    return ADVS_OK;
}

static AdvsStatus check_identity(AdvsDevice *device, AdvsError *error)
{
    const Receiver *found;
    for (size_t i = 0; (found = advs_receiver_at(i)) && found->identity != device->identity;)
        i++;
    if (found && !device->chip_given)
        device->chip = device->annotator.chip = found->chip;
    if (device->force || (found && found->chip == device->chip))
        return ADVS_OK;
    if (found)
        return FAIL(error, ADVS_ERR_IO, "identity: the part is an %s, not an %s; give `chip=%s`",
                    advs_chip_name(found->chip), advs_chip_name(device->chip),
                    advs_chip_name(found->chip));
    return FAIL(error, ADVS_ERR_IO, "identity: RD_INFO reads 0x%04X, and not one of %s; %s",
                device->identity, "0x20C1 (ADV7619), 0x2041 (ADV7612) and 0x2051 (ADV7611)",
                device->identity == 0xFFFF
                    ? "check that the controller reads with a repeated start"
                    : "check the bus and `address`, or give `force` and `chip` to go on");
}

AdvsStatus advs_device_connect(AdvsDevice *device, AdvsError *error)
{
    if (device->connected)
        return ADVS_OK;
    const uint8_t io = device->address[MAP_IO] = device->wanted_address;
    if (!advs_has_maps(device->chip)) {
        uint8_t byte;
        TRY(read_at(device, (Access){MAP_IO, io, 0}, &byte, 1, error));
        device->connected = true;
        return ADVS_OK;
    }
    /* Every part starts at the lower address, and moves only when told to look at its strap. */
    bool absent = false;
    if (io != IO_ADDRESS)
        TRY(advs_address_is_vacant(device, io, &absent, error));
    if (absent)
        TRY(write_at(device, (Access){MAP_IO, IO_ADDRESS, SAMPLE_ALSB_REGISTER}, (uint8_t[]){1}, 1,
                     error));
    RegisterImage image;
    const int first = advs_field(F_RD_INFO)->parts[0].reg;
    TRY(read_at(device, (Access){MAP_IO, io, first}, &image.at[MAP_IO][first], MAP_SIZE - first,
                error));
    device->identity = advs_value(&image, F_RD_INFO);
    TRY(check_identity(device, error));
    for (Map map = MAP_IO + 1; map < MAP_COUNT; map++)
        device->address[map] = image.at[MAP_IO][advs_map_info(map)->address_register] & 0xFE;
    device->connected = true;
    return ADVS_OK;
}

AdvsStatus advs_device_connect_maps(AdvsDevice *device, AdvsError *error)
{
    if (!advs_has_maps(device->chip))
        return FAIL(error, ADVS_ERR_OPTION,
                    "the ADV7802's register map is unpublished, so it has only raw access; use "
                    "read, write, dump and run");
    return advs_device_connect(device, error);
}

AdvsStatus advs_map_place(AdvsDevice *device, Map map, uint8_t address, AdvsError *error)
{
    TRY(advs_map_check_place(device, map, address, error));
    const Access access = {MAP_IO, device->address[MAP_IO], advs_map_info(map)->address_register};
    return write_at(device, access, &address, 1, error);
}

static AdvsStatus reach(AdvsDevice *device, Access *access, AdvsError *error)
{
    TRY(advs_device_connect(device, error));
    if (access->map == MAP_NONE)
        return ADVS_OK;
    access->address = advs_map_address(device, access->map);
    /* The IO map is always tried, since only it can part the two. */
    const Map other = advs_other_map_at(device->address, access->map, access->address);
    if (other != MAP_NONE && access->map != MAP_IO)
        return FAIL(error, ADVS_ERR_IO,
                    "the %s map's address, 0x%02X, is taken by the %s map; run 'advctl init', or "
                    "set the _SLAVE_ADDR field of either",
                    advs_map_info(access->map)->name, access->address, advs_map_info(other)->name);
    if (device->address[access->map])
        return ADVS_OK;
    return advs_map_place(device, access->map, access->address, error);
}

AdvsStatus advs_map_read(AdvsDevice *device, Map map, int reg, uint8_t *data, size_t size,
                         AdvsError *error)
{
    Access access = {map, 0, reg};
    TRY(reach(device, &access, error));
    return read_at(device, access, data, size, error);
}

AdvsStatus advs_map_write(AdvsDevice *device, Map map, int reg, const uint8_t *data, size_t size,
                          AdvsError *error)
{
    Access access = {map, 0, reg};
    TRY(reach(device, &access, error));
    return write_at(device, access, data, size, error);
}

AdvsStatus advs_map_merge(AdvsDevice *device, Map map, int reg, uint8_t mask, uint8_t *value,
                          AdvsError *error)
{
    uint8_t old = 0;
    if (mask != 0xFF)
        TRY(advs_map_read(device, map, reg, &old, 1, error));
    /* A self-clearing bit that still reads 1 would act a second time. */
    *value = (*value & mask) | (old & ~mask & ~device->self_clearing.at[map][reg]);
    return ADVS_OK;
}

AdvsStatus advs_map_write_merged(AdvsDevice *device, Map map, int reg, uint8_t mask, uint8_t value,
                                 AdvsError *error)
{
    Access access = {map, 0, reg, ~mask & ~device->self_clearing.at[map][reg]};
    TRY(reach(device, &access, error));
    return write_at(device, access, &value, 1, error);
}

AdvsStatus advs_foreign_write(AdvsDevice *device, uint8_t address, uint8_t reg, uint8_t mask,
                              uint8_t value, AdvsError *error)
{
    const Access access = {MAP_NONE, address, reg};
    uint8_t old = 0;
    if (mask != 0xFF)
        TRY(read_at(device, access, &old, 1, error));
    value = (value & mask) | (old & ~mask);
    return write_at(device, access, &value, 1, error);
}

AdvsStatus advs_map_fetch(AdvsDevice *device, RegisterImage *image, Map map, int first, int last,
                          AdvsError *error)
{
    return advs_map_read(device, map, first, &image->at[map][first], last + 1 - first, error);
}

AdvsStatus advs_fetch_field(AdvsDevice *device, RegisterImage *image, const Field *field,
                            AdvsError *error)
{
    int first = MAP_SIZE, last = 0;
    for (const FieldPart *part = field->parts; part->bits; part++) {
        first = MIN(first, part->reg);
        last = MAX(last, part->reg);
    }
    return advs_map_fetch(device, image, field->map, first, last, error);
}

AdvsStatus advs_read_field(AdvsDevice *device, FieldId id, int *value, AdvsError *error)
{
    RegisterImage image;
    TRY(advs_fetch_field(device, &image, advs_field(id), error));
    *value = advs_value(&image, id);
    return ADVS_OK;
}

static AdvsStatus reach_by_name(AdvsDevice *device, const char *name, size_t size, Access *access,
                                AdvsError *error)
{
    if (size > (size_t)(MAP_SIZE - access->reg))
        return FAIL(error, ADVS_ERR_OPTION, "%zu registers from 0x%02X run past 0xFF; give fewer",
                    size, access->reg);
    int64_t address = 0;
    const bool has_maps = advs_has_maps(device->chip);
    access->map = advs_map_by_name(name);
    if (access->map == MAP_IO || (access->map != MAP_NONE && has_maps))
        return reach(device, access, error);
    if (!advs_parse_integer(name, &address) || address < 0x10 || address > 0xEE || (address & 1))
        return FAIL(error, ADVS_ERR_OPTION,
                    "there is no map '%s'; give io%s or an 8-bit address such as 0x68", name,
                    has_maps ? ", hdmi, cp, dpll, repeater, edid, infoframe, cec" : "");
    TRY(advs_device_connect(device, error));
    access->address = (uint8_t)address;
    access->map = MAP_IO;
    while (access->map < MAP_COUNT && device->address[access->map] != address)
        access->map++;
    return ADVS_OK;
}

AdvsStatus advs_device_read(AdvsDevice *device, const char *map, uint8_t reg, uint8_t *data,
                            size_t size, AdvsError *error)
{
    Access access = {.reg = reg};
    TRY(reach_by_name(device, map, size, &access, error));
    return read_at(device, access, data, size, error);
}

AdvsStatus advs_device_write(AdvsDevice *device, const char *map, uint8_t reg, const uint8_t *data,
                             size_t size, AdvsError *error)
{
    Access access = {.reg = reg};
    TRY(reach_by_name(device, map, size, &access, error));
    TRY(write_at(device, access, data, size, error));
    advs_device_settle(device);
    return ADVS_OK;
}
