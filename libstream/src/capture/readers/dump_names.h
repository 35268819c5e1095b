/* What the declarations of VCD and FST have in common: scopes, variables and comments. */
#ifndef ADVS_CAPTURE_DUMP_NAMES_H
#define ADVS_CAPTURE_DUMP_NAMES_H

#include "capture/readers/text.h"
#include "capture/samples.h"

enum { MAX_SCOPE_DEPTH = 256 };

/* Times stay below this, so that sums of them do not overflow. */
#define MAX_DUMP_TIME ((uint64_t)INT64_MAX / 2)

/* It starts as zeros. */
typedef struct Scopes {
    char path[MAX_NAME_LENGTH + 1];
    size_t lengths[MAX_SCOPE_DEPTH + 1];
    int depth;
} Scopes;

AdvsStatus advs_enter_scope(Scopes *scopes, Text name, AdvsError *error);

static inline void advs_leave_scope(Scopes *scopes)
{
    scopes->depth -= scopes->depth > 0;
}

/* reference is a name that may end in a range, such as "data [7:0]". */
AdvsStatus advs_declare_variable(CaptureHeader *header, const Scopes *scopes, Text reference,
                                 uint64_t width, uint32_t field, AdvsError *error);

/* A dump has no place for a sample rate, so writers put it in comments. */
void advs_read_dump_comment(CaptureHeader *header, Text comment);

#endif
