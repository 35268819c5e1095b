#include "capture/formats.h"

#include <stdlib.h>
#include <strings.h>

#include "base/options.h"
#include "capture/input/encoding.h"

enum { SIGNATURE_LOOK = 64, FIRST_TEXT_LOOK = 1 << 13, LAST_TEXT_LOOK = 1 << 21, ZIP_NAME_AT = 30 };

static const Reader *const readers[] = {
    &advs_raw_reader,    &advs_sigrok_reader,  &advs_dsview_reader, &advs_vcd_reader,
    &advs_csv_reader,    &advs_ila_reader,     &advs_stp_reader,    &advs_hex_reader,
    &advs_saleae_reader, &advs_saleae1_reader,
};

AdvsStatus advs_named_reader(const Reader **reader, const AdvsOptions *options, AdvsError *error)
{
    const char *name = advs_option_text(options, OPT_INPUT_FORMAT);
    char names[128], *end = names;
    *reader = NULL;
    for (size_t i = 0; name && i < ARRAY_SIZE(readers); i++) {
        if (strcasecmp(name, readers[i]->name) == 0)
            *reader = readers[i];
        end = stpcpy(stpcpy(end, i ? ", " : ""), readers[i]->name);
    }
    if (name && !*reader)
        return FAIL(error, ADVS_ERR_OPTION, "--input-format cannot be '%s'; use one of %s", name,
                    names);
    return ADVS_OK;
}

static bool has_prefix(Span span, size_t at, const char *prefix)
{
    const size_t size = strlen(prefix);
    return span.size >= at + size && memcmp(span.data + at, prefix, size) == 0;
}

/* More than the magic numbers is checked, so that raw samples are not taken for these. */
static bool is_gzip(Span start)
{
    const uint8_t *bytes = start.data;
    return start.size >= 10 && has_prefix(start, 0, "\x1F\x8B\x08") && bytes[3] < 0x20 &&
           !(bytes[8] & ~6) && (bytes[9] < 20 || bytes[9] == 255);
}

static bool is_zip(Span start)
{
    const uint8_t *bytes = start.data;
    return start.size > ZIP_NAME_AT && has_prefix(start, 0, "PK\3\4") && bytes[4] < 100 &&
           !bytes[9] && bytes[26] && !bytes[27] && bytes[ZIP_NAME_AT] >= ' ';
}

static bool is_text(Text text)
{
    for (size_t i = 0; i < text.size; i++) {
        const char c = text.at[i];
        const bool dos_end = c == '\x1A' && i + 1 == text.size;
        if (advs_is_space(c) && c != ' ' && c != '\t' && c != '\f' && !advs_is_line_end(c) &&
            !dos_end)
            return false;
    }
    return true;
}

/* A few lines of anything, such as a title, may come first. */
static bool looks_like_vcd(Text text)
{
    static const char *const openings[] = {"$date",  "$version", "$timescale", "$comment",
                                           "$scope", "$var",     "$attrbegin", "$timezero"};
    for (int lines = 0; text.size && lines < 4;) {
        Text line = advs_take_line(&text);
        const Text word = advs_take_word(&line);
        lines += word.size > 0;
        for (size_t i = 0; i < ARRAY_SIZE(openings); i++) {
            if (advs_equals(word, openings[i]))
                return true;
        }
    }
    return false;
}

static bool looks_like_stp(Text text)
{
    const Text rest = advs_find(text, "<session");
    return advs_starts_with(advs_trim(text), "<") && rest.size &&
           (*rest.at == '>' || advs_is_space(*rest.at));
}

