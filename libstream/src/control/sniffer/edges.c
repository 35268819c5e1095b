#include "control/sniffer/edges.h"

#include "capture/words.h"

void advs_scanner_init(EdgeScanner *scanner, Bus *bus, const Wiring *wiring, const Signal *signals,
                       int count, CpuLevel level)
{
    scanner->bus = bus;
    scanner->line_count = count;
    advs_sampling_kernels(&scanner->kernels, level);
    for (int line = 0; line < count; line++) {
        scanner->bit[line] = wiring->bit[signals[line]];
        scanner->inverted |= (unsigned)wiring->inverted[signals[line]] << line;
    }
}

static Scanned look_at(const EdgeScanner *scanner, ScanKind kind, size_t index)
{
    const uint64_t word = advs_block_word(&scanner->block, index);
    unsigned levels = scanner->inverted;
    for (int line = 0; line < scanner->line_count; line++)
        levels ^= (unsigned)(word >> scanner->bit[line] & 1) << line;
    return (Scanned){kind, advs_block_position(&scanner->block, index), levels};
}

/* Lists the changes in the block's next whole groups. Of a last, short group it lists every word.
 */
static void search(EdgeScanner *scanner)
{
    const Block *block = &scanner->block;
    const size_t groups = MIN(block->count / SAMPLE_GROUP, SCANNED_GROUPS);
    uint64_t levels[SCANNED_GROUPS], changes[SCANNED_GROUPS] = {0};
    for (int line = 0; groups && line < scanner->line_count; line++) {
        scanner->kernels.take_bit(levels, block->data, groups, block->word_bytes,
                                  scanner->bit[line]);
        uint64_t carry = (scanner->last.levels ^ scanner->inverted) >> line & 1;
        for (size_t i = 0; i < groups; carry = levels[i++] >> (SAMPLE_GROUP - 1))
            changes[i] |= levels[i] ^ (levels[i] << 1 | carry);
    }
    if (!groups)
        changes[0] = advs_low_bits((int)block->count);
    scanner->scanned = groups ? groups * SAMPLE_GROUP : block->count;
    scanner->found = scanner->kernels.list_bits(scanner->places, changes, MAX(groups, 1), 0);
    scanner->next = 0;
}

static bool take_change(EdgeScanner *scanner)
{
    while (scanner->next < scanner->found) {
        const Scanned now = look_at(scanner, SCAN_CHANGE, scanner->places[scanner->next++]);
        if (now.levels != scanner->last.levels) {
            scanner->last = now;
            return true;
        }
    }
    return false;
}

/* Moves past what has been searched, to another block if need be. */
static AdvsStatus advance(EdgeScanner *scanner, AdvsError *error)
{
    Block *block = &scanner->block;
    if (scanner->scanned) {
        scanner->last.position = advs_block_position(block, scanner->scanned - 1);
        advs_block_advance(block, scanner->scanned);
        scanner->scanned = 0;
    }
    if (block->count || scanner->ended)
        return ADVS_OK;
    Block next;
    const AdvsStatus status = advs_bus_read(scanner->bus, &next, error);
    scanner->ended = status == ADVS_END;
    if (status == ADVS_OK)
        *block = next;
    return scanner->ended ? ADVS_OK : status;
}

AdvsStatus advs_scanner_read(EdgeScanner *scanner, Scanned *scanned, AdvsError *error)
{
    while (!take_change(scanner)) {
        TRY(advance(scanner, error));
        if (scanner->running && (scanner->ended || scanner->block.after_gap)) {
            scanner->running = false;
            scanner->last.kind = SCAN_BREAK;
            break;
        }
        if (scanner->ended)
            return ADVS_END;
        if (!scanner->running) {
            scanner->running = true;
            scanner->block.after_gap = false;
            scanner->last = look_at(scanner, SCAN_BEGIN, 0);
            break;
        }
        search(scanner);
    }
    *scanned = scanner->last;
    return ADVS_OK;
}
