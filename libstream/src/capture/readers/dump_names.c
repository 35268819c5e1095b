#include "capture/readers/dump_names.h"

#include <stdlib.h>

AdvsStatus advs_enter_scope(Scopes *scopes, Text name, AdvsError *error)
{
    if (advs_starts_with(name, "\\"))
        name = advs_after(name, 1);
    const size_t length = scopes->lengths[scopes->depth];
    if (scopes->depth == MAX_SCOPE_DEPTH || length + name.size >= MAX_NAME_LENGTH)
        return FAIL(error, ADVS_ERR_INPUT,
                    "scopes nest more than %d deep, or their names pass %d bytes; dump only the "
                    "signals that you need",
                    MAX_SCOPE_DEPTH, MAX_NAME_LENGTH);
    memcpy(scopes->path + length, name.at, name.size);
    scopes->path[length + name.size] = '.';
    scopes->lengths[++scopes->depth] = length + name.size + (name.size > 0);
    return ADVS_OK;
}

AdvsStatus advs_declare_variable(CaptureHeader *header, const Scopes *scopes, Text reference,
                                 uint64_t width, uint32_t field, AdvsError *error)
{
    char name[2 * MAX_NAME_LENGTH + 2];
    size_t length = scopes->lengths[scopes->depth], stem;
    memcpy(name, scopes->path, length);
    for (size_t i = advs_starts_with(reference, "\\"); i < reference.size && length < sizeof(name);
         i++) {
        if (!advs_is_space(reference.at[i]))
            name[length++] = reference.at[i];
    }
    /* Vivado's ILA counts samples, whatever its $timescale says. */
    if (advs_equals(reference, "_trigger"))
        header->steps_are_samples = true;
    const int count = (int)MIN(width, MAX_CAPTURE_CHANNELS + 1);
    int left, right;
    if (advs_split_range(name, length, &stem, &left, &right) && abs(left - right) + 1 == count)
        return advs_channels_add_bus(&header->channels, name, stem, left, right, field, error);
    if (count > 1)
        return advs_channels_add_bus(&header->channels, name, length, count - 1, 0, field, error);
    return advs_channels_add(&header->channels, name, length, field, 0, error);
}

void advs_read_dump_comment(CaptureHeader *header, Text comment)
{
    const Text rate = advs_find(comment, " channels at ");
    if (rate.at)
        header->sample_rate = advs_text_rate(rate);
    if (advs_find(comment, "one time step a sample").at)
        header->steps_are_samples = true;
}
