#include "capture/readers/digits.h"

const uint8_t advs_flipped_digits[256] =
    {
        ['0'] = 16, 17,         18,         19,         20,         21,         22,
        23,         24,         25,         ['A'] = 26, 27,         28,         29,
        30,         31,         ['a'] = 26, 27,         28,         29,         30,
        31,         ['X'] = 16, ['x'] = 16, ['Z'] = 16, ['z'] = 16, ['U'] = 16, ['u'] = 16,
};

bool advs_is_open_drain(const Channel *channel)
{
    Text name = {channel->name, strlen(channel->name)};
    for (size_t i = name.size; i > 0 && name.at == channel->name; i--) {
        if (channel->name[i - 1] == '.')
            name = advs_after(name, i);
    }
    for (size_t i = 0; i + 3 <= name.size; i++) {
        const Text rest = advs_after(name, i);
        const bool goes_on = rest.size > 3 && advs_is_letter(rest.at[3]);
        if (!goes_on && (advs_starts_with(rest, "scl") || advs_starts_with(rest, "sda")))
            return true;
    }
    return false;
}
