#ifndef ADVS_CHIP_SAMPLING_H
#define ADVS_CHIP_SAMPLING_H

typedef enum Sampling { SAMPLING_444, SAMPLING_422, SAMPLING_420 } Sampling;

#endif
