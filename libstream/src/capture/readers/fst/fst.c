/* GTKWave's FST dumps. Only the chains of the wanted variables are unpacked, and they are merged
 * by filing each under the time of its next change. */
#include <math.h>
#include <stdlib.h>

#include "capture/readers/dump_names.h"
#include "capture/readers/fst/section.h"
#include "capture/readers/picks.h"
#include "capture/words.h"

enum {
    TIME_UNIT_AT = 73,
    FINEST_TIME_UNIT = -21,
    BATCH = 4096,
    LIST_BATCH = 1 << 16,
    CALENDAR = 4096, /* times for which chains are filed at once */
    MAX_CHAIN_MEMORY = 768 << 20,
};

/* A variable that is read. */
typedef struct Wanted Wanted;
struct Wanted {
    uint32_t field, width;
    const FieldPicks *picks; /* NULL when changes are listed */
    Wanted *twin;            /* the next that changes just as it does in this section */

    FstStream chain;  /* only the first of twins has one */
    uint64_t index;   /* of the time of its next change */
    unsigned code;    /* the bits that came with that */
    Wanted *next_due; /* in the same list */
};

typedef struct Fst {
    FstFile file;
    FstVariables variables;
    FstChainPlace *places;
    Wanted **readers; /* for each variable that owns a chain, the first that reads it */
    Picks picks;
    Wanted *wanted; /* in rising order of field */
    size_t wanted_count;
    ChangeLog *log;
    ChangeList parts;
    char *digits;

    FstBlock block;
    FstSection section;
    FstStream times;
    uint64_t index, section_time;
    Wanted *due[CALENDAR], *due_later;

    bool started, ended;
    uint64_t time, word; /* the latest, which may yet change */
    uint64_t kept_word;
    bool any_kept;
    size_t count;
    uint64_t words[BATCH], positions[BATCH];
} Fst;

static inline void set_value(Fst *fst, const Wanted *wanted, uint64_t value)
{
    if (wanted->picks)
        fst->word = (fst->word & ~wanted->picks->mask) | advs_pick_bits(wanted->picks, value);
    else
        advs_log_assign(fst->log, wanted->field, 0, value);
}

static void set_digits(Fst *fst, const Wanted *wanted, Text digits)
{
    if (wanted->picks) {
        fst->word = (fst->word & ~wanted->picks->mask) | advs_pick_digits(wanted->picks, digits, 1);
        return;
    }
    fst->parts.count = 0;
    advs_append_digits(&fst->parts, fst->log, (Change){.field = wanted->field}, digits, 1);
    for (size_t i = 0; i < fst->parts.count; i++)
        advs_log_assign(fst->log, wanted->field, fst->parts.list[i].part, fst->parts.list[i].value);
}

/* Reads the value of the change that is due. Gives true for a value, false for digits. */
static inline bool take_value(Fst *fst, Wanted *first, uint64_t *value, Text *digits)
{
    const size_t width = first->width;
    if (width == 1) {
        *value = first->code >> 1 & 1;
        *digits = (Text){&"xzhuwl-?"[first->code >> 1 & 7], 1};
        return !(first->code & 1);
    }
    const size_t size = first->code & 1 ? width : (width + 7) / 8;
    const uint8_t *bytes = advs_fst_take(&first->chain, size);
    *value = 0;
    *digits = (Text){first->code & 1 ? (const char *)bytes : fst->digits, width};
    if (!bytes || first->code & 1)
        return !bytes;
    if (width > 64) {
        for (size_t i = 0; i < width; i++)
            fst->digits[i] = (char)('0' + (bytes[i / 8] >> (7 - i % 8) & 1));
        return false;
    }
    for (size_t i = 0; i < size; i++)
        *value = *value << 8 | bytes[i];
    *value >>= 8 * size - width;
    return true;
}

/* Finds the time of the chain's next change. False if it has none. */
static inline bool take_step(Fst *fst, Wanted *first)
{
    if (!advs_fst_has_more(&first->chain) || fst->file.failure)
        return false;
    const uint64_t code = advs_fst_varint(&first->chain, NULL);
    const uint64_t step = code >> (first->width > 1 ? 1 : code & 1 ? 4 : 2);
    first->code = code & 15;
    if (step >= fst->section.time_count - first->index) {
        advs_fst_damaged(&fst->file);
        return false;
    }
    first->index += step;
    return true;
}

