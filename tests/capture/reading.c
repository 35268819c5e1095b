#include "reading.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

bool bytes_append(void *opaque, const void *data, size_t size)
{
    Bytes *bytes = opaque;
    if (!advs_reserve(&bytes->data, &bytes->capacity, bytes->size + size + 1, 1))
        return false;
    memcpy(bytes->data + bytes->size, data, size);
    bytes->size += size;
    return true;
}

void bytes_print(Bytes *bytes, const char *format, ...)
{
    char text[1024];
    va_list args;
    va_start(args, format);
    const int size = vsnprintf(text, sizeof(text), format, args);
    va_end(args);
    bytes_append(bytes, text, (size_t)size);
}

BusRequest video_request(void)
{
    BusRequest request = {.clock = SIGNAL_LLC};
    WiringRequest *wiring = &request.wiring;
    wiring->wanted[SIGNAL_HS] = true;
    wiring->roles[ROLE_DATA].count = wiring->raw_layout.count = TEST_PINS;
    for (int pin = 0; pin < TEST_PINS; pin++) {
        wiring->wanted[SIGNAL_P0 + pin] = true;
        wiring->raw_layout.signals[pin] = SIGNAL_P0 + pin;
        wiring->roles[ROLE_DATA].signals[TEST_PINS - 1 - pin] = SIGNAL_P0 + pin;
    }
    return request;
}

static void note_event(void *opaque, const AdvsEvent *event)
{
    Reading *reading = opaque;
    reading->event_count++;
    reading->last_event = event->kind;
}

static void keep_words(Reading *reading, const Block *block)
{
    if (!advs_reserve(&reading->words, &reading->capacity, reading->count + block->count,
                      sizeof(Word)))
        abort();
    for (size_t i = 0; i < block->count; i++) {
        Word word = {advs_block_position(block, i), .after_gap = block->after_gap && !i};
        const uint64_t bits = advs_block_word(block, i);
        for (int pin = 0; pin <= TEST_PINS; pin++) {
            const Signal signal = pin < TEST_PINS ? SIGNAL_P0 + pin : SIGNAL_HS;
            const bool high = bits & advs_wire_mask(&reading->wiring, signal);
            word.value |= (unsigned)(high != reading->wiring.inverted[signal]) << pin;
        }
        reading->words[reading->count++] = word;
    }
}

static AdvsStatus read_some(Reading *reading, Bus *bus)
{
    const Wiring *wiring;
    TRY(advs_bus_start(bus, &wiring, &reading->error));
    reading->wiring = *wiring;
    for (;;) {
        Block block;
        TRY(advs_bus_read(bus, &block, &reading->error));
        keep_words(reading, &block);
    }
}

Reading read_pushed(const Bytes *file, AdvsOptions *options, const BusRequest *request,
                    int largest_piece)
{
    Reading reading = {.last_event = ""};
    Random random = {(uint64_t)largest_piece};
    AdvsCapture *capture;
    Bus *bus;
    ck_assert_int_eq(advs_capture_new(&capture, options, NULL), ADVS_OK);
    advs_capture_on_event(capture, note_event, &reading);
    reading.status = advs_bus_new(&bus, capture, options, request, &reading.error);
    advs_options_free(&options);
    for (size_t at = 0; bus && reading.status >= 0 && reading.status != ADVS_END;) {
        const size_t wanted = (size_t)random_between(&random, 1, largest_piece);
        const size_t size = MIN(wanted, file->size - at);
        uint8_t *piece = size ? memcpy(malloc(size), file->data + at, size) : NULL;
        at += size;
        advs_capture_push(capture, piece, size);
        if (!size)
            advs_capture_end(capture);
        reading.status = read_some(&reading, bus);
        free(piece);
    }
    advs_bus_free(&bus);
    advs_capture_free(&capture);
    return reading;
}

void expect_same_reading(const Reading *got, const Reading *expected)
{
    ck_assert_int_eq(got->status, expected->status);
    ck_assert_int_eq(got->event_count, expected->event_count);
    ck_assert_uint_eq(got->count, expected->count);
    for (size_t i = 0; i < got->count; i++) {
        const Word *a = &got->words[i], *b = &expected->words[i];
        if (a->value != b->value || a->position != b->position || a->after_gap != b->after_gap)
            ck_abort_msg("word %zu differs", i);
    }
}
