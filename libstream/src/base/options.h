/* Typed access to AdvsOptions. Every getter takes NULL as "nothing set". */
#ifndef ADVS_BASE_OPTIONS_H
#define ADVS_BASE_OPTIONS_H

#include "base/common.h"

typedef enum OptionId {
#define OPTION(id, ...) OPT_##id,
#include "base/options.def"
#undef OPTION
    OPTION_COUNT
} OptionId;

/* NULL when not set. */
const char *advs_option_text(const AdvsOptions *options, OptionId id);
bool advs_option_switch(const AdvsOptions *options, OptionId id);

/* For an integer its value; for a choice its index among the choices. */
int advs_option_int(const AdvsOptions *options, OptionId id, int fallback);

/* For a rate or a real. */
double advs_option_real(const AdvsOptions *options, OptionId id, double fallback);

#endif
