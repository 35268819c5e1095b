/* Writes that the vendor's scripts make and its documents mostly leave unexplained. */
#include "control/setup/setup.h"

enum {
    SLOW_LINK_KHZ = 27500, /* 27.027 MHz, with room for the part's measurement */
    EQUALISER_SLOW = 0x11,
    EQUALISER_FAST = 0x10,
    ALL = 0xFF,
    NORMAL = true,
};

/* clang-format off */
static const RequiredWrite adv7619[] = {
    {MAP_CP, 0xBA, 0x01, 0, NORMAL}, {MAP_CP, 0x6C, 0x00, 0x10, NORMAL},
    {MAP_REPEATER, 0x40, 0x81, 0, NORMAL}, {MAP_DPLL, 0xB5, 0x01},
    {MAP_HDMI, 0xC0, 0x03, ALL}, {MAP_HDMI, 0x00, 0x08}, {MAP_HDMI, 0x02, 0x03},
    {MAP_HDMI, 0x03, 0x98, 0x80}, {MAP_HDMI, 0x10, 0xA5, 0x80}, {MAP_HDMI, 0x1B, 0x08, 0x10, NORMAL},
    {MAP_HDMI, 0x45, 0x04, ALL}, {MAP_HDMI, 0x97, 0xC0, ALL}, {MAP_HDMI, 0x3D, 0x10, 0, NORMAL},
    {MAP_HDMI, 0x3E, 0x69, ALL}, {MAP_HDMI, 0x3F, 0x46, ALL}, {MAP_HDMI, 0x4C, 0x44},
    {MAP_HDMI, 0x4E, 0xFE, ALL}, {MAP_HDMI, 0x4F, 0x08, ALL}, {MAP_HDMI, 0x50, 0x00, 0xEC},
    {MAP_HDMI, 0x57, 0xA3, ALL}, {MAP_HDMI, 0x58, 0x07, ALL}, {MAP_HDMI, 0x6F, 0x08, 0xFB},
    {MAP_HDMI, 0x83, 0xFC}, {MAP_HDMI, 0x84, 0x03, ALL}, {MAP_HDMI, 0x85, 0x10, 0xFE},
    {MAP_HDMI, 0x86, 0x9B, ALL}, {MAP_HDMI, 0x89, 0x03, ALL}, {MAP_HDMI, 0x9B, 0x03, ALL},
    {MAP_HDMI, 0x93, 0x03, ALL}, {MAP_HDMI, 0x5A, 0x80, 0x80},
    {MAP_HDMI, 0x9C, 0x80, ALL}, {MAP_HDMI, 0x9C, 0xC0, ALL}, {MAP_HDMI, 0x9C, 0x00, ALL},
};

static const RequiredWrite adv7612[] = {
    {MAP_IO, 0x0B, 0x44}, {MAP_CP, 0xBA, 0x01}, {MAP_CP, 0x6C, 0x00, 0x10},
    {MAP_REPEATER, 0x40, 0x81}, {MAP_DPLL, 0xB5, 0x01},
    {MAP_HDMI, 0x9B, 0x03, ALL}, {MAP_HDMI, 0x00, 0x08}, {MAP_HDMI, 0x02, 0x03}, {MAP_HDMI, 0x83, 0xFC},
    {MAP_HDMI, 0x6F, 0x08, 0xFB}, {MAP_HDMI, 0x85, 0x1F, ALL}, {MAP_HDMI, 0x87, 0x70, ALL},
    {MAP_HDMI, 0x8D, 0x04}, {MAP_HDMI, 0x8E, 0x1E}, {MAP_HDMI, 0x1A, 0x8A},
    {MAP_HDMI, 0x57, 0xDA, ALL}, {MAP_HDMI, 0x58, 0x01, ALL}, {MAP_HDMI, 0x75, 0x10},
    {MAP_HDMI, 0x90, 0x04}, {MAP_HDMI, 0x91, 0x1E}, {MAP_HDMI, 0x03, 0x98, 0x80}, {MAP_HDMI, 0x4C, 0x44},
};

/* The values that Linux's adv7604 driver gives this part, in its order. */
static const RequiredWrite adv7611[] = {
    {MAP_HDMI, 0x00, 0x00}, {MAP_CP, 0x6C, 0x00, 0x10}, {MAP_HDMI, 0x9B, 0x03, ALL},
    {MAP_HDMI, 0x6F, 0x08, 0xFB}, {MAP_HDMI, 0x85, 0x1F, ALL}, {MAP_HDMI, 0x87, 0x70, ALL},
    {MAP_HDMI, 0x57, 0xDA, ALL}, {MAP_HDMI, 0x58, 0x01, ALL}, {MAP_HDMI, 0x03, 0x98, 0x80},
    {MAP_HDMI, 0x4C, 0x44}, {MAP_HDMI, 0x8D, 0x04, ALL}, {MAP_HDMI, 0x8E, 0x1E, ALL},
    {MAP_CP, 0xC3, 0x39}, {MAP_CP, 0x40, 0x80}, {MAP_HDMI, 0x83, 0xFE},
    {MAP_IO, 0x0B, 0x44}, {MAP_CP, 0xCF, 0x01}, {MAP_CP, 0xBA, 0x01}, {MAP_CP, 0xF3, 0xDC},
    {MAP_CP, 0xF9, 0x23}, {MAP_CP, 0x45, 0x23}, {MAP_HDMI, 0x1A, 0x88}, {MAP_DPLL, 0xB5, 0x01},
};

