/* Keeps outputs from replacing an input or each other. Each function prints its refusal and gives
 * an exit code. Any path may be NULL or "-". */
#ifndef TOOLS_OUTPUT_GUARD_H
#define TOOLS_OUTPUT_GUARD_H

#include <string.h>

#include "common/cli.h"

static inline bool is_standard_stream(const char *path)
{
    return strcmp(path, "-") == 0;
}

/* From now on, no output may be this file, or a Saleae binary in this folder. */
int output_guard(const char *input);

/* The same for the first operand and for the files that options name. */
int output_guard_inputs(const CliArguments *arguments);

int output_refuse_guarded(const char *path);

/* Refuses two names of one file, which need not exist yet. */
int output_refuse_same(const char *path, const char *other);

#endif
