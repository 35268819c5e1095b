/* The I2C side of the simulated part. */
#include "control/simulator/part.h"

#include <stdlib.h>
#include <string.h>

#include "control/edid/edid.h"
#include "control/interrupts.h"
#include "control/simulator/guesses.h"

uint8_t *advs_part_register(AdvsSimulator *part, Map map, uint8_t reg)
{
    if (map == MAP_EDID)
        return &part->edid[advs_part_get(part, F_EDID_SEGMENT_POINTER) * MAP_SIZE + reg];
    if (map == MAP_REPEATER && reg >= KSV_WINDOW)
        return &part->ksvs[advs_part_get(part, F_KSV_MAP_SELECT) % KSV_PAGES * KSV_PAGE_SIZE + reg -
                           KSV_WINDOW];
    return &part->image.at[map][reg];
}

void advs_part_flag(AdvsSimulator *part, FieldId raw, bool level)
{
    const FieldPart *place = advs_field(raw)->parts;
    uint8_t *flags = &part->image.at[MAP_IO][place->reg];
    const uint8_t bit = 1 << place->shift;
    const bool changed = level != ((*flags & bit) != 0);
    const bool stored = place->reg >= HDMI_LEVEL_INTERRUPTS && place->reg < CEC_INTERRUPTS &&
                        advs_part_get(part, F_STORE_UNMASKED_IRQS);
    *flags = level ? *flags | bit : *flags & ~bit;
    if ((advs_interrupt_is_edge(place->reg) ? level : changed) &&
        (stored || ((flags[IRQ_MASK1] | flags[IRQ_MASK2]) & bit)))
        flags[IRQ_STATUS] |= bit;
}

void advs_part_forget(AdvsSimulator *part, bool keep_published)
{
    RegisterImage published = {0};
    if (keep_published)
        advs_image_of_published(&published);
    for (Map map = MAP_IO; map < MAP_COUNT; map++) {
        for (int reg = 0; reg < MAP_SIZE; reg++) {
            const bool is_memory = map == MAP_EDID || map == MAP_INFOFRAME ||
                                   (map == MAP_REPEATER && reg >= KSV_WINDOW);
            const bool is_status = part->read_only.at[map][reg];
            part->guessed.at[map][reg] = is_memory || is_status ? 0 : ~published.at[map][reg];
        }
    }
}

void advs_part_fill_guesses(AdvsSimulator *part)
{
    for (FieldId id = 0; id < FIELD_COUNT; id++) {
        const Field *field = advs_field(id);
        if ((field->flags & (FIELD_READ_ONLY | FIELD_SELF_CLEARING)) || id == F_AKSV)
            continue;
        for (const FieldPart *at = field->parts; at->bits; at++)
            part->image.at[field->map][at->reg] |= part->guessed.at[field->map][at->reg];
    }
    /* Here 0 is the value that needs a write. */
    if (advs_value(&part->guessed, F_NEW_VS_PARAM))
        advs_part_set(part, F_NEW_VS_PARAM, 0);
}

static void reset(AdvsSimulator *part)
{
    memset(part->edid, 0, sizeof(part->edid));
    memset(part->ksvs, 0, sizeof(part->ksvs));
    part->io_address = advs_has_maps(part->chip) ? IO_ADDRESS : part->strapped_address;
    if (!advs_has_maps(part->chip))
        return;
    advs_image_reset(&part->image);
    advs_part_forget(part, true);
    advs_part_fill_guesses(part);
    advs_part_set(part, F_RD_INFO, advs_receiver(part->chip)->identity);
    advs_part_set(part, F_HDCP_KEYS_READ, 1);
    advs_set_value(&part->image, F_BKSV, 0x0F0F0F0F0F);
    part->stale = true;
}

static void clear_interrupts(AdvsSimulator *part, int clear_register, uint8_t bits)
{
    const int raw = clear_register - IRQ_CLEAR;
    part->image.at[MAP_IO][raw + IRQ_STATUS] &= ~bits;
    if (advs_interrupt_is_edge(raw))
        part->image.at[MAP_IO][raw] &= ~bits;
}

static void update_edid(AdvsSimulator *part)
{
    for (int i = 0; i < advs_receiver(part->chip)->ports; i++) {
        const PortFields *port = advs_port_fields(i);
        const bool starting =
            advs_part_get(part, port->edid_asked) && !advs_part_get(part, port->edid_served);
        advs_part_set(part, port->edid_served, advs_part_get(part, port->edid_asked));
        for (int at = 0; starting && at < ADVS_EDID_MAX_SIZE; at += EDID_BLOCK)
            part->edid[at + EDID_CHECKSUM] = advs_edid_checksum(part->edid + at);
        if (!starting || port->letter != 'B')
            continue;
        const int offset =
            advs_part_get(part, F_SPA_LOCATION_MSB) << 8 | advs_part_get(part, F_SPA_LOCATION);
        const int address = advs_part_get(part, F_SPA_PORT_B);
        uint8_t block[EDID_BLOCK + 1];
        memcpy(block, part->edid + offset - offset % EDID_BLOCK, EDID_BLOCK);
        block[offset % EDID_BLOCK] = address >> 8;
        block[offset % EDID_BLOCK + 1] = address & 0xFF;
        advs_part_set(part, F_PORT_B_CHECKSUM, advs_edid_checksum(block));
    }
}

