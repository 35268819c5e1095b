#include "capture/writers/writer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const WriterFormat *const formats[] = {&advs_raw_format, &advs_sigrok_format,
                                              &advs_vcd_format, &advs_hex_format};

AdvsStatus advs_writer_new(AdvsWriter **writer_handle, const char *name, AdvsWriteCallback callback,
                           void *opaque, AdvsError *error)
{
    const WriterFormat *format = NULL;
    *writer_handle = NULL;
    for (size_t i = 0; name && i < ARRAY_SIZE(formats); i++) {
        if (strcasecmp(name, formats[i]->name) == 0)
            format = formats[i];
    }
    if (!format)
        return FAIL(error, ADVS_ERR_OPTION,
                    "cannot write a capture as '%s'; use raw, sr, vcd or hex", name ? name : "");
    AdvsWriter *writer = calloc(1, sizeof(*writer));
    void *state = calloc(1, MAX(format->state_size, 1));
    if (!writer || !state) {
        free(writer);
        free(state);
        return FAIL_MEMORY(error);
    }
    writer->format = format;
    writer->state = state;
    writer->callback = callback;
    writer->opaque = opaque;
    *writer_handle = writer;
    return ADVS_OK;
}

void advs_writer_free(AdvsWriter **writer_handle)
{
    AdvsWriter *writer = *writer_handle;
    if (!writer)
        return;
    if (writer->format->close)
        writer->format->close(writer);
    free(writer->state);
    free(writer);
    *writer_handle = NULL;
}

void advs_writer_allow_any_size(AdvsWriter *writer)
{
    writer->allows_any_size = true;
}

uint64_t advs_writer_sample_count(const AdvsWriter *writer)
{
    return writer->sample_count;
}

static void flush(AdvsWriter *writer)
{
    if (writer->buffered && !writer->failure &&
        !writer->callback(writer->opaque, writer->buffer, writer->buffered))
        writer->failure = ADVS_ERR_IO;
    writer->buffered = 0;
}

uint8_t *advs_writer_room(AdvsWriter *writer)
{
    if (writer->buffered + WRITER_ROOM > sizeof(writer->buffer))
        flush(writer);
    return writer->buffer + writer->buffered;
}

void advs_writer_append(AdvsWriter *writer, const void *data, size_t size)
{
    for (size_t done = 0, part; done < size; done += part) {
        part = MIN(size - done, WRITER_ROOM);
        advs_writer_wrote(writer,
                          mempcpy(advs_writer_room(writer), (const uint8_t *)data + done, part));
    }
}

void advs_writer_print(AdvsWriter *writer, const char *format, ...)
{
    uint8_t *room = advs_writer_room(writer);
    va_list args;
    va_start(args, format);
    const int size = vsnprintf((char *)room, WRITER_ROOM, format, args);
    va_end(args);
    advs_writer_wrote(writer, room + MIN(MAX(size, 0), WRITER_ROOM - 1));
}

static AdvsStatus outcome(const AdvsWriter *writer, AdvsError *error)
{
    if (writer->failure == ADVS_ERR_MEMORY)
        return FAIL_MEMORY(error);
    return writer->failure ? FAIL(error, writer->failure, "cannot write the capture") : ADVS_OK;
}

AdvsStatus advs_writer_start(AdvsWriter *writer, const WriterLayout *layout, AdvsError *error)
{
    if (writer->started || writer->finished)
        return FAIL(error, ADVS_ERR_OPTION, "the writer has been used before; make a new one");
    writer->started = true;
    writer->layout = *layout;
    if (writer->format->start)
        writer->format->start(writer);
    return outcome(writer, error);
}

AdvsStatus advs_writer_put(AdvsWriter *writer, const uint64_t *words, const uint64_t *times,
                           size_t count, AdvsError *error)
{
    if (!writer->started || writer->finished)
        return FAIL(error, ADVS_ERR_OPTION, "the writer is not open; make a new one");
    writer->sample_count += count;
    for (size_t done = 0; done < count && !writer->failure; done += WRITER_BATCH)
        writer->format->put(writer, words + done, times ? times + done : NULL,
                            MIN(count - done, WRITER_BATCH));
    return outcome(writer, error);
}

AdvsStatus advs_writer_finish(AdvsWriter *writer, AdvsError *error)
{
    if (writer->started && !writer->finished && !writer->failure && writer->format->finish)
        writer->format->finish(writer);
    writer->finished = true;
    flush(writer);
    return outcome(writer, error);
}
