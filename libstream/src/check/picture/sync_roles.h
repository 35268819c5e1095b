/* Tells DE, HS and VS by what they do around lines whose places are known. */
#ifndef ADVS_CHECK_SYNC_ROLES_H
#define ADVS_CHECK_SYNC_ROLES_H

#include "check/picture/tap.h"

typedef struct SyncRoles {
    int bit[SYNC_PINS]; /* or NO_CHANNEL */
    bool saw_blanking;  /* the capture shows some, so that DE had to change */
    bool de_moves, de_level;
    int de_starts, de_ends; /* words after the picture's line does */
} SyncRoles;

/* Stated ones are kept; the others are looked for among the spare channels. The lines follow one
 * another, and have width words each. */
SyncRoles advs_find_sync_roles(const Words *head, const Line *lines, size_t count, int width,
                               const Stated *stated, uint64_t spare);

#endif
