/* The layout of the CEC map, for the controller and for the simulated part. */
#ifndef ADVS_CONTROL_CEC_H
#define ADVS_CONTROL_CEC_H

#include "chip/registers/fields.h"

enum { CEC_BUFFERS = 3, CEC_ADDRESSES = 3, CEC_BROADCAST = 15, CEC_SEND_REGISTER = 0x00 };

typedef struct CecBuffer {
    uint8_t first_register;
    FieldId length, order, release, ready, clear;
} CecBuffer;

const CecBuffer *advs_cec_buffer(int index);
FieldId advs_cec_address_field(int index);
AdvsStatus advs_cec_check_size(size_t size, AdvsError *error);

#endif
