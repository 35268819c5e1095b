/* What the module for each file format provides, and what it is given. */
#ifndef ADVS_CAPTURE_READER_H
#define ADVS_CAPTURE_READER_H

#include "base/event.h"
#include "capture/input/zip.h"
#include "capture/readers/change_log.h"
#include "capture/readers/text.h"
#include "capture/samples.h"

typedef struct HeldSamples {
    Block words;
    double step_rate;
    bool steps_are_samples;
} HeldSamples;

typedef struct Input {
    Source *source; /* the file's bytes, inflated, and text in UTF-8 */
    Zip *zip;       /* instead of source, for an archive */
    int folder;     /* instead of source, a folder's descriptor; else -1 */
    int file;       /* instead of source, a descriptor for reading at any offset */
    uint64_t file_size, file_progress; /* the reader keeps the second up to date */
    const HeldSamples *held;           /* instead of source, for samples in memory */
    const AdvsOptions *options;
    const EventSink *sink;
    CaptureHeader header; /* for open() to fill in */
    Selection selection;  /* with no channel twice; its bits count up unless select() says not */
    ChangeLog *log;       /* instead of selection, when changes are listed; else NULL */
    bool cut;             /* set by a reader whose file ends part of the way through something */
    void *state;          /* the reader's own, zeroed at first */
} Input;

/* open(), read() and list() are repeated after ADVS_AGAIN. In a file that is not timed, read()
 * leaves the positions to its caller. */
typedef struct Reader {
    const char *name;
    enum { IN_BYTES, IN_TEXT, IN_ARCHIVE, IN_FILE } container;
    size_t state_size;
    AdvsStatus (*open)(Input *input, AdvsError *error);
    AdvsStatus (*select)(Input *input, AdvsError *error); /* may be NULL; also before list() */
    AdvsStatus (*read)(Input *input, Block *block, AdvsError *error);
    void (*close)(Input *input); /* may be NULL */
    /* May be NULL. Gives the log some more of the file, none of it after a gap but the start. */
    AdvsStatus (*list)(Input *input, AdvsError *error);
} Reader;

extern const Reader advs_raw_reader, advs_sigrok_reader, advs_dsview_reader, advs_vcd_reader,
    advs_fst_reader, advs_csv_reader, advs_ila_reader, advs_stp_reader, advs_hex_reader,
    advs_saleae_reader, advs_saleae1_reader, advs_memory_reader;

static inline const Channel *advs_selected_channel(const Input *input, int index)
{
    return &input->header.channels.list[input->selection.wanted.channels[index]];
}

#define ADVS_SALEAE_STEPS                                                                          \
    "in Logic 2 choose File > Export Raw Data, as CSV or binary; in Logic 1, Options > Export "    \
    "Data, as CSV"

/* Whether a text file that starts like this is of the format. more: the file goes on. */
bool advs_looks_like_hex(Text start, bool more);

/* For formats whose words are passed on as they are. */
void advs_select_in_place(Input *input, int word_bytes);

/* Whole records of the source, where they lie; limit is the most to take. */
AdvsStatus advs_read_records(Input *input, Source *source, size_t size, size_t limit, Span *records,
                             AdvsError *error);

#endif
