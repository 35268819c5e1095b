#include "capture/readers/fst/hierarchy.h"

#include "capture/readers/dump_names.h"

enum {
    BLOCK_HEADER = 9,
    MAX_VARIABLES = 4 * MAX_CAPTURE_CHANNELS, /* reals and strings count too */
    MAX_ENTRIES = 8 * MAX_VARIABLES,
    MAX_TEXT = 1 << 24,
    MAX_BYTES = 1 << 28,
};

typedef enum Tag {
    TAG_REAL = 3,
    TAG_REAL_PARAMETER = 4,
    TAG_PORT = 18, /* of an extended VCD, which has letters for strengths and directions */
    TAG_REAL_TIME = 20,
    TAG_STRING = 21,
    TAG_SHORT_REAL = 29,
    TAG_LAST_VARIABLE = TAG_SHORT_REAL,
    TAG_ATTRIBUTE = 252,
    TAG_ATTRIBUTE_END = 253,
    TAG_SCOPE = 254,
    TAG_SCOPE_END = 255,
} Tag;

typedef struct Declarations {
    FstStream stream;
    FstVariables *variables;
    CaptureHeader *header;
    Scopes scopes;
    char text[2 * MAX_NAME_LENGTH];
} Declarations;

bool advs_fst_next_block(FstFile *file, FstBlock *block)
{
    if (file->size - block->end < BLOCK_HEADER)
        return false;
    file->block_offset = block->end;
    const uint64_t length = advs_fst_number_at(file, block->end + 1, 8);
    if (length < 8 || length >= file->size - block->end)
        return false;
    *block = (FstBlock){(FstBlockType)advs_fst_number_at(file, block->end, 1),
                        block->end + BLOCK_HEADER, block->end + 1 + length};
    return true;
}

/* The start of the next string. It lasts until the next call. */
static Text take_text(Declarations *from)
{
    size_t size = 0;
    for (unsigned c; size < MAX_TEXT && (c = advs_fst_byte(&from->stream)); size++) {
        if (size < sizeof(from->text))
            from->text[size] = (char)c;
    }
    return (Text){from->text, MIN(size, sizeof(from->text))};
}

static AdvsStatus read_variable(Declarations *from, Tag tag, AdvsError *error)
{
    FstVariables *variables = from->variables;
    const bool real = tag == TAG_REAL || tag == TAG_REAL_PARAMETER || tag == TAG_REAL_TIME ||
                      tag == TAG_SHORT_REAL;
    advs_fst_byte(&from->stream); /* its direction */
    const Text name = take_text(from);
    const uint64_t stated_size = advs_fst_varint(&from->stream, NULL);
    const uint64_t size = real ? sizeof(double) : tag == TAG_STRING ? 0 : stated_size;
    uint64_t number = advs_fst_varint(&from->stream, NULL); /* from 1; 0 for a new variable */
    if (number > variables->count || size > MAX_TEXT)
        advs_fst_damaged(from->stream.file);
    TRY(advs_fst_status(from->stream.file, error));
    if (!number) {
        if (!advs_reserve(&variables->sizes, &variables->capacity, variables->count + 1,
                          sizeof(uint32_t)))
            return FAIL_MEMORY(error);
        variables->sizes[variables->count++] = (uint32_t)size;
        number = variables->count;
    }
    const uint32_t width = variables->sizes[number - 1];
    if (real || tag == TAG_PORT || !size || !width)
        return ADVS_OK;
    return advs_declare_variable(from->header, &from->scopes, name, width, (uint32_t)number - 1,
                                 error);
}

static AdvsStatus read_entry(Declarations *from, AdvsError *error)
{
    FstStream *stream = &from->stream;
    const Tag tag = (Tag)advs_fst_byte(stream);
    if (tag <= TAG_LAST_VARIABLE)
        return read_variable(from, tag, error);
    if (tag == TAG_SCOPE) {
        advs_fst_byte(stream); /* its kind */
        TRY(advs_enter_scope(&from->scopes, take_text(from), error));
        take_text(from); /* its module */
    } else if (tag == TAG_SCOPE_END) {
        advs_leave_scope(&from->scopes);
    } else if (tag == TAG_ATTRIBUTE) {
        const unsigned kind = advs_fst_byte(stream), subkind = advs_fst_byte(stream);
        const Text text = take_text(from);
        if (!kind && !subkind)
            advs_read_dump_comment(from->header, text);
        advs_fst_varint(stream, NULL);
    } else if (tag != TAG_ATTRIBUTE_END) {
        advs_fst_damaged(stream->file);
    }
    return advs_fst_status(stream->file, error);
}

static void open_hierarchy(FstStream *stream, FstFile *file, FstBlock block)
{
    const uint64_t size = advs_fst_number_at(file, block.start, 8);
    const bool twice = block.type == FST_HIERARCHY_LZ4_TWICE;
    FstRange range = {block.start + 8, 0, size,
                      block.type == FST_HIERARCHY_GZIP ? FST_GZIP : FST_LZ4};
    if (size > MAX_BYTES && !file->failure)
        file->failure = FAIL(&file->error, ADVS_ERR_INPUT,
                             "the FST file's declarations take more than %d MiB; dump only the "
                             "signals that you need",
                             MAX_BYTES >> 20);
    if (twice)
        range.size = advs_fst_varint_at(file, &range.offset);
    range.packed_size = block.end - range.offset;
    advs_fst_open(stream, file, range);
    if (twice)
        advs_fst_unpack_again(stream, size);
}

AdvsStatus advs_read_fst_hierarchy(FstVariables *variables, CaptureHeader *header, FstFile *file,
                                   AdvsError *error)
{
    FstBlock block = {0};
    while (block.type != FST_HIERARCHY_GZIP && block.type != FST_HIERARCHY_LZ4 &&
           block.type != FST_HIERARCHY_LZ4_TWICE) {
        if (advs_fst_next_block(file, &block))
            continue;
        TRY(advs_fst_status(file, error));
        return FAIL(error, ADVS_ERR_INPUT,
                    "the FST file is cut short before the names of its signals, which come last; "
                    "copy it again, or let the simulation finish and close it");
    }
    Declarations from = {.variables = variables, .header = header};
    open_hierarchy(&from.stream, file, block);
    AdvsStatus status = ADVS_OK;
    for (size_t entries = 0; status == ADVS_OK && advs_fst_has_more(&from.stream); entries++) {
        status = entries < MAX_ENTRIES && variables->count < MAX_VARIABLES
                     ? read_entry(&from, error)
                     : FAIL(error, ADVS_ERR_INPUT,
                            "the FST file has more than %d variables or %d declarations; dump only "
                            "the signals that you need",
                            MAX_VARIABLES, MAX_ENTRIES);
    }
    advs_fst_close(&from.stream);
    TRY(status);
    return advs_fst_status(file, error);
}
