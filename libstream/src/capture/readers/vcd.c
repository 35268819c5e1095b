/* The values of a VCD. Each part is parsed not knowing the levels that it starts with, and those
 * are filled in afterwards. */
#include <stdlib.h>

#include "capture/readers/vcd_header.h"
#include "capture/readers/vcd_values.h"
#include "capture/words.h"

typedef struct Vcd {
    VcdHeader header;
    VcdParser parser;
    TextParts parts;
    VcdProgress progress[MAX_SLOTS];
    VcdUnfinished unfinished;
    char *kept_value;
    uint64_t word, time; /* the latest, which may yet change */
    bool has_time, ended;
} Vcd;

static void parse_part(void *context, TextPart *part)
{
    Vcd *vcd = context;
    vcd->progress[part->slot] = (VcdProgress){0};
    advs_parse_vcd_values(&vcd->parser, part, &vcd->progress[part->slot]);
}

/* Parses the part again if the one before ended in the middle of something. */
static AdvsStatus continue_unfinished(Vcd *vcd, TextPart *part, AdvsError *error)
{
    VcdProgress *progress = &vcd->progress[part->slot];
    if (vcd->unfinished.in_comment || vcd->unfinished.needs_id) {
        *progress = (VcdProgress){vcd->unfinished};
        part->fault = NULL;
        part->assignments.count = 0;
        advs_parse_vcd_values(&vcd->parser, part, progress);
    }
    vcd->unfinished = progress->unfinished;
    Text *value = &vcd->unfinished.value;
    if (!vcd->unfinished.needs_id || !value->size)
        return ADVS_OK;
    if (!vcd->kept_value)
        vcd->kept_value = calloc(PART_BYTES + PART_PADDING, 1);
    if (!vcd->kept_value)
        return FAIL_MEMORY(error);
    value->at = memmove(vcd->kept_value, value->at, value->size);
    return ADVS_OK;
}

/* The next part whose times follow on from those before. */
static AdvsStatus next_part(Input *input, TextPart **part, AdvsError *error)
{
    Vcd *vcd = input->state;
    for (;;) {
        const AdvsStatus status = advs_text_parts_next(&vcd->parts, part, error);
        if (status == ADVS_END && vcd->has_time)
            input->cut |= vcd->unfinished.needs_id || vcd->unfinished.in_comment;
        TRY(status);
        TRY(continue_unfinished(vcd, *part, error));
        const VcdProgress *progress = &vcd->progress[(*part)->slot];
        if (!progress->first_time_at || progress->first_time >= vcd->time)
            return ADVS_OK;
        advs_part_fault(*part, progress->first_time_at, "time goes backwards; write the VCD again");
    }
}

/* Gives the part's finished words, of which there may be none. */
static Block join_part(Vcd *vcd, TextPart *part, int word_bytes)
{
    const VcdProgress *progress = &vcd->progress[part->slot];
    for (uint64_t high = vcd->word; high; high &= high - 1) {
        const int bit = __builtin_ctzll(high);
        const size_t end = progress->unknown >> bit & 1 ? part->count : progress->first_known[bit];
        for (size_t i = 0; i < end; i++)
            part->words[i] |= UINT64_C(1) << bit;
    }
    part->times[0] = vcd->time;
    size_t first = 0;
    if (progress->first_time_at && !vcd->has_time) {
        part->times[0] = progress->first_time;
        vcd->has_time = true;
    }
    if (part->count > 1 && part->times[0] == part->times[1])
        first = 1;
    vcd->word = part->words[part->count - 1];
    vcd->time = part->times[part->count - 1];
    return advs_packed_block(part->words + first, part->times + first, part->count - 1 - first,
                             word_bytes);
}

static AdvsStatus read_vcd(Input *input, Block *block, AdvsError *error)
{
    Vcd *vcd = input->state;
    do {
        TextPart *part;
        const AdvsStatus status = next_part(input, &part, error);
        if (status == ADVS_END && vcd->has_time && !vcd->ended) {
            vcd->ended = true;
            *block = advs_packed_block(&vcd->word, &vcd->time, 1, input->selection.word_bytes);
            return ADVS_OK;
        }
        TRY(status);
        *block = join_part(vcd, part, input->selection.word_bytes);
    } while (!block->count);
    return ADVS_OK;
}

static AdvsStatus list_vcd(Input *input, AdvsError *error)
{
    Vcd *vcd = input->state;
    TextPart *part;
    TRY(next_part(input, &part, error));
    const VcdProgress *progress = &vcd->progress[part->slot];
    if (progress->first_time_at && !vcd->has_time) {
        advs_log_advance(input->log, progress->first_time);
        vcd->has_time = true;
    }
    for (size_t i = 0; i < part->assignments.count; i++) {
        const Change *assigned = &part->assignments.list[i];
        if (assigned->position > input->log->position)
            advs_log_advance(input->log, assigned->position);
        advs_log_assign(input->log, assigned->field, assigned->part, assigned->value);
    }
    if (progress->first_time_at) {
        vcd->time = part->times[part->count - 1];
        advs_log_advance(input->log, vcd->time);
    }
    return part->assignments.out_of_memory ? FAIL_MEMORY(error) : ADVS_OK;
}

static AdvsStatus open_vcd(Input *input, AdvsError *error)
{
    return advs_read_vcd_header(&((Vcd *)input->state)->header, input, error);
}

static AdvsStatus select_vcd(Input *input, AdvsError *error)
{
    Vcd *vcd = input->state;
    TRY(advs_vcd_parser_init(&vcd->parser, &vcd->header, input, error));
    vcd->parts = (TextParts){input, parse_part, vcd, true, vcd->header.line};
    advs_text_parts_start(&vcd->parts);
    return ADVS_OK;
}

static void close_vcd(Input *input)
{
    Vcd *vcd = input->state;
    advs_text_parts_stop(&vcd->parts);
    free(vcd->parser.table);
    free(vcd->header.ids);
    free(vcd->kept_value);
}

const Reader advs_vcd_reader = {"vcd",      IN_TEXT,  sizeof(Vcd), open_vcd,
                                select_vcd, read_vcd, close_vcd,   list_vcd};