static inline void file_under_time(Fst *fst, Wanted *first)
{
    Wanted **list =
        first->index - fst->index < CALENDAR ? &fst->due[first->index % CALENDAR] : &fst->due_later;
    first->next_due = *list;
    *list = first;
}

/* Makes the changes of the present time. */
static void make_changes(Fst *fst)
{
    if (fst->index % CALENDAR == 0) {
        Wanted *later = fst->due_later;
        fst->due_later = NULL;
        for (Wanted *next; later; later = next) {
            next = later->next_due;
            file_under_time(fst, later);
        }
    }
    Wanted *first = fst->due[fst->index % CALENDAR];
    fst->due[fst->index % CALENDAR] = NULL;
    for (Wanted *next; first; first = next) {
        next = first->next_due;
        bool more;
        do {
            uint64_t value;
            Text digits;
            const bool plain = take_value(fst, first, &value, &digits);
            for (const Wanted *wanted = first; wanted; wanted = wanted->twin) {
                if (plain)
                    set_value(fst, wanted, value);
                else
                    set_digits(fst, wanted, digits);
            }
            more = take_step(fst, first);
        } while (more && first->index == fst->index);
        if (more)
            file_under_time(fst, first);
    }
}

static void keep_word(Fst *fst)
{
    fst->words[fst->count] = fst->kept_word = fst->word;
    fst->positions[fst->count++] = fst->time;
    fst->any_kept = true;
}

static inline void move_to(Fst *fst, uint64_t time)
{
    if (time > MAX_DUMP_TIME || time < fst->time) {
        advs_fst_damaged(&fst->file);
        return;
    }
    if (fst->log)
        advs_log_advance(fst->log, time);
    else if (fst->started && time > fst->time && (fst->word != fst->kept_word || !fst->any_kept))
        keep_word(fst);
    fst->started = true;
    fst->time = time;
}

static void read_first_values(Fst *fst)
{
    FstStream values;
    const Wanted *wanted = fst->wanted, *end = wanted + fst->wanted_count;
    advs_fst_open(&values, &fst->file, fst->section.first_values);
    for (uint32_t field = 0; field < fst->section.first_value_count && wanted < end; field++) {
        const uint8_t *digits = advs_fst_take(&values, fst->variables.sizes[field]);
        if (!digits)
            break;
        if (wanted->field == field) {
            set_digits(fst, wanted, (Text){(const char *)digits, wanted->width});
            wanted++;
        }
    }
    advs_fst_close(&values);
    move_to(fst, fst->section.start_time);
}

static void close_section(Fst *fst)
{
    for (size_t i = 0; i < fst->wanted_count; i++)
        advs_fst_close(&fst->wanted[i].chain);
    advs_fst_close(&fst->times);
}

static void open_chains(Fst *fst)
{
    size_t memory = 0;
    memset(fst->readers, 0, fst->variables.count * sizeof(Wanted *));
    for (size_t i = 0; i < fst->wanted_count && !fst->file.failure; i++) {
        Wanted *wanted = &fst->wanted[i];
        const FstChainPlace place = fst->places[wanted->field];
        Wanted *first = fst->readers[place.owner];
        wanted->twin = NULL;
        if (!place.offset)
            continue;
        if (first && first->width == wanted->width) {
            wanted->twin = first->twin;
            first->twin = wanted;
            continue;
        }
        fst->readers[place.owner] = wanted;
        const FstRange range = advs_fst_chain_range(&fst->file, &fst->section, place);
        memory += advs_fst_stream_memory(range.size);
        if (memory > MAX_CHAIN_MEMORY)
            fst->file.failure = FAIL(&fst->file.error, ADVS_ERR_INPUT,
                                     "the FST file's busy signals take more than %d MiB to read "
                                     "all at once; dump fewer, or name the bus with `pins`",
                                     MAX_CHAIN_MEMORY >> 20);
        advs_fst_open(&wanted->chain, &fst->file, range);
        wanted->index = 0;
        if (take_step(fst, wanted))
            file_under_time(fst, wanted);
    }
}