static const RequiredWrite two_x[] = {
    {MAP_IO, 0x00, 0x19, 0x3F}, {MAP_IO, 0x01, 0x05, 0x0F}, {MAP_IO, 0xDD, 0x00, ALL},
    {MAP_IO, 0xE7, 0x04, ALL}, {MAP_DPLL, 0xC3, 0x80, ALL}, {MAP_DPLL, 0xCF, 0x03, ALL},
    {MAP_DPLL, 0xDB, 0x80}, {MAP_HDMI, 0x1B, 0x00, 0x18},
};

static const RequiredWrite old_two_x[] = {
    {MAP_IO, 0x00, 0x02}, {MAP_IO, 0x01, 0x06, 0x0F}, {MAP_IO, 0xDD, 0xA0, ALL},
    {MAP_DPLL, 0xC3, 0x80, ALL}, {MAP_DPLL, 0xCF, 0x03, ALL}, {MAP_HDMI, 0x1B, 0x00},
};

/* What a move between the paths changes besides: colour, mode, lanes, AV codes, drive, doubling. */
static const RequiredWrite output_registers[] = {
    {MAP_IO, 0x02}, {MAP_IO, 0x03}, {MAP_IO, 0x04}, {MAP_IO, 0x05}, {MAP_IO, 0x14}, {MAP_IO, 0x19},
};
/* clang-format on */

#define AT_OR_NULL(array, index) ((index) < ARRAY_SIZE(array) ? &(array)[index] : NULL)

const RequiredWrite *advs_required_write(Chip chip, size_t index)
{
    if (chip == CHIP_ADV7611)
        return AT_OR_NULL(adv7611, index);
    return chip == CHIP_ADV7612 ? AT_OR_NULL(adv7612, index) : AT_OR_NULL(adv7619, index);
}

const RequiredWrite *advs_2x_write(bool old_style, size_t index)
{
    return old_style ? AT_OR_NULL(old_two_x, index) : AT_OR_NULL(two_x, index);
}

void advs_plan_required(Plan *plan, bool is_2x)
{
    const RequiredWrite *write;
    for (size_t i = 0; (write = advs_required_write(plan->device->chip, i)); i++) {
        if (!write->normal_only || !is_2x)
            advs_plan_write(plan, write->map, write->reg, write->value);
    }
}

void advs_image_of_restorable(RegisterImage *image, Chip chip)
{
    *image = (RegisterImage){0};
    for (FieldId id = 0; id < FIELD_COUNT; id++) {
        if (!(advs_field(id)->flags & (FIELD_READ_ONLY | FIELD_SELF_CLEARING)) && id != F_AKSV)
            advs_set_value(image, id, UINT64_MAX);
    }
    const RequiredWrite *write;
    for (size_t i = 0; (write = advs_required_write(chip, i)); i++)
        image->at[write->map][write->reg] = 0xFF;
    for (size_t i = 0; advs_receiver(chip)->has_2x && (write = advs_2x_write(false, i)); i++)
        image->at[write->map][write->reg] = 0xFF;
}

bool advs_is_slow_link(int tmds_khz)
{
    return tmds_khz <= SLOW_LINK_KHZ;
}

bool advs_equaliser_suits(Chip chip, const RegisterImage *image, int tmds_khz)
{
    const bool set_slow = image->at[MAP_HDMI][EQUALISER_REGISTER] == EQUALISER_SLOW;
    return chip != CHIP_ADV7619 || set_slow == advs_is_slow_link(tmds_khz);
}

void advs_plan_equaliser(Plan *plan, int tmds_khz)
{
    const uint8_t setting = advs_is_slow_link(tmds_khz) ? EQUALISER_SLOW : EQUALISER_FAST;
    const uint8_t writes[][2] = {
        {EQUALISER_REGISTER, setting}, {0x9C, 0x80}, {0x9C, 0xC0}, {0x9C, 0x00},
        {EQUALISER_REGISTER, setting}, {0x86, 0x9B}, {0x9B, 0x03}};
    for (size_t i = 0; plan->device->chip == CHIP_ADV7619 && i < ARRAY_SIZE(writes); i++)
        advs_plan_write(plan, MAP_HDMI, writes[i][0], writes[i][1]);
}

void advs_plan_enter_2x(Plan *plan, bool old_style)
{
    const RequiredWrite *write;
    for (size_t i = 0; (write = advs_2x_write(old_style, i)); i++)
        advs_plan_bits(plan, write->map, write->reg, 0xFF, write->value);
}

/* By the writes that double the clock, which the old and the new sequence share. */
bool advs_is_on_2x_path(Chip chip, const RegisterImage *image)
{
    bool on_path = advs_receiver(chip)->has_2x;
    for (const RequiredWrite *write = old_two_x; write < old_two_x + ARRAY_SIZE(old_two_x); write++)
        on_path &= write->map != MAP_DPLL || image->at[MAP_DPLL][write->reg] == write->value;
    return on_path;
}

AdvsStatus advs_fetch_path(AdvsDevice *device, RegisterImage *image, AdvsError *error)
{
    for (const RequiredWrite *write = old_two_x; write < old_two_x + ARRAY_SIZE(old_two_x);
         write++) {
        if (advs_receiver(device->chip)->has_2x && write->map == MAP_DPLL)
            TRY(advs_map_fetch(device, image, MAP_DPLL, write->reg, write->reg, error));
    }
    return ADVS_OK;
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
