/* The list that an HDCP repeater shows its source. No keys pass through here. */
#include <string.h>

#include "control/setup/setup.h"

enum { MAX_KSVS = 127, MAX_TREE_DEPTH = 7, ONES_IN_A_KSV = 20 };

AdvsStatus advs_plan_repeater(Plan *plan, const Request *request, AdvsError *error)
{
    if (!request->given[KEY_REPEATER])
        return ADVS_OK;
    const bool on = request->number[KEY_REPEATER];
    int before;
    TRY(advs_plan_peek(plan, F_BCAPS, &before, error));
    advs_plan_field(plan, F_BCAPS, on ? before | BCAPS_REPEATER : before & ~BCAPS_REPEATER);
    /* The user guide wants the list empty in a plain receiver. */
    for (int page = KSV_PAGES - 1; !on && (before & BCAPS_REPEATER) && page >= 0; page--) {
        advs_plan_field(plan, F_KSV_MAP_SELECT, page);
        for (int reg = KSV_WINDOW; reg < MAP_SIZE; reg++)
            advs_plan_write(plan, MAP_REPEATER, reg, 0);
        advs_plan_barrier(plan);
    }
    return ADVS_OK;
}

static AdvsStatus check_list(const uint8_t *ksvs, size_t count, int depth, AdvsError *error)
{
    if (count > MAX_KSVS || depth < 0 || depth > MAX_TREE_DEPTH)
        return FAIL(error, ADVS_ERR_OPTION,
                    "HDCP allows 127 devices and a depth of 7, not %zu and %d", count, depth);
    for (size_t i = 0; i < count; i++) {
        uint64_t ksv = 0;
        memcpy(&ksv, ksvs + i * ADVS_KSV_SIZE, ADVS_KSV_SIZE);
        if (__builtin_popcountll(ksv) != ONES_IN_A_KSV)
            return FAIL(error, ADVS_ERR_INPUT,
                        "KSV %zu has %d one bits and a KSV has 20; check how it was read", i + 1,
                        __builtin_popcountll(ksv));
    }
    return ADVS_OK;
}

AdvsStatus advs_device_load_ksvs(AdvsDevice *device, const uint8_t *ksvs, size_t count, int depth,
                                 AdvsError *error)
{
    TRY(check_list(ksvs, count, depth, error));
    TRY(advs_device_connect_maps(device, error));
    int capabilities, topology;
    TRY(advs_read_field(device, F_BCAPS, &capabilities, error));
    if (!(capabilities & BCAPS_REPEATER))
        return FAIL(error, ADVS_ERR_IO,
                    "the part is not a repeater; make it one with 'advctl hdcp --repeater on'");
    TRY(advs_read_field(device, F_BSTATUS, &topology, error));
    TRY(advs_write_field(device, F_KSV_LIST_READY, 0, error));
    const size_t size = count * ADVS_KSV_SIZE;
    for (size_t done = 0; done < size; done += KSV_PAGE_SIZE) {
        TRY(advs_write_field(device, F_KSV_MAP_SELECT, (int)(done / KSV_PAGE_SIZE), error));
        TRY(advs_map_write(device, MAP_REPEATER, KSV_WINDOW, ksvs + done,
                           MIN(size - done, KSV_PAGE_SIZE), error));
    }
    Plan plan = {device};
    advs_plan_field(&plan, F_KSV_MAP_SELECT, 0);
    advs_plan_field(&plan, F_BSTATUS, (topology & 0xF000) | depth << 8 | (int)count);
    advs_plan_field(&plan, F_KSV_LIST_READY, 1);
    return advs_plan_finish(&plan, ADVS_OK, error);
}
