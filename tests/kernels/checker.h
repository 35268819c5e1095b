/* Checks vector kernels against the portable ones. It needs only the C library, so that it
 * cross-compiles alone. A family NAME listed in meson.build defines check_NAME(). */
#ifndef TESTS_CHECKER_H
#define TESTS_CHECKER_H

#include "kernels/cpu.h"
#include "unit/random.h"

typedef struct Checker Checker;

#define X(name) void check_##name(Checker *checker, CpuLevel level, Random *random);
KERNEL_CHECKS
#undef X

/* Random bytes that end at an unreadable page, so that any overrun crashes. Odd sizes give odd
 * alignments. Each of the slots 0 to 15 holds up to 1 MiB, until it is asked for again. */
void *checker_buffer(Checker *checker, int slot, size_t size);

/* Counts one comparison, and describes it if the bytes differ. */
void checker_compare(Checker *checker, const void *got, const void *expected, size_t size,
                     const char *format, ...) __attribute__((format(printf, 5, 6)));

#endif
