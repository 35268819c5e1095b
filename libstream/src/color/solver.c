/* From a real matrix to the chip's register values. */
#include <math.h>

#include "color/colorspace.h"

enum { HIGHEST_CODE = (1 << CSC_DEPTH) - 1 };

static bool store(CscRegisters *csc, int index, double value)
{
    const double rounded = round(ldexp(value, -csc->scale));
    if (!(rounded >= -CSC_ONE && rounded < CSC_ONE))
        return false;
    csc->values[index] = (uint16_t)((int)rounded & CSC_MASK);
    return true;
}

/* Returns the index of a value that does not fit at csc's scale, or -1. */
static int solve(CscRegisters *csc, const double matrix[12], double *worst_error)
{
    *worst_error = 0;
    for (int row = 0; row < CSC_VALUE_COUNT; row += 4) {
        double drift = 0, spread = 0; /* the gains' error at mid-scale, and about it */
        for (int i = row; i < row + OFFSET; i++) {
            if (!store(csc, i, matrix[i] * CSC_ONE))
                return i;
            const double miss = (advs_csc_real(csc, i) - matrix[i]) * HIGHEST_CODE / 2;
            drift += miss;
            spread += fabs(miss);
        }
        /* The offset takes up the drift, which halves the error at the extremes. */
        const int offset = row + OFFSET;
        if (!store(csc, offset, matrix[offset] - drift) && !store(csc, offset, matrix[offset]))
            return offset;
        drift += advs_csc_real(csc, offset) - matrix[offset];
        *worst_error = fmax(*worst_error, spread + fabs(drift));
    }
    return -1;
}

static AdvsStatus refuse(int index, double value, const char *advice, AdvsError *error)
{
    const char *field = advs_csc_field(index);
    if (!(fabs(value) < 1e9))
        return FAIL(error, ADVS_ERR_OPTION, "%s is not a number that the chip can hold; %s", field,
                    advice);
    /* Printed as integers, since %f follows the locale. */
    const long long thousandths = llround(fabs(value) * 1000);
    return FAIL(error, ADVS_ERR_OPTION, "%s does not fit: it would be %s%lld.%03lld, and %s; %s",
                field, value < 0 ? "-" : "", thousandths / 1000, thousandths % 1000,
                index % 4 == OFFSET ? "offsets run from -8192 to 8190"
                                    : "gains run from -2 to 1.9995",
                advice);
}

static AdvsStatus fit(AdvsCsc *csc, const double matrix[12], const char *advice, AdvsError *error)
{
    if (!HAS_MEMBER(csc, worst_error))
        return FAIL(error, ADVS_ERR_OPTION, "set AdvsCsc's struct_size to its sizeof");
    int misfit = 0;
    for (int scale = 0; scale <= CSC_MAX_SCALE; scale++) {
        CscRegisters registers = {.scale = scale};
        double worst_error;
        misfit = solve(&registers, matrix, &worst_error);
        if (misfit < 0) {
            csc->scale = scale;
            csc->worst_error = worst_error;
            for (int i = 0; i < CSC_VALUE_COUNT; i++)
                csc->values[i] = registers.values[i];
            return ADVS_OK;
        }
    }
    return refuse(misfit, matrix[misfit], advice, error);
}

AdvsStatus advs_csc_from_matrix(AdvsCsc *csc, const double matrix[12], AdvsError *error)
{
    return fit(csc, matrix, "scale that row down, and make up for it with the manual gain", error);
}

AdvsStatus advs_csc_from_colorspaces(AdvsCsc *csc, const char *from, const char *to,
                                     AdvsError *error)
{
    const ColorSpace *from_space, *to_space;
    TRY(advs_colorspace_find(&from_space, from, error));
    TRY(advs_colorspace_find(&to_space, to, error));
    const Affine map = advs_colorspace_map(from_space, CSC_DEPTH, to_space, CSC_DEPTH);
    double matrix[CSC_VALUE_COUNT];
    for (int i = 0; i < CSC_VALUE_COUNT; i++) {
        const double value = map.m[advs_chip_channel(i / 4)][advs_chip_channel(i % 4)];
        matrix[i] = i % 4 == OFFSET ? value / CSC_STEP : value;
    }
    return fit(csc, matrix, "convert to rgb-limited, and let OP_656_RANGE=0 widen the range",
               error);
}
