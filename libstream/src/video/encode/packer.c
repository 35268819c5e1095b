#include "video/encode/packer.h"

enum { TABLE_MASK = (1 << PACK_TABLE_BITS) - 1 };

void advs_packer_init(Packer *packer, const PinMap *map, const Wiring *wiring)
{
    memset(packer, 0, sizeof(*packer));
    packer->map = map;
    for (int sample = 0; sample < map->sample_count; sample++) {
        for (int bit = 0; bit < map->depth; bit++) {
            const int word = map->samples[sample].bits[bit].word;
            const uint64_t mask =
                advs_wire_mask(wiring, (Signal)(SIGNAL_P0 + map->samples[sample].bits[bit].pin));
            uint64_t *table = packer->bits[sample][word][bit / PACK_TABLE_BITS];
            for (int value = 0; value <= TABLE_MASK; value++)
                table[value] |= value >> bit % PACK_TABLE_BITS & 1 ? mask : 0;
            packer->uses_word[sample][word] = true;
        }
    }
}

void advs_pack(const Packer *packer, uint64_t *words, uint16_t *const rows[3], size_t groups)
{
    const PinMap *map = packer->map;
    const size_t group_words = (size_t)map->words;
    memset(words, 0, groups * group_words * sizeof(*words));
    for (int sample = 0; sample < map->sample_count; sample++) {
        const SamplePins *pins = &map->samples[sample];
        const uint16_t *values = rows[pins->plane] + pins->index;
        const size_t step = (size_t)advs_plane_samples(map, pins->plane);
        for (size_t word = 0; word < group_words; word++) {
            const uint64_t *low = packer->bits[sample][word][0],
                           *high = packer->bits[sample][word][1];
            for (size_t group = 0; packer->uses_word[sample][word] && group < groups; group++) {
                const unsigned value = values[group * step];
                words[group * group_words + word] |=
                    low[value & TABLE_MASK] | high[value >> PACK_TABLE_BITS & TABLE_MASK];
            }
        }
    }
}
