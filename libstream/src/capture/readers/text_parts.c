#include "capture/readers/text_parts.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "capture/words.h"

enum { MAX_THREADS = 8, MAX_WORDS = PART_BYTES / 2 + 4 };

/* The length of the whole lines, or failing that the whole words, that text starts with. */
static size_t whole_length(const TextParts *parts, const char *text, size_t size)
{
    size_t length = size;
    /* A CR at the very end may be half of a CRLF. */
    length -= size == PART_BYTES && text[size - 1] == '\r';
    while (length && !advs_is_line_end(text[length - 1]))
        length--;
    if (length || !parts->cut_at_spaces)
        return length;
    for (length = size; length && !advs_is_space(text[length - 1]);)
        length--;
    return length;
}

static AdvsStatus load_part(void *owner, int slot, AdvsError *error)
{
    TextParts *parts = owner;
    TextPart *part = &parts->parts[slot];
    if (!part->buffer) {
        part->slot = slot;
        part->buffer = malloc(2 * (PART_BYTES + PART_PADDING));
        part->words = malloc(MAX_WORDS * sizeof(uint64_t));
        part->times = malloc(MAX_WORDS * sizeof(uint64_t));
    }
    if (!part->buffer || !part->words || !part->times)
        return FAIL_MEMORY(error);
    if (!parts->filling && parts->carried.size)
        memcpy(part->buffer, parts->carried.at, parts->carried.size);
    if (!parts->filling)
        parts->filled = parts->carried.size;
    parts->filling = true;
    const AdvsStatus status = advs_source_fill(parts->input->source, (uint8_t *)part->buffer,
                                               PART_BYTES, &parts->filled, error);
    if (status != ADVS_OK && (status != ADVS_END || !parts->filled))
        return status;
    parts->filling = false;

    size_t length = whole_length(parts, part->buffer, parts->filled);
    part->unfinished = !length;
    if (!length && status == ADVS_OK)
        return FAIL(error, ADVS_ERR_INPUT,
                    "the line at byte %" PRIu64 " is longer than %d KiB; export fewer signals",
                    parts->input->source->offset - PART_BYTES, PART_BYTES >> 10);
    length = length ? length : parts->filled;
    char *spare = part->buffer + PART_BYTES + PART_PADDING;
    parts->carried = (Text){spare, parts->filled - length};
    memcpy(spare, part->buffer + length, parts->carried.size);
    memset(part->buffer + length, '\n', PART_PADDING - 1);
    part->buffer[length + PART_PADDING - 1] = '\0';
    part->text = (Text){part->buffer, length};
    return ADVS_OK;
}

static void parse_part(void *owner, int slot)
{
    TextParts *parts = owner;
    TextPart *part = &parts->parts[slot];
    part->count = part->assignments.count = 0;
    part->fault = NULL;
    part->line_count = advs_count_lines(part->text);
    parts->parse(parts->context, part);
}

void advs_text_parts_start(TextParts *parts)
{
    parts->pipeline = (Pipeline){parts, load_part, parse_part};
    advs_pipeline_start(&parts->pipeline,
                        MIN(advs_thread_count(parts->input->options), MAX_THREADS), 4);
}

void advs_text_parts_stop(TextParts *parts)
{
    advs_pipeline_stop(&parts->pipeline);
    for (int i = 0; i < MAX_SLOTS; i++) {
        free(parts->parts[i].buffer);
        free(parts->parts[i].words);
        free(parts->parts[i].times);
        free(parts->parts[i].assignments.list);
    }
}

AdvsStatus advs_text_parts_next(TextParts *parts, TextPart **part, AdvsError *error)
{
    const TextPart *latest = parts->latest;
    if (latest && latest->fault && latest->unfinished) {
        parts->input->cut = true;
        return ADVS_END;
    }
    if (latest && latest->fault) {
        const Text before = {latest->text.at, (size_t)(latest->fault - latest->text.at)};
        return FAIL(error, ADVS_ERR_INPUT, "line %" PRIu64 ": %s",
                    parts->line + advs_count_lines(before) + 1, latest->complaint);
    }
    if (latest)
        parts->line += latest->line_count;
    parts->latest = NULL;
    parts->given = 0;
    int slot;
    TRY(advs_pipeline_next(&parts->pipeline, &slot, error));
    *part = parts->latest = &parts->parts[slot];
    return (*part)->assignments.out_of_memory ? FAIL_MEMORY(error) : ADVS_OK;
}

bool advs_part_fault(TextPart *part, const char *at, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    vsnprintf(part->complaint, sizeof(part->complaint), format, args);
    va_end(args);
    part->fault = at;
    return false;
}

Block advs_text_parts_take_words(TextParts *parts)
{
    const TextPart *part = parts->latest;
    const uint64_t *marks = part->times + parts->given;
    size_t count = 1;
    while (parts->given + count < part->count && !marks[count])
        count++;
    Block block = advs_packed_block(part->words + parts->given, NULL, count,
                                    parts->input->selection.word_bytes);
    block.after_gap = parts->any_given && *marks && *marks - 1 != parts->address;
    parts->address = (*marks && *marks != MARK_GAP ? *marks - 1 : parts->address) + count;
    parts->given += count;
    parts->any_given = true;
    return block;
}
