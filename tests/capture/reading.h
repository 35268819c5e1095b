/* Reading a capture from memory through a Bus, as a decoder would. */
#ifndef TESTS_CAPTURE_READING_H
#define TESTS_CAPTURE_READING_H

#include "capture/bus.h"
#include "unit/unit.h"

enum { TEST_PINS = 16 };

typedef struct Bytes {
    uint8_t *data;
    size_t size, capacity;
} Bytes;

/* An AdvsWriteCallback whose opaque is a Bytes. */
bool bytes_append(void *bytes, const void *data, size_t size);
void bytes_print(Bytes *bytes, const char *format, ...) PRINTF_LIKE(2);

typedef struct Word {
    uint64_t position;
    unsigned value; /* P15:0, and HS in bit 16 */
    bool after_gap;
} Word;

typedef struct Reading {
    AdvsStatus status; /* ADVS_END if all went well */
    AdvsError error;
    Wiring wiring;
    Word *words;
    size_t count, capacity;
    int event_count;
    const char *last_event;
} Reading;

/* P15:0 as DATA, with HS and LLC. */
BusRequest video_request(void);

/* Pushes pieces of random sizes up to largest_piece, each from a buffer that is then freed. Frees
 * the options. The caller frees words. */
Reading read_pushed(const Bytes *file, AdvsOptions *options, const BusRequest *request,
                    int largest_piece);

/* Fails the test unless the two are the same in every way. */
void expect_same_reading(const Reading *got, const Reading *expected);

#endif
