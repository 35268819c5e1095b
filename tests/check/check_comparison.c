#include "kernels/check/check.h"
#include "kernels/checker.h"

/* Long enough, and wrong enough, to overflow any narrow sum. */
enum { LONGEST = 200000 };

static void check_size(Checker *checker, const CheckKernels *kernels, size_t size)
{
    uint8_t *a = checker_buffer(checker, 0, size), *b = checker_buffer(checker, 1, size);
    uint8_t *mask = checker_buffer(checker, 2, size);
    uint64_t expected = 0;
    for (size_t i = 0; i < size; i++) {
        if (size == LONGEST) {
            b[i] = (uint8_t)~a[i];
            mask[i] = 0xFF;
        }
        for (int bit = 0; bit < 8; bit++)
            expected += (a[i] >> bit & 1) != (b[i] >> bit & 1) && (mask[i] >> bit & 1);
    }
    const uint64_t got = kernels->count_differences(a, b, mask, size);
    checker_compare(checker, &got, &expected, sizeof(got), "count_differences of %zu bytes", size);
}

void check_comparison(Checker *checker, CpuLevel level, Random *random)
{
    const CpuLevel levels[] = {CPU_C, level};
    for (int i = 0; i < 2; i++) {
        CheckKernels kernels;
        advs_check_kernels(&kernels, levels[i]);
        for (size_t size = 0; size < 200; size++)
            check_size(checker, &kernels, size);
        check_size(checker, &kernels, (size_t)random_between(random, 200, 20000));
        check_size(checker, &kernels, LONGEST);
    }
}
