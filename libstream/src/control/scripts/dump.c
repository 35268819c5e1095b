/* The registers as a script. What is read-only or unpublished is kept, but as a comment. */
#include "chip/registers/source.h"
#include "control/edid/edid.h"
#include "control/setup/setup.h"

typedef struct Dump {
    AdvsDevice *device;
    TextOutput output;
    RegisterImage image, named, restorable;
    RegisterImage guessed, presumed; /* of a simulated part; a real one has no guessed bits */
    Annotator annotator;
} Dump;

static void put_register(Dump *dump, Map map, int reg, uint8_t value, bool restores)
{
    const uint8_t guessed = dump->guessed.at[map][reg];
    value = (value & ~guessed) | (dump->presumed.at[map][reg] & guessed);
    advs_print(&dump->output, "%s", restores ? "" : "; ");
    advs_print_bits(&dump->output, dump->device->address[map], reg, (uint8_t)~guessed, value,
                    advs_annotate(&dump->annotator, map, reg, value, true));
}

static void put_map(Dump *dump, Map map)
{
    advs_print(&dump->output, "\n## %s ##\n", advs_map_info(map)->name);
    const bool has_source = advs_value(&dump->image, F_TMDS_PLL_LOCKED);
    for (int reg = 0; reg < MAP_SIZE; reg++) {
        const uint8_t value = dump->image.at[map][reg];
        const bool restores =
            dump->restorable.at[map][reg] || (has_source && advs_describes_source(map, reg));
        if (dump->guessed.at[map][reg] != 0xFF && (restores || dump->named.at[map][reg] || value))
            put_register(dump, map, reg, value, restores);
    }
}

static void put_edid(Dump *dump, const uint8_t *ram)
{
    const Field *pointer = advs_field(F_EDID_SEGMENT_POINTER);
    const int reg = pointer->parts[0].reg;
    const int size = (int)MIN(advs_edid_size(ram, MAP_SIZE), ADVS_EDID_MAX_SIZE);
    advs_print(&dump->output, "\n## edid ##\n");
    for (int i = 0; i < size; i++) {
        if (i % MAP_SIZE == 0)
            put_register(dump, MAP_REPEATER, reg,
                         (dump->image.at[MAP_REPEATER][reg] & ~1) | i / MAP_SIZE, true);
        put_register(dump, MAP_EDID, i % MAP_SIZE, ram[i], true);
    }
}

static AdvsStatus dump_maps(Dump *dump, AdvsError *error)
{
    uint8_t edid[ADVS_EDID_MAX_SIZE];
    TRY(advs_edid_read_ram(dump->device, edid, error));
    /* The IO map last, when it holds the addresses that reading the others may have given. */
    for (int map = MAP_COUNT - 1; map >= MAP_IO; map--) {
        if (map != MAP_EDID)
            TRY(advs_map_fetch(dump->device, &dump->image, map, 0, MAP_SIZE - 1, error));
    }
    for (FieldId id = 0; id < FIELD_COUNT; id++) {
        if (!(advs_field(id)->flags & FIELD_SELF_CLEARING))
            advs_set_value(&dump->named, id, UINT64_MAX);
    }
    advs_image_of_restorable(&dump->restorable, dump->device->chip);
    advs_image_reset(&dump->presumed);
    if (dump->device->guessed)
        dump->guessed = *dump->device->guessed;
    put_map(dump, MAP_IO);
    /* The EDID must be in place before the repeater map enables it. */
    if (edid[1])
        put_edid(dump, edid);
    for (Map map = MAP_IO + 1; map < MAP_COUNT; map++) {
        if (map != MAP_EDID)
            put_map(dump, map);
    }
    return ADVS_OK;
}

AdvsStatus advs_device_dump(AdvsDevice *device, AdvsWriteCallback callback, void *opaque,
                            AdvsError *error)
{
    TRY(advs_device_connect(device, error));
    Dump dump = {device, {callback, opaque}, .annotator.chip = device->chip};
    advs_print(&dump.output, "; Registers of an %s\n", advs_chip_name(device->chip));
    if (advs_has_maps(device->chip)) {
        TRY(dump_maps(&dump, error));
    } else {
        TRY(advs_map_fetch(device, &dump.image, MAP_IO, 0, MAP_SIZE - 1, error));
        for (int reg = 0; reg < MAP_SIZE; reg++)
            put_register(&dump, MAP_IO, reg, dump.image.at[MAP_IO][reg], false);
    }
    return advs_print_status(&dump.output, error);
}
