#include "capture/readers/vcd_header.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/number.h"

enum { FIRST_LOOK = 256, MAX_SECTION = 1 << 20, TIME_LOOK = 1 << 14, FRACTION_DIGITS = 3 };

#define FAIL_AT(vcd, error, format, ...)                                                           \
    FAIL(error, ADVS_ERR_INPUT, "line %" PRIu64 ": " format, (vcd)->line + 1, __VA_ARGS__)

static AdvsStatus read_timescale(VcdHeader *vcd, Input *input, Text body, AdvsError *error)
{
    char text[32];
    double count = 0;
    body = advs_trim(body);
    snprintf(text, sizeof(text), "%.*s", QUOTED(body));
    const char *unit = advs_scan_real(text, &count);
    const double rate = unit ? advs_units_a_second(advs_trim((Text){unit, strlen(unit)})) : 0;
    if (rate <= 0 || count < 1e-6 || count > 1e15)
        return FAIL_AT(vcd, error, "the $timescale '%s' is not a time such as 1 ns", text);
    input->header.step_rate = rate / count;
    return ADVS_OK;
}

static AdvsStatus read_variable(VcdHeader *vcd, Input *input, Text body, AdvsError *error)
{
    const Text type = advs_take_word(&body), size = advs_take_word(&body);
    const Text id = advs_take_word(&body), reference = advs_trim(body);
    char digits[24];
    int64_t width;
    snprintf(digits, sizeof(digits), "%.*s", QUOTED(size));
    if (!reference.size || !advs_parse_integer(digits, &width) || width < 0 || id.size > VCD_MAX_ID)
        return FAIL_AT(vcd, error,
                       "a $var needs a type, a width, an identifier of up to %d characters and a "
                       "name; write the VCD again",
                       VCD_MAX_ID);
    if (!width || advs_find(type, "real").at || advs_equals(type, "string"))
        return ADVS_OK;
    TRY(advs_declare_variable(&input->header, &vcd->scopes, reference, (uint64_t)width,
                              (uint32_t)vcd->id_count, error));
    if (!advs_reserve(&vcd->ids, &vcd->id_capacity, vcd->id_count + 1, sizeof(VcdId)))
        return FAIL_MEMORY(error);
    VcdId *kept = &vcd->ids[vcd->id_count++];
    *kept = (VcdId){(uint8_t)id.size};
    memcpy(kept->text, id.at, id.size);
    return ADVS_OK;
}

static AdvsStatus use_section(VcdHeader *vcd, Input *input, Text keyword, Text body,
                              AdvsError *error)
{
    if (advs_equals(keyword, "$var"))
        return read_variable(vcd, input, body, error);
    if (advs_equals(keyword, "$scope")) {
        advs_take_word(&body);
        return advs_enter_scope(&vcd->scopes, advs_trim(body), error);
    }
    if (advs_equals(keyword, "$timescale"))
        return read_timescale(vcd, input, body, error);
    if (advs_equals(keyword, "$upscope"))
        advs_leave_scope(&vcd->scopes);
    if (advs_equals(keyword, "$comment"))
        advs_read_dump_comment(&input->header, body);
    vcd->complete = advs_equals(keyword, "$enddefinitions");
    return ADVS_OK;
}

static void skip_text(VcdHeader *vcd, Source *source, Text text)
{
    for (size_t i = 0; i < text.size; i++)
        vcd->line += text.at[i] == '\n';
    advs_source_skip(source, text.size);
}

/* The length of "KEYWORD BODY $end" at the start of text; 0 if it does not end there. */
static size_t split_section(Text text, bool file_ends, Text *keyword, Text *body)
{
    Text rest = text, word;
    *keyword = advs_take_word(&rest);
    body->at = rest.at;
    /* A stray word, such as a title's, is a section by itself. */
    for (word = *keyword; word.size && (rest.size || file_ends); word = advs_take_word(&rest)) {
        if (*keyword->at != '$' || advs_equals(word, "$end")) {
            body->size = word.at > body->at ? (size_t)(word.at - body->at) : 0;
            return text.size - rest.size;
        }
    }
    return 0;
}

