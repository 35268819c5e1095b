#include "capture/readers/change_log.h"

#include <stdlib.h>

#include "capture/readers/digits.h"
#include "capture/words.h"

AdvsStatus advs_log_init(ChangeLog *log, const Channels *channels, AdvsError *error)
{
    uint32_t field_count = 1, part_count = 0;
    for (size_t i = 0; i < channels->count; i++)
        field_count = MAX(field_count, channels->list[i].field + 1);
    *log = (ChangeLog){calloc(field_count, sizeof(LoggedField)), field_count};
    if (!log->fields)
        return FAIL_MEMORY(error);
    for (size_t i = 0; i < channels->count; i++) {
        const Channel *channel = &channels->list[i];
        LoggedField *field = &log->fields[channel->field];
        field->width = MAX(field->width, channel->bit + 1);
        field->pulled_up = field->width == 1 && (field->pulled_up || advs_is_open_drain(channel));
    }
    for (uint32_t i = 0; i < field_count; i++) {
        log->fields[i].first_part = part_count;
        part_count += (log->fields[i].width + 63) / 64;
    }
    log->parts = calloc(part_count + 1, sizeof(*log->parts));
    log->touched = calloc(part_count + 1, sizeof(*log->touched));
    if (!log->parts || !log->touched)
        return FAIL_MEMORY(error);
    for (uint32_t i = 0; i < field_count; i++) {
        const LoggedField *field = &log->fields[i];
        for (uint32_t part = 0; 64 * part < field->width; part++)
            log->parts[field->first_part + part] = (LoggedPart){
                .mask = advs_low_bits((int)(field->width - 64 * part)), .field = i, .part = part};
    }
    return ADVS_OK;
}

void advs_log_clear(ChangeLog *log)
{
    free(log->fields);
    free(log->parts);
    free(log->touched);
    free(log->changes.list);
    *log = (ChangeLog){0};
}

static inline void touch(ChangeLog *log, uint32_t index, uint64_t value)
{
    LoggedPart *part = &log->parts[index];
    part->value = value & part->mask;
    log->touched[log->touched_count] = index;
    log->touched_count += !part->touched;
    part->touched = true;
}

void advs_log_assign(ChangeLog *log, uint32_t field, uint32_t part, uint64_t value)
{
    LoggedField *logged = &log->fields[field];
    for (uint32_t higher = part + 1; higher < logged->parts_in_use; higher++)
        touch(log, logged->first_part + higher, 0);
    logged->parts_in_use = part + 1;
    touch(log, logged->first_part + part, value);
}

void advs_log_commit(ChangeLog *log)
{
    for (size_t i = 0; log->started && i < log->touched_count; i++) {
        LoggedPart *part = &log->parts[log->touched[i]];
        if (part->value != part->listed_value)
            advs_append_change(&log->changes,
                               (Change){log->position, part->value, part->field, part->part});
        part->listed_value = part->value;
        part->touched = false;
    }
    log->touched_count = log->started ? 0 : log->touched_count;
}

void advs_log_advance(ChangeLog *log, uint64_t position)
{
    if (log->started && position <= log->position)
        return;
    advs_log_commit(log);
    log->started = true;
    log->position = position;
}

void advs_append_digits(ChangeList *changes, const ChangeLog *log, Change first, Text digits,
                        int digit_bits)
{
    const LoggedField *field = &log->fields[first.field];
    const size_t width = MIN(field->width, (digits.size * (size_t)digit_bits + 63) / 64 * 64);
    size_t bit = 0;
    do {
        first.value = 0;
        for (const size_t end = MIN(bit + 64, width); bit < end; bit++)
            first.value |= (uint64_t)advs_bit_of_digits(digits, digit_bits, bit, field->pulled_up)
                           << bit % 64;
        advs_append_change(changes, first);
        first.part++;
    } while (bit < width);
}
