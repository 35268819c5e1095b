/* Turns the values that a file assigns to its fields into Changes. */
#ifndef ADVS_CAPTURE_CHANGE_LOG_H
#define ADVS_CAPTURE_CHANGE_LOG_H

#include "capture/changes.h"
#include "capture/channels.h"
#include "capture/readers/text.h"

typedef struct ChangeList {
    Change *list;
    size_t count, capacity;
    bool out_of_memory;
} ChangeList;

static inline void advs_append_change(ChangeList *changes, Change change)
{
    if (changes->count < changes->capacity ||
        advs_reserve(&changes->list, &changes->capacity, changes->count + 1, sizeof(Change)))
        changes->list[changes->count++] = change;
    else
        changes->out_of_memory = true;
}

typedef struct LoggedField {
    uint32_t width, first_part;
    uint32_t parts_in_use; /* those above are 0 */
    bool pulled_up;        /* it is one open-drain line, so z means high */
} LoggedField;

typedef struct LoggedPart {
    uint64_t value, listed_value, mask;
    uint32_t field, part;
    bool touched;
} LoggedPart;

typedef struct ChangeLog {
    LoggedField *fields;
    uint32_t field_count;
    LoggedPart *parts;
    uint32_t *touched; /* the parts assigned at the present position */
    size_t touched_count;
    uint64_t position;
    bool started, after_gap;
    ChangeList changes;
} ChangeLog;

/* advs_log_clear() follows in any case. */
AdvsStatus advs_log_init(ChangeLog *log, const Channels *channels, AdvsError *error);
void advs_log_clear(ChangeLog *log);

/* Assigns a value at the present position. Assigning part 0 clears the field's other parts. */
void advs_log_assign(ChangeLog *log, uint32_t field, uint32_t part, uint64_t value);

/* Moves on to position, if that is later. What was assigned before the first call belongs to the
 * first call's position. */
void advs_log_advance(ChangeLog *log, uint64_t position);

/* Lists what was assigned at the present position. */
void advs_log_commit(ChangeLog *log);

/* Appends a change for each part that these valid digits of 1, 3, 4 or 8 bits reach, as far as the
 * field's width. It only reads the log, so any thread may call it. */
void advs_append_digits(ChangeList *changes, const ChangeLog *log, Change first, Text digits,
                        int digit_bits);

#endif
