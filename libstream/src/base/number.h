/* Numbers as users type them, whatever the process's locale. Each takes the whole string. */
#ifndef ADVS_BASE_NUMBER_H
#define ADVS_BASE_NUMBER_H

#include "base/common.h"

/* Decimal or 0x, with an optional sign. A leading zero does not mean octal. */
bool advs_parse_integer(const char *text, int64_t *value);

/* Digits with an optional sign, point and exponent. Returns where it ended, or NULL. */
const char *advs_scan_real(const char *text, double *value);

/* A positive rate: "48000", "24M", "148.5 MHz", "44.1k", "1e6". */
bool advs_parse_rate(const char *text, double *hertz);

#endif
