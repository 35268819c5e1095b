/* The first log of a SignalTap .stp file: XML with a character for each pin of each sample. */
#include <expat.h>
#include <stdlib.h>

#include "capture/readers/reader.h"
#include "capture/words.h"

enum { FEED_BYTES = 1 << 15, MAX_DEPTH = 64, MAX_MARKUP = 1 << 20 };

typedef enum Place { BEFORE_LOG, IN_PIN_LIST, IN_LOG, IN_DATA, AFTER_DATA } Place;

typedef struct SignalTap {
    XML_Parser parser;
    Channels *channels;
    Place place;
    int depth;
    bool ended;
    size_t since_progress; /* bytes fed since the parser last had something to say */
    AdvsStatus failure;
    AdvsError error;

    char *levels; /* not yet made into words */
    size_t level_count, level_capacity, used;
    uint64_t words[FEED_BYTES];
} SignalTap;

/* Expat 2.9 added this function, and deprecated the older one. */
#if XML_MAJOR_VERSION == 2 && XML_MINOR_VERSION < 9
#define XML_GetCurrentLineNumber64 XML_GetCurrentLineNumber
#endif

static void refuse(SignalTap *tap, const char *reason)
{
    if (!tap->failure && tap->place != AFTER_DATA)
        tap->failure = FAIL(&tap->error, ADVS_ERR_INPUT, "line %lu: %s; save the .stp file again",
                            (unsigned long)XML_GetCurrentLineNumber64(tap->parser), reason);
    XML_StopParser(tap->parser, XML_FALSE);
}

static void add_pin(SignalTap *tap, const char **attributes)
{
    for (; *attributes && !tap->failure; attributes += 2) {
        if (strcmp(attributes[0], "name") == 0)
            tap->failure = advs_channels_add(tap->channels, attributes[1], strlen(attributes[1]),
                                             (uint32_t)tap->channels->count, 0, &tap->error);
    }
}

static void on_start(void *opaque, const char *name, const char **attributes)
{
    SignalTap *tap = opaque;
    tap->since_progress = 0;
    if (++tap->depth > MAX_DEPTH) {
        refuse(tap, "the XML nests more than 64 deep");
    } else if (tap->place == BEFORE_LOG && strcmp(name, "data_input_vec") == 0) {
        advs_channels_clear(tap->channels);
        tap->place = IN_PIN_LIST;
    } else if (tap->place == IN_PIN_LIST && strcmp(name, "wire") == 0) {
        add_pin(tap, attributes);
    } else if (tap->place == BEFORE_LOG && strcmp(name, "log") == 0) {
        tap->place = IN_LOG;
    } else if (tap->place == IN_LOG && strcmp(name, "data") == 0) {
        tap->place = IN_DATA;
    }
}

static void on_end(void *opaque, const char *name)
{
    SignalTap *tap = opaque;
    tap->depth--;
    tap->since_progress = 0;
    if (tap->place == IN_DATA)
        tap->place = tap->level_capacity ? AFTER_DATA : IN_LOG;
    else if (tap->place != AFTER_DATA && (!strcmp(name, "data_input_vec") || !strcmp(name, "log")))
        tap->place = BEFORE_LOG;
}

static void on_text(void *opaque, const char *text, int length)
{
    SignalTap *tap = opaque;
    tap->since_progress = 0;
    const Text levels = advs_trim((Text){text, (size_t)length});
    if (tap->place != IN_DATA || !levels.size || tap->failure)
        return;
    if (!advs_reserve(&tap->levels, &tap->level_capacity, tap->level_count + levels.size, 1)) {
        tap->failure = FAIL_MEMORY(&tap->error);
        return;
    }
    for (size_t i = 0; i < levels.size; i++) {
        if ((levels.at[i] | 1) != '1' && advs_lower(levels.at[i]) != 'x') {
            refuse(tap, "the log holds something other than 0 and 1");
            return;
        }
        tap->levels[tap->level_count++] = levels.at[i];
    }
}

/* Entities could expand without limit, and SignalTap writes none. */
static void on_doctype(void *opaque, const char *name, const char *system, const char *public,
                       int subset)
{
    (void)name, (void)system, (void)public;
    if (subset)
        refuse(opaque, "the XML declares entities");
}