const char *advs_capture_identify(const void *data, size_t size)
{
    const Span start = {data, MIN(size, FIRST_TEXT_LOOK)};
    if (is_zip(start)) {
        const Text name = {(const char *)data + ZIP_NAME_AT,
                           MIN(start.data[26], start.size - ZIP_NAME_AT)};
        if (advs_equals(name, "version") || advs_starts_with(name, "logic-1"))
            return "sr";
        if (advs_equals(name, "header") || advs_starts_with(name, "l-0/"))
            return "dsl";
        return advs_starts_with(name, "hw_ila") || advs_equals(name, "waveform.csv") ? "ila" : NULL;
    }
    if (has_prefix(start, 0, "<SALEAE>"))
        return "saleae";
    if (!size)
        return NULL;
    const Text text = advs_after(advs_span_text(start), advs_find_encoding(start).mark_size);
    if (!is_text(text))
        return NULL;
    if (looks_like_vcd(text))
        return "vcd";
    if (looks_like_stp(text) && (advs_find(text, "sof_file").at || advs_find(text, "signaltap").at))
        return "stp";
    return advs_starts_with(text, "sample in buffer") ? "csv" : NULL;
}

static AdvsStatus open_archive(Input *input, int fd, const Reader **reader, AdvsError *error)
{
    advs_source_free(&input->source);
    TRY(advs_zip_open(&input->zip, fd, error));
    if (*reader)
        return ADVS_OK;
    if (advs_zip_find(input->zip, "metadata"))
        *reader = &advs_sigrok_reader;
    else if (advs_zip_find(input->zip, "header"))
        *reader = &advs_dsview_reader;
    else if (advs_zip_find(input->zip, "waveform.csv"))
        *reader = &advs_ila_reader;
    else if (advs_zip_find(input->zip, "meta.json"))
        return FAIL(error, ADVS_ERR_INPUT,
                    "a Saleae .sal file has an undocumented layout; " ADVS_SALEAE_STEPS);
    else
        return FAIL(error, ADVS_ERR_INPUT, "%s",
                    input->zip->cut ? "the zip archive is cut short before the capture's header; "
                                      "copy or save it again"
                                    : "the zip archive is not a sigrok, DSView or Vivado capture; "
                                      "unpack it and give the capture itself");
    return ADVS_OK;
}

static AdvsStatus spool_archive(Detection *detection, Origin *origin, Input *input,
                                const Reader **reader, AdvsError *error)
{
    if (!detection->spooling)
        TRY(advs_open_spool(&detection->spool, error));
    detection->spooling = true;
    origin->keeping = false;
    if (!detection->spooled)
        TRY(advs_spool(input->source, detection->spool, error));
    detection->spooled = true;
    return open_archive(input, detection->spool, reader, error);
}

/* Leaves reader NULL if the text is of no format, or if it takes more of it to tell. */
static AdvsStatus recognise_text(Text text, bool more, const Reader **reader, AdvsError *error)
{
    if (looks_like_vcd(text))
        *reader = &advs_vcd_reader;
    else if (looks_like_stp(text))
        *reader = &advs_stp_reader;
    else if (advs_looks_like_hex(text, more))
        *reader = &advs_hex_reader;
    else if (advs_starts_with(advs_trim(text), "signal legend:"))
        return FAIL(error, ADVS_ERR_INPUT,
                    "a SignalTap list file does not state its radix; give the .stp file with its "
                    "log saved, or use File > Export as CSV or VCD");
    else if (advs_looks_like_csv(text, more))
        *reader = &advs_csv_reader;
    return ADVS_OK;
}

/* Looks further only while it is text with very long lines, as with thousands of channels. */
static AdvsStatus detect_text(Detection *detection, Source *source, const Reader **reader,
                              AdvsError *error)
{
    enum { ENOUGH_LINES = 256 };
    for (;; detection->look *= 4) {
        Span span;
        size_t size;
        TRY(advs_source_peek(source, detection->look, &span, error));
        const bool more = span.size >= detection->look;
        char *decoded = advs_decode_text((Span){span.data, MIN(span.size, detection->look)}, &size);
        if (!decoded)
            return FAIL_MEMORY(error);
        const Text text = {decoded, size};
        const bool textual = is_text(text);
        const AdvsStatus status = textual ? recognise_text(text, more, reader, error) : ADVS_OK;
        const bool undecided = textual && more && advs_count_lines(text) < ENOUGH_LINES &&
                               (memchr(decoded, ',', size) || memchr(decoded, ';', size));
        free(decoded);
        if (status != ADVS_OK || *reader || !undecided || detection->look >= LAST_TEXT_LOOK)
            return status;
    }
}

