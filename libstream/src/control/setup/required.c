/* Writes that the vendor's scripts make and its documents mostly leave unexplained. */
#include "control/setup/setup.h"

typedef enum Path { BOTH, NORMAL } Path;

typedef struct RequiredWrite {
    uint8_t map, reg, value, path;
} RequiredWrite;

enum { LOW_TMDS_KHZ = 27027 };

/* clang-format off */
static const RequiredWrite adv7619[] = {
    {MAP_CP, 0xBA, 0x01, NORMAL}, {MAP_CP, 0x6C, 0x00, NORMAL}, {MAP_REPEATER, 0x40, 0x81, NORMAL},
    {MAP_DPLL, 0xB5, 0x01},
    {MAP_HDMI, 0xC0, 0x03}, {MAP_HDMI, 0x00, 0x08}, {MAP_HDMI, 0x02, 0x03}, {MAP_HDMI, 0x03, 0x98},
    {MAP_HDMI, 0x10, 0xA5}, {MAP_HDMI, 0x1B, 0x08, NORMAL}, {MAP_HDMI, 0x45, 0x04},
    {MAP_HDMI, 0x97, 0xC0}, {MAP_HDMI, 0x3D, 0x10, NORMAL}, {MAP_HDMI, 0x3E, 0x69},
    {MAP_HDMI, 0x3F, 0x46}, {MAP_HDMI, 0x4C, 0x44}, {MAP_HDMI, 0x4E, 0xFE}, {MAP_HDMI, 0x4F, 0x08},
    {MAP_HDMI, 0x50, 0x00}, {MAP_HDMI, 0x57, 0xA3}, {MAP_HDMI, 0x58, 0x07}, {MAP_HDMI, 0x6F, 0x08},
    {MAP_HDMI, 0x83, 0xFC}, {MAP_HDMI, 0x84, 0x03}, {MAP_HDMI, 0x85, 0x10}, {MAP_HDMI, 0x86, 0x9B},
    {MAP_HDMI, 0x89, 0x03}, {MAP_HDMI, 0x9B, 0x03}, {MAP_HDMI, 0x93, 0x03}, {MAP_HDMI, 0x5A, 0x80},
    {MAP_HDMI, 0x9C, 0x80}, {MAP_HDMI, 0x9C, 0xC0}, {MAP_HDMI, 0x9C, 0x00},
};

static const RequiredWrite adv7619_low_tmds[] = {
    {MAP_HDMI, 0x85, 0x11}, {MAP_HDMI, 0x9C, 0x80}, {MAP_HDMI, 0x9C, 0xC0}, {MAP_HDMI, 0x9C, 0x00},
    {MAP_HDMI, 0x85, 0x11}, {MAP_HDMI, 0x86, 0x9B}, {MAP_HDMI, 0x9B, 0x03},
};

static const RequiredWrite adv7612[] = {
    {MAP_IO, 0x0B, 0x44}, {MAP_CP, 0xBA, 0x01}, {MAP_CP, 0x6C, 0x00}, {MAP_REPEATER, 0x40, 0x81},
    {MAP_DPLL, 0xB5, 0x01},
    {MAP_HDMI, 0x9B, 0x03}, {MAP_HDMI, 0x00, 0x08}, {MAP_HDMI, 0x02, 0x03}, {MAP_HDMI, 0x83, 0xFC},
    {MAP_HDMI, 0x6F, 0x08}, {MAP_HDMI, 0x85, 0x1F}, {MAP_HDMI, 0x87, 0x70}, {MAP_HDMI, 0x8D, 0x04},
    {MAP_HDMI, 0x8E, 0x1E}, {MAP_HDMI, 0x1A, 0x8A}, {MAP_HDMI, 0x57, 0xDA}, {MAP_HDMI, 0x58, 0x01},
    {MAP_HDMI, 0x75, 0x10}, {MAP_HDMI, 0x90, 0x04}, {MAP_HDMI, 0x91, 0x1E}, {MAP_HDMI, 0x03, 0x98},
    {MAP_HDMI, 0x4C, 0x44},
};

