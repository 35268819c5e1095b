/* What the Check programs share. Each defines add_tests(). */
#ifndef TESTS_UNIT_H
#define TESTS_UNIT_H

#include <check.h>

#include "base/common.h"
#include "unit/random.h"

void add_tests(TCase *tests);

/* Options from NULL-ended pairs of name and value. The caller frees them. */
AdvsOptions *make_options(const char *name, ...) __attribute__((sentinel));

#endif
