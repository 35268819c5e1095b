#include "capture/signatures.h"

#include "capture/input/encoding.h"
#include "capture/readers/reader.h"

enum { ZIP_NAME_AT = 30 };

static bool has_bytes(Span span, size_t at, const char *bytes, size_t size)
{
    return span.size >= at + size && memcmp(span.data + at, bytes, size) == 0;
}

static bool has_prefix(Span span, size_t at, const char *prefix)
{
    return has_bytes(span, at, prefix, strlen(prefix));
}

bool advs_is_gzip(Span start)
{
    const uint8_t *bytes = start.data;
    return start.size >= 10 && has_prefix(start, 0, "\x1F\x8B\x08") && bytes[3] < 0x20 &&
           !(bytes[8] & ~6) && (bytes[9] < 20 || bytes[9] == 255);
}

bool advs_is_zip(Span start)
{
    const uint8_t *bytes = start.data;
    return start.size > ZIP_NAME_AT && has_prefix(start, 0, "PK\3\4") && bytes[4] < 100 &&
           !bytes[9] && bytes[26] && !bytes[27] && bytes[ZIP_NAME_AT] >= ' ';
}

/* Its header has a known length, and the number e in the writer's byte order. */
bool advs_is_fst(Span start)
{
    return has_bytes(start, 0, "\0\0\0\0\0\0\0\x01\x49", 9) &&
           (has_prefix(start, 25, "\x69\x57\x14\x8B\x0A\xBF\x05\x40") ||
            has_prefix(start, 25, "\x40\x05\xBF\x0A\x8B\x14\x57\x69"));
}

bool advs_is_wrapped_fst(Span start)
{
    return has_bytes(start, 0, "\xFE\0\0", 3) && start.size > FST_WRAPPER_SIZE &&
           advs_is_gzip((Span){start.data + FST_WRAPPER_SIZE, start.size - FST_WRAPPER_SIZE});
}

bool advs_is_saleae(Span start)
{
    return has_prefix(start, 0, "<SALEAE>");
}

bool advs_may_be_text(Text text)
{
    /* Exports leave the odd NUL, and DOS a mark at the end. */
    enum { MOST_STRAYS = 4, BYTES_A_STRAY = 20 };
    size_t strays = 0;
    for (size_t i = 0; i < text.size && strays <= MOST_STRAYS; i++) {
        const char c = text.at[i];
        const bool dos_end = c == '\x1A' && i + 1 == text.size;
        strays += advs_is_space(c) && c != ' ' && c != '\t' && c != '\f' && !advs_is_line_end(c) &&
                  !dos_end && !advs_starts_with(advs_after(text, i), "\x1B[");
    }
    return strays <= MIN(text.size / BYTES_A_STRAY, MOST_STRAYS);
}

/* Samples repeat, where letters seldom do, and nothing makes them fall into words or lines. */
bool advs_is_writing(Text text)
{
    enum { LONGEST_USUAL_WORD = 24, LONGEST_USUAL_LINE = 400 };
    size_t letters = 0, repeats = 0, words = 0, foreign = 0;
    for (size_t i = 0; i < text.size; i++) {
        const char c = text.at[i];
        const bool ends_word = c == ' ' || c == '"' || c == ',';
        letters += advs_is_letter(c) || advs_is_digit(c);
        repeats += i && c == text.at[i - 1] && c != ' ';
        words +=
            i && ends_word && (advs_is_letter(text.at[i - 1]) || advs_is_digit(text.at[i - 1]));
        foreign += (uint8_t)c >> 7;
    }
    const bool has_lines = advs_count_lines(text) > text.size / LONGEST_USUAL_LINE;
    const bool has_words = !foreign && words > text.size / LONGEST_USUAL_WORD;
    if (!advs_trim(text).size)
        return has_lines && text.size < SIGNATURE_LOOK;
    return (has_lines || has_words) && 8 * letters >= text.size && 4 * repeats <= 3 * text.size;
}

