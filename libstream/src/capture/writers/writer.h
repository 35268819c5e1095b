/* What is behind AdvsWriter: one small module for each format. */
#ifndef ADVS_CAPTURE_WRITER_H
#define ADVS_CAPTURE_WRITER_H

#include <advstream/capture.h>

#include "capture/channels.h"

enum { WRITER_BATCH = 4096, WRITER_ROOM = 1 << 16 };

typedef struct WriterLayout {
    int bit_count;                   /* of a word; the bits above are 0 */
    const char *names[MAX_SELECTED]; /* NULL for a bit that is no channel; needed only to start */
    bool big_endian;                 /* raw only */
    double sample_rate;              /* 0 when unknown */
    double step_rate;                /* when words come with times: their steps a second */
} WriterLayout;

/* These append to the writer's buffer. A failure is noted in the writer. */
typedef struct WriterFormat {
    const char *name;
    bool has_names, takes_times;
    size_t state_size;
    void (*start)(AdvsWriter *writer);
    /* Up to WRITER_BATCH words. */
    void (*put)(AdvsWriter *writer, const uint64_t *words, const uint64_t *times, size_t count);
    void (*finish)(AdvsWriter *writer);
    void (*close)(AdvsWriter *writer);
} WriterFormat;

extern const WriterFormat advs_raw_format, advs_hex_format, advs_sigrok_format, advs_vcd_format;

struct AdvsWriter {
    const WriterFormat *format;
    WriterLayout layout;
    void *state; /* the format's own, zeroed at first */
    AdvsWriteCallback callback;
    void *opaque;
    bool started, finished, allows_any_size;
    uint64_t sample_count;
    AdvsStatus failure;
    size_t buffered;
    uint8_t buffer[4 * WRITER_ROOM];
};

AdvsStatus advs_writer_start(AdvsWriter *writer, const WriterLayout *layout, AdvsError *error);

/* times is NULL, or has the time of each word if the layout has a step_rate. */
AdvsStatus advs_writer_put(AdvsWriter *writer, const uint64_t *words, const uint64_t *times,
                           size_t count, AdvsError *error);

/* Where WRITER_ROOM bytes may be written. advs_writer_wrote() says where they ended. */
uint8_t *advs_writer_room(AdvsWriter *writer);

static inline void advs_writer_wrote(AdvsWriter *writer, const uint8_t *end)
{
    writer->buffered = (size_t)(end - writer->buffer);
}

void advs_writer_append(AdvsWriter *writer, const void *data, size_t size);
void advs_writer_print(AdvsWriter *writer, const char *format, ...) PRINTF_LIKE(2);

#endif