static const RequiredWrite two_x[] = {
    {MAP_IO, 0x00, 0x19}, {MAP_IO, 0x01, 0x05}, {MAP_IO, 0xDD, 0x00}, {MAP_IO, 0xE7, 0x04},
    {MAP_DPLL, 0xC3, 0x80}, {MAP_DPLL, 0xCF, 0x03}, {MAP_DPLL, 0xDB, 0x80}, {MAP_HDMI, 0x1B, 0x00},
};

static const RequiredWrite old_two_x[] = {
    {MAP_IO, 0x00, 0x02}, {MAP_IO, 0x01, 0x06}, {MAP_IO, 0xDD, 0xA0},
    {MAP_DPLL, 0xC3, 0x80}, {MAP_DPLL, 0xCF, 0x03}, {MAP_HDMI, 0x1B, 0x00},
};

/* What a move between the paths changes besides: colour, mode, lanes, AV codes, drive, doubling. */
static const RequiredWrite output_registers[] = {
    {MAP_IO, 0x02}, {MAP_IO, 0x03}, {MAP_IO, 0x04}, {MAP_IO, 0x05}, {MAP_IO, 0x14}, {MAP_IO, 0x19},
};
/* clang-format on */

typedef struct WriteList {
    const RequiredWrite *writes;
    size_t count;
} WriteList;

#define LIST(array) ((WriteList){(array), ARRAY_SIZE(array)})

void advs_plan_required(Plan *plan, bool is_2x, int tmds_khz)
{
    const bool is_7619 = plan->device->chip == CHIP_ADV7619;
    const bool low_tmds = is_7619 && tmds_khz > 0 && tmds_khz <= LOW_TMDS_KHZ;
    const WriteList lists[] = {is_7619 ? LIST(adv7619) : LIST(adv7612),
                               low_tmds ? LIST(adv7619_low_tmds) : (WriteList){0}};
    for (const WriteList *list = lists; list < lists + ARRAY_SIZE(lists); list++) {
        for (size_t i = 0; i < list->count; i++) {
            const RequiredWrite *write = &list->writes[i];
            if (write->path == BOTH || !is_2x)
                advs_plan_write(plan, write->map, write->reg, write->value);
        }
    }
}

static bool lists_register(WriteList list, Map map, uint8_t reg)
{
    for (size_t i = 0; i < list.count; i++) {
        if (list.writes[i].map == map && list.writes[i].reg == reg)
            return true;
    }
    return false;
}

bool advs_is_required_register(Chip chip, Map map, uint8_t reg)
{
    if (chip == CHIP_ADV7612)
        return lists_register(LIST(adv7612), map, reg);
    return lists_register(LIST(adv7619), map, reg) || lists_register(LIST(two_x), map, reg);
}

void advs_plan_enter_2x(Plan *plan, bool old_style)
{
    const WriteList list = old_style ? LIST(old_two_x) : LIST(two_x);
    for (size_t i = 0; i < list.count; i++)
        advs_plan_bits(plan, list.writes[i].map, list.writes[i].reg, 0xFF, list.writes[i].value);
}

/* By the writes that double the clock, which the old and the new sequence share. */
bool advs_is_on_2x_path(Chip chip, const RegisterImage *image)
{
    bool on_path = chip == CHIP_ADV7619;
    for (const RequiredWrite *write = old_two_x; write < old_two_x + ARRAY_SIZE(old_two_x); write++)
        on_path &= write->map != MAP_DPLL || image->at[MAP_DPLL][write->reg] == write->value;
    return on_path;
}

static const RequiredWrite *path_register(size_t index)
{
    if (index < ARRAY_SIZE(two_x))
        return &two_x[index];
    index -= ARRAY_SIZE(two_x);
    return index < ARRAY_SIZE(output_registers) ? &output_registers[index] : NULL;
}

AdvsStatus advs_save_normal_path(AdvsDevice *device, RegisterImage *saved, AdvsError *error)
{
    const RequiredWrite *at;
    for (size_t i = 0; (at = path_register(i)); i++)
        TRY(advs_map_fetch(device, saved, at->map, at->reg, at->reg, error));
    return ADVS_OK;
}

void advs_plan_leave_2x(Plan *plan, const RegisterImage *saved)
{
    const RequiredWrite *at;
    for (size_t i = 0; (at = path_register(i)); i++)
        advs_plan_write(plan, at->map, at->reg, saved->at[at->map][at->reg]);
}