/* Migen writes no $enddefinitions, so a time or a value also ends the declarations. */
static bool starts_values(Text text)
{
    return advs_starts_with(text, "$dump") || (*text.at | 1) == '1' ||
           (text.size > 1 && (*text.at == '#' || *text.at == 'b') && advs_is_digit(text.at[1]));
}

static AdvsStatus read_section(VcdHeader *vcd, Input *input, AdvsError *error)
{
    Span span;
    TRY(advs_source_peek(input->source, 1, &span, error));
    Text spaces = {(const char *)span.data, 0}, keyword, body;
    while (spaces.size < span.size && advs_is_space(spaces.at[spaces.size]))
        spaces.size++;
    skip_text(vcd, input->source, spaces);
    if (spaces.size == span.size)
        return ADVS_OK;
    for (size_t look = FIRST_LOOK; look <= MAX_SECTION; look *= 4) {
        TRY(advs_source_peek(input->source, look, &span, error));
        const Text text = {(const char *)span.data, MIN(span.size, look)};
        vcd->complete = vcd->id_count && starts_values(text);
        if (vcd->complete)
            return ADVS_OK;
        const size_t length = split_section(text, span.size < look, &keyword, &body);
        if (length) {
            TRY(use_section(vcd, input, keyword, body, error));
            skip_text(vcd, input->source, (Text){text.at, length});
            return ADVS_OK;
        }
        if (span.size < look)
            return ADVS_END;
    }
    return FAIL_AT(vcd, error, "'%.*s' has no $end within %d MiB; write the VCD again",
                   QUOTED(keyword), MAX_SECTION >> 20);
}

static int compare_ids(const void *a, const void *b)
{
    const VcdId *x = *(const VcdId *const *)a, *y = *(const VcdId *const *)b;
    return memcmp(x, y, sizeof(VcdId));
}

/* Gives variables that share an identifier the same field. */
static AdvsStatus join_aliases(const VcdHeader *vcd, Channels *channels, AdvsError *error)
{
    const VcdId **sorted = calloc(vcd->id_count + 1, sizeof(const VcdId *));
    uint32_t *fields = calloc(vcd->id_count + 1, sizeof(*fields));
    const bool allocated = sorted && fields;
    if (allocated) {
        for (size_t i = 0; i < vcd->id_count; i++)
            sorted[i] = &vcd->ids[i];
        qsort(sorted, vcd->id_count, sizeof(const VcdId *), compare_ids);
        for (size_t i = 0, first = 0; i < vcd->id_count; i++) {
            first = compare_ids(&sorted[first], &sorted[i]) ? i : first;
            fields[sorted[i] - vcd->ids] = (uint32_t)(sorted[first] - vcd->ids);
        }
        for (size_t i = 0; i < channels->count; i++)
            channels->list[i].field = fields[channels->list[i].field];
    }
    free(sorted);
    free(fields);
    return allocated ? ADVS_OK : FAIL_MEMORY(error);
}

static bool has_fractions(Text text)
{
    for (Text line; text.size;) {
        line = advs_take_line(&text);
        line = advs_take_word(&line);
        if (line.size > 2 && *line.at == '#' && memchr(line.at, '.', line.size))
            return true;
    }
    return false;
}

AdvsStatus advs_read_vcd_header(VcdHeader *vcd, Input *input, AdvsError *error)
{
    CaptureHeader *header = &input->header;
    while (!vcd->complete)
        TRY(read_section(vcd, input, error));
    Span span;
    const AdvsStatus status = advs_source_peek(input->source, TIME_LOOK, &span, error);
    if (status != ADVS_OK && status != ADVS_END)
        return status;
    header->timed = true;
    if (header->step_rate <= 0)
        header->step_rate = 1e9;
    if (has_fractions((Text){(const char *)span.data, MIN(span.size, TIME_LOOK)})) {
        vcd->decimals = FRACTION_DIGITS;
        for (int i = 0; i < FRACTION_DIGITS; i++)
            header->step_rate *= 10;
    }
    return join_aliases(vcd, &header->channels, error);
}