static bool may_be_text(Span start)
{
    uint8_t decoded[SIGNATURE_LOOK / 2 * 3];
    const Encoding encoding = advs_find_encoding(start);
    start = (Span){start.data + encoding.mark_size,
                   MIN(start.size, SIGNATURE_LOOK) - encoding.mark_size};
    if (encoding.utf16)
        start = (Span){decoded, advs_utf16_to_utf8(decoded, start, encoding.big_endian)};
    return is_text(advs_span_text(start));
}

/* sigrok-cli starts its output with this line when its own input was binary. */
static bool skip_rate_line(Input *input, Span start)
{
    static const char prefix[] = "META samplerate: ";
    const uint8_t *end = memchr(start.data, '\n', MIN(start.size, SIGNATURE_LOOK));
    if (!has_prefix(start, 0, prefix) || !end)
        return false;
    const Text line = {(const char *)start.data, (size_t)(end - start.data)};
    input->header.sample_rate = advs_text_rate(advs_after(line, strlen(prefix)));
    advs_source_skip(input->source, line.size + 1);
    return true;
}

/* Gives the first bytes of what is inside any gzip wrapper. */
static AdvsStatus unwrap(Detection *detection, Input *input, Span *start, AdvsError *error)
{
    for (;;) {
        if (!input->source)
            return FAIL_MEMORY(error);
        TRY(advs_source_peek(input->source, SIGNATURE_LOOK, start, error));
        if (!detection->compressed && is_gzip(*start)) {
            detection->compressed = true;
            input->source = advs_inflate_source(input->source, true);
        } else if (input->source->offset || !skip_rate_line(input, *start)) {
            return ADVS_OK;
        }
    }
}

static AdvsStatus detect_in_source(Detection *detection, Origin *origin, Input *input,
                                   const Reader **reader, AdvsError *error)
{
    Span start;
    TRY(unwrap(detection, input, &start, error));
    if (*reader ? (*reader)->container == IN_ARCHIVE : is_zip(start)) {
        if (origin->size && !detection->compressed)
            return open_archive(input, origin->fd, reader, error);
        return spool_archive(detection, origin, input, reader, error);
    }
    if (!*reader && has_prefix(start, 0, "<SALEAE>"))
        *reader = &advs_saleae_reader;
    if (!*reader && *start.data == 0x7F && memmem(start.data, MIN(start.size, 24), "Data save", 9))
        return FAIL(error, ADVS_ERR_INPUT,
                    "a Saleae .logicdata file has an undocumented layout; " ADVS_SALEAE_STEPS);
    const Encoding encoding = advs_find_encoding(start);
    if (!*reader && may_be_text(start)) {
        detection->look = MAX(detection->look, FIRST_TEXT_LOOK);
        TRY(detect_text(detection, input->source, reader, error));
    }
    if (!*reader || (*reader)->container != IN_TEXT)
        return ADVS_OK;
    advs_source_skip(input->source, encoding.mark_size);
    if (encoding.utf16)
        input->source = advs_utf16_source(input->source, encoding.big_endian);
    return input->source ? ADVS_OK : FAIL_MEMORY(error);
}

AdvsStatus advs_detect_format(Detection *detection, Origin *origin, Input *input,
                              const Reader **reader, AdvsError *error)
{
    TRY(advs_named_reader(reader, input->options, error));
    input->folder = origin->is_folder ? origin->fd : -1;
    if (origin->is_folder) {
        *reader = &advs_saleae_reader;
        return ADVS_OK;
    }
    if (detection->spooling)
        return spool_archive(detection, origin, input, reader, error);
    if (!input->source)
        input->source = advs_origin_source(origin);
    /* Raw words are taken as they are, even if they start like a gzip file. */
    if (*reader == &advs_raw_reader)
        return input->source ? ADVS_OK : FAIL_MEMORY(error);
    const AdvsStatus status = detect_in_source(detection, origin, input, reader, error);
    if (status == ADVS_END && *reader)
        return FAIL(error, ADVS_ERR_INPUT, "the capture is empty; copy or save it again");
    if (!*reader)
        *reader = &advs_raw_reader;
    return status == ADVS_END ? ADVS_OK : status;
}
