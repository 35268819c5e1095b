#include "chip/listings/rows.h"

#include <math.h>
#include <stdlib.h>

#include "chip/registers/steps.h"

void advs_rows_init(Rows *rows)
{
    static const char outside[] = "top level";
    *rows = (Rows){0};
    advs_rows_add_section(rows, &(Token){outside, .length = sizeof(outside) - 1, .line = 1});
}

void advs_rows_clear(Rows *rows)
{
    free(rows->at);
    free(rows->sections);
    *rows = (Rows){0};
}

int advs_rows_add_section(Rows *rows, const Token *name)
{
    if (!advs_reserve(&rows->sections, &rows->section_capacity, rows->section_count + 1,
                      sizeof(Section))) {
        rows->out_of_memory = true;
        return OUTSIDE;
    }
    rows->sections[rows->section_count] = (Section){*name, .first = NO_ROW, .last = NO_ROW};
    return (int)rows->section_count++;
}

void advs_rows_add(Rows *rows, int section, Row row)
{
    rows->out_of_memory |= !advs_reserve(&rows->at, &rows->capacity, rows->count + 1, sizeof(row));
    if (rows->out_of_memory)
        return;
    Section *owner = &rows->sections[section];
    *(owner->last == NO_ROW ? &owner->first : &rows->at[owner->last].next) = (int)rows->count;
    owner->last = (int)rows->count;
    row.next = NO_ROW;
    rows->at[rows->count++] = row;
    rows->writes += row.kind == ROW_WRITE;
}

Row advs_row_delay(int line, double milliseconds)
{
    Row row = advs_row(ROW_DELAY, line);
    if (!(milliseconds >= 0 && milliseconds <= LONGEST_DELAY_MS))
        return advs_row_vague(row, "the delay is computed, or is over a minute");
    /* Rounded up, but not for the last bit of a decimal fraction. */
    row.number = (int)ceil(milliseconds - 1e-6);
    return row;
}
