/* The registers of the chip's colour space converter. */
#ifndef ADVS_CHIP_MATRICES_CSC_H
#define ADVS_CHIP_MATRICES_CSC_H

#include "base/common.h"

enum {
    CSC_DEPTH = 12, /* of the samples that it works on */
    CSC_ONE = 4096, /* a gain of 1 at scale 0; values run from -CSC_ONE to CSC_ONE - 1 */
    CSC_MASK = 2 * CSC_ONE - 1,
    CSC_MAX_SCALE = 1,
    CSC_VALUE_COUNT = 12,
};

typedef struct CscRegisters {
    int scale;
    uint16_t values[CSC_VALUE_COUNT]; /* A1 to A4, B1 to B4, C1 to C4 */
} CscRegisters;

typedef enum CscSpace { CSC_RGB, CSC_601, CSC_709, CSC_SPACE_COUNT } CscSpace;

/* The chip's own matrix between two spaces, which keeps the range. Within one space, the
 * registers' reset values, which change nothing. */
const CscRegisters *advs_csc_preset(CscSpace from, CscSpace to);

/* "CSC_A1" to "CSC_C4". */
const char *advs_csc_field(int index);

/* The value as a gain or, for A4, B4 and C4, as an offset in 12-bit steps. */
double advs_csc_real(const CscRegisters *csc, int index);

/* "SCALE:A1,...,C4", each value in two's complement or with a minus sign. */
AdvsStatus advs_csc_parse(CscRegisters *csc, const char *text, AdvsError *error);

#endif
