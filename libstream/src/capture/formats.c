#include "capture/formats.h"

#include <stdlib.h>
#include <strings.h>

#include "base/options.h"
#include "capture/input/encoding.h"
#include "capture/readers/csv/shape.h"
#include "capture/signatures.h"

enum { LAST_TEXT_LOOK = 1 << 21 };

static const Reader *const readers[] = {
    &advs_raw_reader, &advs_sigrok_reader, &advs_dsview_reader,  &advs_vcd_reader,
    &advs_fst_reader, &advs_csv_reader,    &advs_ila_reader,     &advs_stp_reader,
    &advs_hex_reader, &advs_saleae_reader, &advs_saleae1_reader,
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
        return FAIL(error, ADVS_ERR_OPTION, "`input-format` cannot be '%s'; use one of %s", name,
                    names);
    return ADVS_OK;
}

/* For the formats that are not read front to back. With no reader yet, it is an archive. */
static AdvsStatus open_whole_file(Input *input, int fd, uint64_t size, const Reader **reader,
                                  AdvsError *error)
{
    advs_source_free(&input->source);
    if (*reader && (*reader)->container == IN_FILE) {
        input->file = fd;
        input->file_size = size;
        return ADVS_OK;
    }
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
    else if (advs_zip_find(input->zip, "xl/workbook.xml") ||
             advs_zip_find(input->zip, "content.xml"))
        return FAIL(error, ADVS_ERR_INPUT,
                    "the file is a spreadsheet; give the CSV file that the analyzer wrote");
    else
        return FAIL(error, ADVS_ERR_INPUT, "%s",
                    input->zip->cut ? "the zip archive is cut short before the capture's header; "
                                      "copy or save it again"
                                    : "the zip archive is not a sigrok, DSView or Vivado capture; "
                                      "unpack it and give the capture itself");
    return ADVS_OK;
}

static AdvsStatus spool_file(Detection *detection, Origin *origin, Input *input,
                             const Reader **reader, AdvsError *error)
{
    if (!detection->spooling) {
        TRY(advs_open_spool(&detection->spool, error));
        detection->spool_reader = *reader;
    }
    detection->spooling = true;
    origin->keeping = false;
    if (!detection->spooled)
        TRY(advs_spool(input->source, detection->spool, &detection->spool_size, error));
    detection->spooled = true;
    *reader = detection->spool_reader;
    return open_whole_file(input, detection->spool, detection->spool_size, reader, error);
}

/* Leaves reader NULL if the text is of no format, or if it takes more of it to tell. */
static AdvsStatus recognise_text(Text text, bool more, const Reader **reader, AdvsError *error)
{
    if (advs_looks_like_vcd(text))
        *reader = &advs_vcd_reader;
    else if (advs_looks_like_stp(text))
        *reader = &advs_stp_reader;
    else if (advs_looks_like_hex(text, more))
        *reader = &advs_hex_reader;
    else if (advs_starts_with(advs_trim(text), "signal legend:"))
        return FAIL(error, ADVS_ERR_INPUT,
                    "a SignalTap list file does not state its radix; give the .stp file with its "
                    "log saved, or use File > Export as CSV or VCD");
    else if (advs_find_csv_shape(&(CsvShape){0}, text, more))
        *reader = &advs_csv_reader;
    return ADVS_OK;
}

static AdvsStatus refuse_writing(const Input *input, Text text, AdvsError *error)
{
    if (!advs_is_writing(text) || advs_option_text(input->options, OPT_WORD_BYTES) ||
        advs_option_text(input->options, OPT_WORD_BITS))
        return ADVS_OK;
    if (!advs_trim(text).size)
        return FAIL(error, ADVS_ERR_INPUT, "the capture is empty; copy or save it again");
    return FAIL(error, ADVS_ERR_INPUT,
                "the file is text, but not a VCD, a CSV table of samples, hex words or a SignalTap "
                "log; export the capture as one of those. If its bytes are samples, give "
                "`input-format=raw`");
}

/* Looks further only while it is text with very long lines, as with thousands of channels. */
static AdvsStatus detect_text(Detection *detection, Input *input, const Reader **reader,
                              AdvsError *error)
{
    enum { ENOUGH_LINES = 256 };
    for (;; detection->look *= 4) {
        Span span;
        size_t size;
        TRY(advs_source_peek(input->source, detection->look, &span, error));
        const bool more = span.size >= detection->look;
        char *decoded = advs_decode_text((Span){span.data, MIN(span.size, detection->look)}, &size);
        if (!decoded)
            return FAIL_MEMORY(error);
        const Text text = {decoded, size};
        const bool textual = advs_may_be_text(text);
        AdvsStatus status = textual ? recognise_text(text, more, reader, error) : ADVS_OK;
        const bool undecided = textual && more && detection->look < LAST_TEXT_LOOK &&
                               advs_count_lines(text) < ENOUGH_LINES &&
                               (memchr(decoded, ',', size) || memchr(decoded, ';', size));
        if (status == ADVS_OK && !*reader && !undecided && textual)
            status = refuse_writing(input, text, error);
        free(decoded);
        if (status != ADVS_OK || *reader || !undecided)
            return status;
    }
}

static bool starts_as_text(Span start)
{
    uint8_t decoded[SIGNATURE_LOOK / 2 * 3];
    const Encoding encoding = advs_find_encoding(start);
    start = (Span){start.data + encoding.mark_size,
                   MIN(start.size, SIGNATURE_LOOK) - encoding.mark_size};
    if (encoding.utf16)
        start = (Span){decoded, advs_utf16_to_utf8(decoded, start, encoding.big_endian)};
    return advs_may_be_text(advs_span_text(start));
}

/* sigrok-cli starts its output with this line when its own input was binary. */
static bool skip_rate_line(Input *input, Span start)
{
    static const char prefix[] = "meta samplerate: ";
    const uint8_t *end = memchr(start.data, '\n', MIN(start.size, SIGNATURE_LOOK));
    if (!end || !advs_starts_with(advs_span_text(start), prefix))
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
        if (!detection->compressed && advs_is_gzip(*start)) {
            detection->compressed = true;
            input->source = advs_inflate_source(input->source, IN_GZIP);
        } else if (!detection->unwrapped_fst && advs_is_wrapped_fst(*start)) {
            detection->compressed = detection->unwrapped_fst = true;
            advs_source_skip(input->source, FST_WRAPPER_SIZE);
            input->source = advs_inflate_source(input->source, IN_GZIP);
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
    if (!*reader && (advs_is_fst(start) || detection->unwrapped_fst))
        *reader = &advs_fst_reader;
    if (*reader ? (*reader)->container >= IN_ARCHIVE : advs_is_zip(start)) {
        if (origin->size && !detection->compressed)
            return open_whole_file(input, origin->fd, origin->size, reader, error);
        return spool_file(detection, origin, input, reader, error);
    }
    if (!*reader && advs_is_saleae(start))
        *reader = &advs_saleae_reader;
    if (!*reader)
        TRY(advs_refuse_signature(start, error));
    const Encoding encoding = advs_find_encoding(start);
    if (!*reader && starts_as_text(start)) {
        detection->look = MAX(detection->look, FIRST_TEXT_LOOK);
        TRY(detect_text(detection, input, reader, error));
    }
    if (!*reader)
        TRY(advs_refuse_extension(origin->extension, error));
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
        return spool_file(detection, origin, input, reader, error);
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
