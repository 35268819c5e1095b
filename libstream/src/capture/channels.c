#include "capture/channels.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_NAME_BYTES = 32 << 20, MAX_INDEX_DIGITS = 7 };

/* Takes the digits that end name[0, *length). -1 when there are none, or too many. */
static int take_number(const char *name, size_t *length)
{
    size_t start = *length;
    while (start > 0 && name[start - 1] >= '0' && name[start - 1] <= '9')
        start--;
    if (start == *length || *length - start > MAX_INDEX_DIGITS)
        return -1;
    int number = 0;
    for (size_t i = start; i < *length; i++)
        number = number * 10 + name[i] - '0';
    *length = start;
    return number;
}

static bool take_char(const char *name, size_t *length, char wanted)
{
    if (*length == 0 || name[*length - 1] != wanted)
        return false;
    --*length;
    return true;
}

size_t advs_core_length(const char *name, size_t length)
{
    static const char *const shared_pins[] = {"AP0/", "AP1/",  "AP2/",  "AP3/", "AP4/",
                                              "AP5/", "SCLK/", "MCLK/", "VS/",  "HS/"};
    for (size_t i = 0; i < ARRAY_SIZE(shared_pins); i++) {
        const size_t own = strlen(shared_pins[i]);
        if (length > own && memcmp(name, shared_pins[i], own) == 0)
            return own - 1;
    }
    size_t start = length;
    while (start && (isalnum((unsigned char)name[start - 1]) || name[start - 1] == '_'))
        start--;
    /* After a separator, as in "tb.~cs", the tilde is the signal's own. */
    const bool is_suffix = start > 1 && start < length && name[start - 1] == '~' &&
                           (isalnum((unsigned char)name[start - 2]) || name[start - 2] == ']');
    return is_suffix ? start - 1 : length;
}

size_t advs_split_index(const char *name, size_t length, int *index)
{
    size_t stem = length;
    const bool bracketed = take_char(name, &stem, ']');
    *index = take_number(name, &stem);
    if (*index < 0 || (bracketed && !take_char(name, &stem, '['))) {
        *index = -1;
        return length;
    }
    if (!take_char(name, &stem, ' ') && !bracketed)
        take_char(name, &stem, '_');
    return stem;
}

bool advs_split_range(const char *name, size_t length, size_t *stem_length, int *left, int *right)
{
    if (!take_char(name, &length, ']'))
        return false;
    *right = take_number(name, &length);
    if (length >= 2 && memcmp(name + length - 2, "..", 2) == 0)
        length -= 2;
    else if (!take_char(name, &length, ':'))
        return false;
    *left = take_number(name, &length);
    if (*left < 0 || *right < 0 || !take_char(name, &length, '['))
        return false;
    take_char(name, &length, ' ');
    *stem_length = length;
    return true;
}

static AdvsStatus check_limits(const Channels *channels, size_t count, size_t length,
                               AdvsError *error)
{
    if (length > MAX_NAME_LENGTH)
        return FAIL(error, ADVS_ERR_INPUT, "a channel's name is longer than %d bytes; rename it",
                    MAX_NAME_LENGTH);
    if (channels->count + count > MAX_CAPTURE_CHANNELS || channels->name_bytes > MAX_NAME_BYTES)
        return FAIL(error, ADVS_ERR_INPUT,
                    "the capture has more than %d channels, or %d MiB of names; export only the "
                    "signals that you need",
                    MAX_CAPTURE_CHANNELS, MAX_NAME_BYTES >> 20);
    return ADVS_OK;
}

AdvsStatus advs_channels_add(Channels *channels, const char *name, size_t length, uint32_t field,
                             uint32_t bit, AdvsError *error)
{
    TRY(check_limits(channels, 1, length, error));
    if (!advs_reserve(&channels->list, &channels->capacity, channels->count + 1, sizeof(Channel)))
        return FAIL_MEMORY(error);
    Channel channel = {strndup(name, length), (int)channels->count, .field = field, .bit = bit};
    if (!channel.name)
        return FAIL_MEMORY(error);
    /* Names end up on terminals and in other files. */
    for (char *c = channel.name; *c; c++) {
        if ((unsigned char)*c < ' ' || *c == '\x7F')
            *c = '?';
    }
    const size_t core = advs_core_length(channel.name, strlen(channel.name));
    channel.stem_length = (int)advs_split_index(channel.name, core, &channel.index);
    channels->list[channels->count++] = channel;
    channels->name_bytes += length;
    return ADVS_OK;
}

AdvsStatus advs_channels_add_bus(Channels *channels, const char *stem, size_t length, int left,
                                 int right, uint32_t field, AdvsError *error)
{
    const int width = abs(left - right) + 1;
    TRY(check_limits(channels, (size_t)width, length, error));
    for (int bit = 0; bit < width; bit++) {
        char name[MAX_NAME_LENGTH + 16];
        const int size = snprintf(name, sizeof(name), "%.*s[%d]", (int)length, stem,
                                  left < right ? right - bit : right + bit);
        TRY(advs_channels_add(channels, name, (size_t)size, field, (uint32_t)bit, error));
        channels->list[channels->count - 1].ascending = left < right;
    }
    return ADVS_OK;
}

AdvsStatus advs_channels_add_unnamed(Channels *channels, int count, AdvsError *error)
{
    channels->unnamed = true;
    for (int bit = 0; bit < count; bit++) {
        char name[16];
        const int size = snprintf(name, sizeof(name), "%d", bit);
        TRY(advs_channels_add(channels, name, (size_t)size, 0, (uint32_t)bit, error));
    }
    return ADVS_OK;
}

void advs_channels_clear(Channels *channels)
{
    for (size_t i = 0; i < channels->count; i++)
        free(channels->list[i].name);
    free(channels->list);
    *channels = (Channels){0};
}

bool advs_same_bus(const Channel *a, const Channel *b)
{
    return a->index >= 0 && b->index >= 0 && a->stem_length == b->stem_length &&
           memcmp(a->name, b->name, (size_t)a->stem_length) == 0;
}

void advs_describe_channels(const Channels *channels, char *text, size_t size)
{
    static const char more[] = ", ... ('advstream probe' lists them all)";
    size_t used = (size_t)snprintf(text, size, "%s", channels->count ? "" : "none");
    for (size_t i = 0; i < channels->count; i++) {
        const Channel *first = &channels->list[i], *last = first;
        while (i + 1 < channels->count && advs_same_bus(first, last + 1) &&
               abs(last[1].index - last->index) == 1)
            last = &channels->list[++i];
        char item[2 * MAX_NAME_LENGTH + 32];
        if (first == last)
            snprintf(item, sizeof(item), "%s", first->name);
        else if (first->name[first->stem_length] == '[')
            snprintf(item, sizeof(item), "%.*s[%d:%d]", first->stem_length, first->name,
                     last->index, first->index);
        else
            snprintf(item, sizeof(item), "%s to %s", first->name, last->name);
        if (used + strlen(item) + 2 + sizeof(more) > size) {
            snprintf(text + used, size - used, "%s", used ? more : more + 2);
            return;
        }
        used += (size_t)snprintf(text + used, size - used, "%s%s", used ? ", " : "", item);
    }
}
