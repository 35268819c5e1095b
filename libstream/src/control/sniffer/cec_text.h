/* A CEC message in words. */
#ifndef ADVS_CONTROL_SNIFFER_CEC_TEXT_H
#define ADVS_CONTROL_SNIFFER_CEC_TEXT_H

#include "base/common.h"

enum { CEC_TEXT_SIZE = 160 };

/* size is 1 to 16. The text is printable ASCII. */
void advs_cec_describe(char text[CEC_TEXT_SIZE], const uint8_t *message, size_t size);

#endif