static bool holds(Map map, uint8_t reg, FieldId id)
{
    return advs_field(id)->map == map && advs_field(id)->parts[0].reg == reg;
}

static void write_register(AdvsSimulator *part, Map map, uint8_t reg, uint8_t value)
{
    uint8_t *byte = advs_part_register(part, map, reg);
    const uint8_t fixed = part->read_only.at[map][reg], pulses = part->self_clearing.at[map][reg];
    *byte = (*byte & fixed) | (value & ~fixed);
    if (!advs_has_maps(part->chip))
        return;
    part->stale = true;
    part->guessed.at[map][reg] = 0;
    if (advs_is_reset(map, reg, value))
        reset(part);
    else if (map == MAP_IO && pulses && reg != IO_RESET_REGISTER)
        clear_interrupts(part, reg, value & pulses);
    else if (holds(map, reg, F_SAMPLE_ALSB) && advs_part_get(part, F_SAMPLE_ALSB))
        part->io_address = part->strapped_address;
    else if (holds(map, reg, F_EDID_A_ENABLE))
        update_edid(part);
    else if (holds(map, reg, F_KSV_LIST_READY) && advs_part_get(part, F_KSV_LIST_READY))
        advs_part_set(part, F_BCAPS, advs_part_get(part, F_BCAPS) | BCAPS_READY);
    else if (holds(map, reg, F_BG_MEAS_REQ) && advs_part_get(part, F_BG_MEAS_REQ))
        advs_part_measure_background(part);
    else if (map == MAP_CEC)
        advs_part_cec_written(part);
    *byte &= ~pulses;
}

static Map map_at(const AdvsSimulator *part, uint8_t address)
{
    if (address == part->io_address)
        return MAP_IO;
    for (Map map = MAP_IO + 1; address && advs_has_maps(part->chip) && map < MAP_COUNT; map++) {
        if ((part->image.at[MAP_IO][advs_map_info(map)->address_register] & 0xFE) == address)
            return map;
    }
    return MAP_NONE;
}

static AdvsStatus transfer(void *opaque, uint8_t address, const uint8_t *out, size_t out_size,
                           uint8_t *in, size_t in_size, AdvsError *error)
{
    AdvsSimulator *part = opaque;
    const Map map = map_at(part, (uint8_t)(address << 1));
    if (map == MAP_NONE)
        return FAIL(error, ADVS_ERR_NO_SIGNAL, "nothing answers at 0x%02X", address);
    uint8_t *pointer = &part->pointer[map];
    if (out_size)
        *pointer = out[0];
    for (size_t i = 1; i < out_size; i++)
        write_register(part, map, (*pointer)++, out[i]);
    if (in_size)
        advs_part_refresh(part);
    for (size_t i = 0; i < in_size; i++)
        in[i] = *advs_part_register(part, map, (*pointer)++);
    return ADVS_OK;
}

static void delay(void *opaque, unsigned milliseconds)
{
    (void)milliseconds;
    advs_part_refresh(opaque);
}

AdvsStatus advs_simulator_new(AdvsSimulator **simulator, const char *list, AdvsError *error)
{
    *simulator = NULL;
    Request request;
    uint8_t address;
    TRY(advs_request_parse(&request, list, ADVS_TOPIC_BOARD, error));
    TRY(advs_request_address(&request, &address, error));
    AdvsSimulator *part = calloc(1, sizeof(*part));
    if (!part)
        return FAIL_MEMORY(error);
    part->transport = (AdvsTransport){sizeof(part->transport), part, transfer, delay};
    part->chip = advs_request_chip(&request);
    part->strapped_address = address;
    if (advs_has_maps(part->chip)) {
        advs_image_of_flags(&part->read_only, FIELD_READ_ONLY);
        advs_image_of_flags(&part->self_clearing, FIELD_SELF_CLEARING);
        memset(part->read_only.at[MAP_INFOFRAME], 0xFF, advs_packet_header(PACKET_AVI));
    }
    reset(part);
    *simulator = part;
    return ADVS_OK;
}

void advs_simulator_free(AdvsSimulator **simulator)
{
    free(*simulator);
    *simulator = NULL;
}

const AdvsTransport *advs_simulator_transport(AdvsSimulator *simulator)
{
    return &simulator->transport;
}

RegisterImage *advs_simulator_guesses(const AdvsTransport *transport)
{
    AdvsSimulator *part = transport->opaque;
    return transport->transfer == transfer ? &part->guessed : NULL;
}
