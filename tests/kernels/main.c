/* Usage: check-kernels [SEED] */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "kernels/checker.h"

enum { SLOT_COUNT = 16, SLOT_SIZE = 1 << 20, GUARD_SIZE = 1 << 16, FAILURES_SHOWN = 20 };

struct Checker {
    uint8_t *slots[SLOT_COUNT];
    Random random;
    CpuLevel level;
    long passed, failed;
};

void *checker_buffer(Checker *checker, int slot, size_t size)
{
    if (slot >= SLOT_COUNT || size > SLOT_SIZE)
        abort();
    if (!checker->slots[slot]) {
        uint8_t *memory = mmap(NULL, SLOT_SIZE + GUARD_SIZE, PROT_READ | PROT_WRITE,
                               MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (memory == MAP_FAILED || mprotect(memory + SLOT_SIZE, GUARD_SIZE, PROT_NONE) != 0)
            abort();
        checker->slots[slot] = memory;
    }
    uint8_t *buffer = checker->slots[slot] + SLOT_SIZE - size;
    random_fill(&checker->random, buffer, size);
    return buffer;
}

void checker_compare(Checker *checker, const void *got, const void *expected, size_t size,
                     const char *format, ...)
{
    const uint8_t *a = got, *b = expected;
    size_t at = 0;
    while (at < size && a[at] == b[at])
        at++;
    if (at == size) {
        checker->passed++;
    } else if (++checker->failed <= FAILURES_SHOWN) {
        va_list args;
        va_start(args, format);
        vprintf(format, args);
        va_end(args);
        printf(" on %s: byte %zu of %zu is 0x%02X, not 0x%02X\n", advs_cpu_name(checker->level), at,
               size, a[at], b[at]);
    }
}

int main(int argc, char **argv)
{
    Checker checker = {.random = {argc > 1 ? strtoull(argv[1], NULL, 0) : 1}};
    for (checker.level = CPU_C; checker.level < CPU_LEVEL_COUNT; checker.level++) {
        if (!advs_cpu_supports(checker.level))
            continue;
#define X(name) check_##name(&checker, checker.level, &checker.random);
        KERNEL_CHECKS
#undef X
        printf("checked %s\n", advs_cpu_name(checker.level));
    }
    printf("kernels: %ld passed, %ld failed\n", checker.passed, checker.failed);
    return checker.failed || !checker.passed ? EXIT_FAILURE : EXIT_SUCCESS;
}
