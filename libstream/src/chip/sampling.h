#ifndef ADVS_CHIP_SAMPLING_H
#define ADVS_CHIP_SAMPLING_H

/* SAMPLING_GRAY describes a bus with one plane. Pixel formats never have it. */
typedef enum Sampling { SAMPLING_444, SAMPLING_422, SAMPLING_420, SAMPLING_GRAY } Sampling;

#endif