/* False if there is no other. */
static bool open_section(Input *input)
{
    Fst *fst = input->state;
    close_section(fst);
    do {
        if (!advs_fst_next_block(&fst->file, &fst->block))
            return false;
    } while (fst->block.type != FST_VALUES && fst->block.type != FST_VALUES_WITH_ALIASES &&
             fst->block.type != FST_VALUES_WITH_SIGNED_ALIASES);
    fst->section = advs_read_fst_section(&fst->file, fst->block, fst->places, fst->variables.count);
    fst->index = fst->section_time = 0;
    if (!fst->started)
        read_first_values(fst);
    advs_fst_open(&fst->times, &fst->file, fst->section.times);
    open_chains(fst);
    input->file_progress = fst->block.end;
    return true;
}

/* Goes through a batch of times. What comes before a failure is given first. */
static AdvsStatus advance(Input *input, AdvsError *error)
{
    Fst *fst = input->state;
    TRY(advs_fst_status(&fst->file, error));
    if (fst->ended)
        return ADVS_END;
    fst->count = 0;
    for (int i = 0; i < BATCH - 1 && !fst->file.failure && !fst->ended; i++) {
        if (fst->index == fst->section.time_count) {
            fst->ended = !open_section(input);
            continue;
        }
        fst->section_time += advs_fst_varint(&fst->times, NULL);
        move_to(fst, fst->section_time);
        make_changes(fst);
        fst->index++;
        if (fst->log && fst->log->changes.count >= LIST_BATCH)
            break;
    }
    if (fst->ended && fst->started)
        keep_word(fst);
    return fst->parts.out_of_memory ? FAIL_MEMORY(error) : ADVS_OK;
}

static AdvsStatus read_fst(Input *input, Block *block, AdvsError *error)
{
    Fst *fst = input->state;
    do
        TRY(advance(input, error));
    while (!fst->count);
    *block = advs_packed_block(fst->words, fst->positions, fst->count, input->selection.word_bytes);
    return ADVS_OK;
}

static AdvsStatus open_fst(Input *input, AdvsError *error)
{
    Fst *fst = input->state;
    fst->file = (FstFile){input->file, input->file_size};
    TRY(advs_read_fst_hierarchy(&fst->variables, &input->header, &fst->file, error));
    const int64_t unit = (int64_t)(advs_fst_number_at(&fst->file, TIME_UNIT_AT, 1) ^ 0x80) - 0x80;
    fst->file.block_offset = 0;
    if (unit < FINEST_TIME_UNIT || unit > 2)
        advs_fst_damaged(&fst->file);
    input->header.timed = true;
    input->header.step_rate = pow(10, (double)-unit);
    return advs_fst_status(&fst->file, error);
}

static AdvsStatus select_fst(Input *input, AdvsError *error)
{
    Fst *fst = input->state;
    const size_t count = fst->variables.count;
    fst->log = input->log;
    fst->places = calloc(count, sizeof(*fst->places));
    fst->readers = calloc(count, sizeof(Wanted *));
    fst->wanted = calloc(fst->log ? count : MAX_SELECTED, sizeof(*fst->wanted));
    fst->digits = malloc(MAX_CAPTURE_CHANNELS);
    if (!fst->places || !fst->readers || !fst->wanted || !fst->digits)
        return FAIL_MEMORY(error);
    advs_plan_picks(&fst->picks, input);
    for (int i = 0; i < fst->picks.count; i++) {
        const FieldPicks *picks = &fst->picks.fields[i];
        fst->wanted[fst->wanted_count++] =
            (Wanted){picks->field, fst->variables.sizes[picks->field], picks};
    }
    for (uint32_t field = 0; fst->log && field < fst->log->field_count; field++) {
        if (fst->log->fields[field].width)
            fst->wanted[fst->wanted_count++] = (Wanted){field, fst->variables.sizes[field]};
    }
    return ADVS_OK;
}

static void close_fst(Input *input)
{
    Fst *fst = input->state;
    close_section(fst);
    advs_fst_file_clear(&fst->file);
    free(fst->variables.sizes);
    free(fst->places);
    free(fst->readers);
    free(fst->wanted);
    free(fst->digits);
    free(fst->parts.list);
}

const Reader advs_fst_reader = {"fst",      IN_FILE,  sizeof(Fst), open_fst,
                                select_fst, read_fst, close_fst,   advance};