static AdvsStatus feed(Input *input, AdvsError *error)
{
    SignalTap *tap = input->state;
    Span span;
    if (tap->failure)
        return FAIL(error, tap->failure, "%s", tap->error.message);
    if (tap->place == AFTER_DATA)
        return ADVS_END;
    const AdvsStatus status = advs_source_peek(input->source, FEED_BYTES, &span, error);
    if (status == ADVS_END && !tap->ended) {
        /* After a long tag, expat 2.6 puts off parsing until there is twice as much, or no more. */
        tap->ended = true;
        XML_Parse(tap->parser, NULL, 0, XML_TRUE);
        return ADVS_OK;
    }
    TRY(status);
    span.size = MIN(span.size, FEED_BYTES);
    advs_source_skip(input->source, span.size);
    tap->since_progress += span.size;
    const bool parsed =
        XML_Parse(tap->parser, (const char *)span.data, (int)span.size, XML_FALSE) == XML_STATUS_OK;
    if (!parsed && XML_GetErrorCode(tap->parser) == XML_ERROR_NO_MEMORY)
        tap->failure = FAIL_MEMORY(&tap->error);
    else if (!parsed)
        refuse(tap, XML_ErrorString(XML_GetErrorCode(tap->parser)));
    else if (tap->since_progress > MAX_MARKUP)
        refuse(tap, "an XML tag is longer than 1 MiB");
    return ADVS_OK;
}

static AdvsStatus open_stp(Input *input, AdvsError *error)
{
    SignalTap *tap = input->state;
    if (!tap->parser) {
        /* UTF-16 has been decoded already, and this encoding takes any byte. */
        tap->parser = XML_ParserCreate("ISO-8859-1");
        if (!tap->parser)
            return FAIL_MEMORY(error);
        tap->channels = &input->header.channels;
        input->header.on_chip = true;
        XML_SetUserData(tap->parser, tap);
        XML_SetElementHandler(tap->parser, on_start, on_end);
        XML_SetCharacterDataHandler(tap->parser, on_text);
        XML_SetStartDoctypeDeclHandler(tap->parser, on_doctype);
    }
    while (!tap->level_count) {
        const AdvsStatus status = feed(input, error);
        if (status == ADVS_END)
            return FAIL(error, ADVS_ERR_INPUT,
                        "the .stp file holds no samples; run an acquisition with Data Log ticked "
                        "and save it, or use File > Export as CSV");
        TRY(status);
    }
    return ADVS_OK;
}

/* Feeds the parser until there is a whole sample. */
static AdvsStatus await_sample(Input *input, AdvsError *error)
{
    SignalTap *tap = input->state;
    const size_t pins = tap->channels->count;
    while (tap->level_count - tap->used < pins) {
        tap->level_count -= tap->used;
        memmove(tap->levels, tap->levels + tap->used, tap->level_count);
        tap->used = 0;
        const AdvsStatus status = feed(input, error);
        input->cut = status == ADVS_END && (tap->place != AFTER_DATA || tap->level_count);
        TRY(status);
    }
    return ADVS_OK;
}

static AdvsStatus list_stp(Input *input, AdvsError *error)
{
    SignalTap *tap = input->state;
    ChangeLog *log = input->log;
    const size_t pins = tap->channels->count;
    TRY(await_sample(input, error));
    advs_log_advance(log, 0);
    for (; tap->level_count - tap->used >= pins; tap->used += pins) {
        for (uint32_t pin = 0; pin < pins; pin++)
            advs_log_assign(log, pin, 0, tap->levels[tap->used + pin] == '1');
        advs_log_advance(log, log->position + 1);
    }
    return ADVS_OK;
}

static AdvsStatus read_stp(Input *input, Block *block, AdvsError *error)
{
    SignalTap *tap = input->state;
    const size_t pins = tap->channels->count;
    TRY(await_sample(input, error));
    const size_t count = MIN((tap->level_count - tap->used) / pins, ARRAY_SIZE(tap->words));
    memset(tap->words, 0, count * sizeof(uint64_t));
    for (int place = 0; place < input->selection.wanted.count; place++) {
        const char *levels = tap->levels + tap->used + advs_selected_channel(input, place)->field;
        for (size_t i = 0; i < count; i++)
            tap->words[i] |= (uint64_t)(levels[i * pins] == '1') << place;
    }
    tap->used += count * pins;
    *block = advs_packed_block(tap->words, NULL, count, input->selection.word_bytes);
    return ADVS_OK;
}

static void close_stp(Input *input)
{
    SignalTap *tap = input->state;
    XML_ParserFree(tap->parser);
    free(tap->levels);
}

const Reader advs_stp_reader = {"stp", IN_TEXT,  sizeof(SignalTap), open_stp,
                                NULL,  read_stp, close_stp,         list_stp};
