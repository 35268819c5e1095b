#include "control/sniffer/i2c_filter.h"

void advs_i2c_filter_begin(I2cFilter *filter, unsigned levels)
{
    *filter = (I2cFilter){filter->width};
    for (int i = 0; i < I2C_LINES; i++)
        filter->lines[i].level = filter->lines[i].raw_level = levels >> i & 1;
}

/* An edge keeps its own time whatever the width, or SDA's changes would overtake SCL's falls. SCL
 * counts as high only while it is steadily so. */
static void close_flurry(I2cFilter *filter, int index)
{
    FilteredLine *line = &filter->lines[index];
    if (line->in_flurry && line->raw_level != line->level_before)
        line->waiting[line->waiting_count++] =
            index == SCL && line->raw_level ? line->flurry_end : line->flurry_start;
    line->in_flurry = false;
}

void advs_i2c_filter_put(I2cFilter *filter, unsigned levels, uint64_t position)
{
    for (int i = 0; i < I2C_LINES; i++) {
        FilteredLine *line = &filter->lines[i];
        if (position - line->flurry_end >= filter->width)
            close_flurry(filter, i);
        if ((levels >> i & 1) == line->raw_level)
            continue;
        if (!line->in_flurry) {
            line->in_flurry = true;
            line->level_before = line->raw_level;
            line->flurry_start = position;
        }
        line->flurry_end = position;
        line->raw_level = !line->raw_level;
    }
}

void advs_i2c_filter_flush(I2cFilter *filter)
{
    for (int i = 0; i < I2C_LINES; i++)
        close_flurry(filter, i);
    filter->flushing = true;
}

/* No edge of the line comes before this. */
static uint64_t horizon_of(const FilteredLine *line)
{
    if (line->waiting_count)
        return line->waiting[0];
    return line->in_flurry ? line->flurry_start : UINT64_MAX;
}

static size_t take_clock_edge(I2cFilter *filter)
{
    const FilteredLine *scl = &filter->lines[SCL];
    const size_t bounce = advs_bounce_length(filter->earlier, filter->earlier_count, scl->waiting,
                                             scl->waiting_count);
    if (filter->earlier_count == BOUNCE_HISTORY)
        memmove(filter->earlier, filter->earlier + 1, --filter->earlier_count * sizeof(uint64_t));
    filter->earlier[filter->earlier_count++] = scl->waiting[0];
    return 1 + bounce;
}

bool advs_i2c_filter_get(I2cFilter *filter, int *index, uint64_t *position)
{
    FilteredLine *scl = &filter->lines[SCL], *sda = &filter->lines[SDA];
    const bool pressed =
        filter->flushing || MAX(scl->waiting_count, sda->waiting_count) == WAITING_EDGES;
    /* When both move in one sample, SDA is taken to have moved while SCL was low. */
    const uint64_t clock_at = horizon_of(scl), data_at = horizon_of(sda);
    bool clock_is_first = clock_at < data_at || (clock_at == data_at && scl->level);
    if (pressed && !(clock_is_first ? scl : sda)->waiting_count)
        clock_is_first = !clock_is_first;
    FilteredLine *line = clock_is_first ? scl : sda;
    if (line->waiting_count < (clock_is_first && !pressed ? BOUNCE_REACH : 1))
        return false;
    *index = clock_is_first ? SCL : SDA;
    *position = line->waiting[0];
    const size_t taken = clock_is_first ? take_clock_edge(filter) : 1;
    line->waiting_count -= taken;
    memmove(line->waiting, line->waiting + taken, line->waiting_count * sizeof(uint64_t));
    line->level = !line->level;
    return true;
}
