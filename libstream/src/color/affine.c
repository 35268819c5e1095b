#include "color/affine.h"

Affine advs_affine_identity(void)
{
    return (Affine){{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}};
}

Affine advs_affine_then(Affine first, Affine second)
{
    Affine both = {0};
    for (int i = 0; i < 3; i++) {
        both.m[i][OFFSET] = second.m[i][OFFSET];
        for (int j = 0; j < 4; j++) {
            for (int k = 0; k < 3; k++)
                both.m[i][j] += second.m[i][k] * first.m[k][j];
        }
    }
    return both;
}

Affine advs_affine_from_csc(const CscRegisters *csc)
{
    Affine map;
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 4; j++)
            map.m[i][j] = advs_csc_real(csc, 4 * advs_chip_channel(i) + advs_chip_channel(j));
        map.m[i][OFFSET] *= CSC_STEP;
    }
    return map;
}