/* A few lines of anything, such as a title, may come first. */
bool advs_looks_like_vcd(Text text)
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

bool advs_looks_like_stp(Text text)
{
    const Text rest = advs_find(text, "<session");
    return advs_starts_with(advs_trim(text), "<") && rest.size &&
           (*rest.at == '>' || advs_is_space(*rest.at));
}

const char *advs_capture_identify(const void *data, size_t size)
{
    const Span start = {data, MIN(size, FIRST_TEXT_LOOK)};
    if (advs_is_zip(start)) {
        const Text name = {(const char *)data + ZIP_NAME_AT,
                           MIN(start.data[26], start.size - ZIP_NAME_AT)};
        if (advs_equals(name, "version") || advs_starts_with(name, "logic-1"))
            return "sr";
        if (advs_equals(name, "header") || advs_starts_with(name, "l-0/"))
            return "dsl";
        return advs_starts_with(name, "hw_ila") || advs_equals(name, "waveform.csv") ? "ila" : NULL;
    }
    if (advs_is_saleae(start))
        return "saleae";
    if (advs_is_fst(start) || advs_is_wrapped_fst(start))
        return "fst";
    if (!size)
        return NULL;
    const Text text = advs_after(advs_span_text(start), advs_find_encoding(start).mark_size);
    if (!advs_may_be_text(text))
        return NULL;
    if (advs_looks_like_vcd(text))
        return "vcd";
    if (advs_looks_like_stp(text) &&
        (advs_find(text, "sof_file").at || advs_find(text, "signaltap").at))
        return "stp";
    return advs_starts_with(text, "sample in buffer") ? "csv" : NULL;
}

typedef struct Unread {
    const char *extension; /* for a format that is told by its name alone */
    size_t at, size;
    const char *magic, *kind, *advice;
} Unread;

#define MAGIC(at, bytes) NULL, at, sizeof(bytes) - 1, bytes
#define NAMED(extension) extension, 0, 0, NULL
#define UNPACK(program)                                                                            \
    "unpack it with '" program " -d FILE', or pipe '" program " -dc FILE' to the capture '-'"
#define FROM_FSDB "convert it with 'fsdb2vcd FILE -o dump.vcd'"
#define FROM_SCOPE "save the waveform as CSV"
#define NO_CAPTURE "it is no capture; to make one of a picture or a sound, use 'advstream encode'"

