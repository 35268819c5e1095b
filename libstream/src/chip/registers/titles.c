#include "chip/registers/titles.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "chip/registers/annotate.h"

enum { TITLES_LISTED = 8, LONGEST_CHOICE = 256 };

int advs_titles_list(const Script *script, const char *part, char list[TITLE_LIST_SIZE])
{
    int count = 0;
    list[0] = 0;
    for (size_t i = 0; i < script->count; i++) {
        const char *title = script->steps[i].title;
        if (title && !script->steps[i].is_unreadable && strcasestr(title, part) &&
            ++count <= TITLES_LISTED + 1)
            advs_append(list, TITLE_LIST_SIZE, "\n  %.70s", count > TITLES_LISTED ? "..." : title);
    }
    return count;
}

/* The step of the title that is just this, or else of the only one that contains it. */
static AdvsStatus find_title(const Script *script, const char *wanted, size_t *found,
                             AdvsError *error)
{
    for (size_t i = 0; i < script->count; i++) {
        const char *title = script->steps[i].title;
        if (title && !script->steps[i].is_unreadable && strcasestr(title, wanted))
            *found = i;
        if (title && strcasecmp(title, wanted) == 0) {
            *found = i;
            return ADVS_OK;
        }
    }
    char list[TITLE_LIST_SIZE];
    const int matches = advs_titles_list(script, wanted, list);
    if (matches == 1)
        return ADVS_OK;
    if (!matches)
        advs_titles_list(script, "", list);
    return FAIL(error, ADVS_ERR_OPTION, "%d titles in %s contain '%s'; name one of:%s", matches,
                script->name, wanted, list[0] ? list : " (it has none)");
}

/* Adds the steps of the title at that step, or for SIZE_MAX those of all but the inner ones. Lines
 * outside every script belong to all, so they come with the first that is chosen. */
static AdvsStatus copy_title(Script *to, const Script *from, size_t chosen, bool is_first,
                             AdvsError *error)
{
    bool keeping = is_first;
    for (size_t i = 0; i < from->count; i++) {
        const ScriptStep *step = &from->steps[i];
        if (step->title)
            keeping = chosen == SIZE_MAX ? !step->is_inner : i == chosen;
        if (keeping)
            TRY(advs_script_add(to, *step, error));
        if (step->kind == STEP_END)
            keeping = is_first;
    }
    return ADVS_OK;
}

static AdvsStatus copy_titles(Script *to, const Script *from, const char *wanted, AdvsError *error)
{
    size_t chosen = SIZE_MAX;
    if (!wanted || strcasecmp(wanted, "all") == 0)
        return copy_title(to, from, chosen, true, error);
    /* A title may itself hold commas. */
    char list[TITLE_LIST_SIZE];
    const char *separator = advs_titles_list(from, wanted, list) ? "" : ",";
    for (const char *at = wanted;; at += strspn(at, ", ")) {
        char one[LONGEST_CHOICE];
        const size_t length = strcspn(at, separator);
        snprintf(one, sizeof(one), "%.*s", (int)MIN(length, sizeof(one)), at);
        TRY(find_title(from, one, &chosen, error));
        TRY(copy_title(to, from, chosen, at == wanted, error));
        at += length;
        if (!*at)
            return ADVS_OK;
    }
}

AdvsStatus advs_titles_keep(Script *script, const char *wanted, AdvsError *error)
{
    /* Never NULL, so that the steps of an empty script can be walked too. */
    Script kept = {0};
    if (!advs_reserve(&kept.steps, &kept.capacity, 1, sizeof(*kept.steps)))
        return FAIL_MEMORY(error);
    const AdvsStatus status = copy_titles(&kept, script, wanted, error);
    free(script->steps);
    script->steps = kept.steps;
    script->count = kept.count;
    script->capacity = kept.capacity;
    return status;
}
