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

static inline bool advs_de_marks_lines(const SyncRoles *roles)
{
    return roles->de_moves && !roles->de_starts && !roles->de_ends;
}

/* Has DE, if there is one, compared along with the data. */
static inline void advs_probe_de(Probing *probing, const SyncRoles *roles)
{
    probing->steady = advs_mask_of(roles->bit[SYNC_PIN_DE]) & ~probing->channels;
    probing->steady_levels = roles->de_level ? probing->steady : 0;
}

#endif