static const Unread unread[] = {
    {MAGIC(0, "\xFD"
              "7zXZ\0"),
     "compressed with xz", UNPACK("xz")},
    {MAGIC(4, "1AY&SY"), "compressed with bzip2", UNPACK("bzip2")},
    {MAGIC(0, "\x28\xB5\x2F\xFD"), "compressed with zstd", UNPACK("zstd")},
    {MAGIC(0, "\x04\x22\x4D\x18"), "compressed with lz4", UNPACK("lz4")},
    {MAGIC(0, "7z\xBC\xAF\x27\x1C"), "a 7-Zip archive", "unpack it with '7z x FILE'"},
    {MAGIC(0, "Rar!\x1A\x07"), "a RAR archive", "unpack it with 'unrar x FILE'"},
    {MAGIC(257, "ustar"), "a tar archive", "unpack it with 'tar xf FILE'"},

    {MAGIC(0, "GHDLwave\n"), "a GHW dump from GHDL",
     "simulate again with 'ghdl -r BENCH --fst=dump.fst' in place of --wave"},
    {NAMED("wlf"), "a WLF dump from ModelSim or Questa",
     "convert it with 'wlf2vcd -o dump.vcd FILE'"},
    {MAGIC(6, "\xD9\x48\x04\x03\x02\x01"), "an FSDB dump from Verdi", FROM_FSDB},
    {NAMED("fsdb"), "an FSDB dump from Verdi", FROM_FSDB},
    {NAMED("vpd"), "a VPD dump from VCS", "convert it with 'vpd2vcd FILE dump.vcd'"},
    {NAMED("trn"), "an SHM dump from Xcelium",
     "convert it with 'simvisdbutil FILE -vcd -output dump.vcd'"},
    {NAMED("wdb"), "a WDB dump from Vivado's simulator",
     "simulate again with open_vcd and log_vcd"},
    {MAGIC(0, "\x13\x80\x00\x01"), "an LXT2 dump", "convert it with 'lxt2vcd FILE > dump.vcd'"},
    {MAGIC(0, "VZ\x00\x01"), "a VZT dump", "convert it with 'vzt2vcd FILE > dump.vcd'"},
    {MAGIC(0, "\x01\x38\x00\x04"), "an LXT dump", "open it in GTKWave and export it as VCD"},

    {MAGIC(2, ":WFM#00"), "a Tektronix waveform", FROM_SCOPE},
    {MAGIC(0, ":WFMP"), "a Tektronix ISF waveform", FROM_SCOPE},
    {MAGIC(11, "WAVEDESC"), "a LeCroy trace", FROM_SCOPE},
    {MAGIC(0, "AG10"), "a Keysight waveform", FROM_SCOPE},
    {MAGIC(0, "RG01"), "a Rigol waveform", FROM_SCOPE},
    {NAMED("wfm"), "an oscilloscope's own waveform", FROM_SCOPE},
    {NAMED("psdata"), "a PicoScope session", FROM_SCOPE},
    {NAMED("kvdat"), "a Kingst session", "export its channels as CSV"},
    {MAGIC(0, "\x89HDF\r\n"), "an HDF5 file", "export its samples as CSV"},
    {MAGIC(0, "MATLAB "), "a MATLAB file", "export its samples as CSV"},
    {MAGIC(0, "\x93NUMPY"), "a NumPy array", "write its words with tofile()"},
    {MAGIC(0, "\xD0\xCF\x11\xE0\xA1\xB1"), "an Office document",
     "give the CSV file that the analyzer wrote"},

    {MAGIC(0, "\x89PNG\r\n"), "a PNG picture", NO_CAPTURE},
    {MAGIC(6, "JFIF\0"), "a JPEG picture", NO_CAPTURE},
    {MAGIC(6, "Exif\0"), "a JPEG picture", NO_CAPTURE},
    {MAGIC(8, "WAVEfmt "), "a WAV file", NO_CAPTURE},
    {MAGIC(8, "AVI LIST"), "an AVI file", NO_CAPTURE},
    {MAGIC(4, "ftyp"), "an MP4 file", NO_CAPTURE},
    {MAGIC(0, "\x1A\x45\xDF\xA3"), "a Matroska file", NO_CAPTURE},
    {MAGIC(0, "YUV4MPEG2 "), "a Y4M file", NO_CAPTURE},
    {MAGIC(0, "%PDF-"), "a PDF document", "it is no capture"},
};

static AdvsStatus refuse(const Unread *file, AdvsError *error)
{
    return FAIL(error, ADVS_ERR_INPUT, "the file is %s, which is not read; %s", file->kind,
                file->advice);
}

AdvsStatus advs_refuse_signature(Span start, AdvsError *error)
{
    const Text text = advs_span_text(start);
    if (*start.data == 0x7F && advs_find((Text){text.at, MIN(text.size, 24)}, "data save").at)
        return FAIL(error, ADVS_ERR_INPUT,
                    "a Saleae .logicdata file has an undocumented layout; " ADVS_SALEAE_STEPS);
    for (const Unread *file = unread; file < unread + ARRAY_SIZE(unread); file++) {
        if (file->magic && has_bytes(start, file->at, file->magic, file->size))
            return refuse(file, error);
    }
    return ADVS_OK;
}

AdvsStatus advs_refuse_extension(const char *extension, AdvsError *error)
{
    for (const Unread *file = unread; file < unread + ARRAY_SIZE(unread); file++) {
        if (file->extension && advs_equals((Text){extension, strlen(extension)}, file->extension))
            return refuse(file, error);
    }
    return ADVS_OK;
}
