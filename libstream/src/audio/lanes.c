#include "audio/lanes.h"

#include "capture/words.h"

void advs_lanes_add(Lanes *lanes, const Wiring *wiring, Signal signal)
{
    Lane *lane = &lanes->lane[lanes->lane_count++];
    lane->signal = signal;
    lane->bit = wiring->bit[signal];
    lane->inverted = wiring->inverted[signal];
}

static void split_groups(Lanes *lanes, const uint8_t *words, size_t first, size_t groups)
{
    for (Lane *lane = lanes->lane; lane < lanes->lane + lanes->lane_count; lane++) {
        uint64_t *group = lane->groups + first;
        lanes->sampling.take_bit(group, words, groups, lanes->block.word_bytes, lane->bit);
        for (size_t i = 0; lane->inverted && i < groups; i++)
            group[i] = ~group[i];
        if (!lanes->total)
            lane->level = group[0] & 1;
        for (size_t i = 0; i < groups && lane->changes < MANY_CHANGES; i++) {
            const uint64_t changes = lane_changes(group[i], &lane->level);
            if (changes)
                lane->changes += (uint64_t)__builtin_popcountll(changes);
        }
        lane->level = group[groups - 1] >> 63;
    }
    lanes->total += groups * LANE_GROUP;
}

static void take_positions(Lanes *lanes, size_t count)
{
    const Block *block = &lanes->block;
    if (!lanes->count) {
        lanes->listed = false;
        lanes->first_position = block->first_position;
    }
    if (!lanes->listed) {
        if (!block->positions && block->first_position == lanes->first_position + lanes->count)
            return;
        for (size_t i = 0; i < lanes->count; i++)
            lanes->positions[i] = lanes->first_position + i;
        lanes->listed = true;
    }
    uint64_t *positions = lanes->positions + lanes->count;
    if (block->positions)
        memcpy(positions, block->positions, count * sizeof(*positions));
    for (size_t i = 0; !block->positions && i < count; i++)
        positions[i] = block->first_position + i;
}

/* Takes whole groups straight from the block, and odd words through the staging group. */
static void take_words(Lanes *lanes)
{
    Block *block = &lanes->block;
    const size_t size = (size_t)block->word_bytes, staged = lanes->count % LANE_GROUP;
    const size_t group = lanes->count / LANE_GROUP;
    size_t count = MIN(block->count, WINDOW_WORDS - lanes->count) / LANE_GROUP * LANE_GROUP;
    if (staged || !count) {
        count = MIN(block->count, LANE_GROUP - staged);
        memcpy(lanes->staged + staged * size, block->data, count * size);
        if (staged + count == LANE_GROUP)
            split_groups(lanes, lanes->staged, group, 1);
    } else {
        split_groups(lanes, block->data, group, count / LANE_GROUP);
    }
    take_positions(lanes, count);
    lanes->count += count;
    advs_block_advance(block, count);
}

/* Pads the staging group with its last word, which adds no edges. */
static void close_window(Lanes *lanes)
{
    const size_t size = (size_t)lanes->block.word_bytes, staged = lanes->count % LANE_GROUP;
    lanes->last = true;
    if (!staged)
        return;
    for (size_t i = staged; i < LANE_GROUP; i++)
        memcpy(lanes->staged + i * size, lanes->staged + (staged - 1) * size, size);
    split_groups(lanes, lanes->staged, lanes->count / LANE_GROUP, 1);
    lanes->total -= LANE_GROUP - staged;
}

AdvsStatus advs_lanes_fill(Lanes *lanes, Bus *bus, AdvsError *error)
{
    while (lanes->count < WINDOW_WORDS) {
        if (!lanes->block.count) {
            Block block;
            const AdvsStatus status = advs_bus_read(bus, &block, error);
            lanes->ended = status == ADVS_END;
            if (status == ADVS_OK)
                lanes->block = block;
            else if (!lanes->ended)
                return status;
        }
        if (lanes->ended || (lanes->block.after_gap && lanes->total + lanes->count)) {
            lanes->block.after_gap = false;
            close_window(lanes);
            break;
        }
        lanes->block.after_gap = false;
        take_words(lanes);
    }
    return ADVS_OK;
}

size_t advs_lanes_advance(Lanes *lanes, size_t keep)
{
    const size_t gone = lanes->last ? lanes->count : keep / LANE_GROUP * LANE_GROUP;
    lanes->count -= gone;
    lanes->last = false;
    lanes->first_position += gone;
    for (Lane *lane = lanes->lane; lane < lanes->lane + lanes->lane_count; lane++)
        memmove(lane->groups, lane->groups + gone / LANE_GROUP, lanes->count / 8);
    if (lanes->listed)
        memmove(lanes->positions, lanes->positions + gone, lanes->count * sizeof(uint64_t));
    return gone;
}

size_t advs_lanes_edges(Lanes *lanes, int lane, bool level_before)
{
    return lanes->kernels->find_edges(lanes->edges, lanes->lane[lane].groups,
                                      (lanes->count + LANE_GROUP - 1) / LANE_GROUP, level_before);
}
