/* What the fuzz targets share.
 *
 * An input is a line of options, as in "mode=bt656 partial", and then a payload. In the payload,
 * the bytes F7 C0, a 16-bit distance and a 16-bit length repeat earlier bytes, so that a small
 * input can hold whole frames. */
#ifndef FUZZ_FUZZ_H
#define FUZZ_FUZZ_H

#include <advstream/capture.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/common.h"

#define REQUIRE(condition)                                                                         \
    ((condition)                                                                                   \
         ? (void)0                                                                                 \
         : (fprintf(stderr, "%s:%d: not so: %s\n", __FILE__, __LINE__, #condition), abort()))

typedef struct Case {
    const char *line;
    const uint8_t *data;
    size_t size;
} Case;

/* One reading of a case's payload as a capture. */
typedef struct Run {
    const Case *input;
    const AdvsOptions *options;
    AdvsCapture *capture;
    AdvsError error;
    uint64_t results, events; /* digests */
    size_t result_bytes;

    bool in_pieces;
    size_t pushed;
    uint32_t random;
    uint8_t *piece;
} Run;

/* Reads run->capture to its end, and gives the last status. */
typedef AdvsStatus (*Consumer)(Run *run);

/* NULL when the line is wrong, or names a file. fixed is a line that overrides it. */
AdvsOptions *fuzz_options(const char *fixed, const char *line);

/* Pushes more after ADVS_AGAIN. False when reading is over, or has given enough. */
bool fuzz_goes_on(Run *run, AdvsStatus status);

/* Adds to the digest of a run's results. An AdvsWriteCallback, which fails once it has enough. */
bool fuzz_digest(void *run, const void *data, size_t size);
void fuzz_digest_number(Run *run, uint64_t number);
void fuzz_digest_text(Run *run, const char *text);

/* Reads the payload whole, then in pieces with the portable kernels: both must give the same. */
void fuzz_compare(const Case *input, const char *fixed, Consumer consume);

/* The path of a file in memory that holds the payload, until the next call. */
const char *fuzz_file(const Case *input);

AdvsStatus fuzz_convert(Run *run);
AdvsStatus fuzz_decode_video(Run *run);
AdvsStatus fuzz_decode_audio(Run *run);
AdvsStatus fuzz_decode_i2c(Run *run);

/* clang-format off */
#define FUZZ_TARGETS(X)                                                                            \
    X(probe) X(binary) X(archive) X(vcd) X(fst) X(csv) X(stp_hex) X(wiring) X(script)              \
    X(listing) X(packets) X(video) X(clock) X(serial) X(biphase) X(iec61937) X(i2c) X(check)
/* clang-format on */

#define DECLARE(name) void fuzz_##name(const Case *input);
FUZZ_TARGETS(DECLARE)
#undef DECLARE

#endif
