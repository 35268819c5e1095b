#include "probe/scene.h"

#include <string.h>

void advs_hookup_clear(Hookup *hookup)
{
    memset(hookup->bit, -1, sizeof(hookup->bit));
    hookup->inverted = 0;
}

uint64_t advs_hookup_mask(const Hookup *hookup, Signal first, Signal last)
{
    uint64_t mask = 0;
    for (Signal signal = first; signal <= last; signal++)
        mask |= advs_mask_of(hookup->bit[signal]);
    return mask;
}

const Channel *advs_scene_channel(const Scene *scene, int bit)
{
    return &scene->channels.list[scene->report->channel_at[bit]];
}

int advs_scene_bit_of(const Scene *scene, int channel)
{
    if (channel < 0 || (size_t)channel >= scene->channels.count)
        return -1;
    FOR_EACH_BIT (bit, scene->traced) {
        if (advs_is_alias(advs_scene_channel(scene, bit), &scene->channels.list[channel]))
            return bit;
    }
    return -1;
}

AdvsStatus advs_scene_connect(const Scene *scene, const WiringRequest *request, Hookup *hookup,
                              bool *by_role, AdvsError *error)
{
    Connections connections;
    advs_hookup_clear(hookup);
    const AdvsStatus status =
        advs_connect(&connections, &scene->pins, &scene->channels, request, error);
    scene->report->out_of_memory |= status == ADVS_ERR_MEMORY;
    TRY(status);
    for (Signal signal = 0; signal < SIGNAL_COUNT; signal++) {
        hookup->bit[signal] = (int8_t)advs_scene_bit_of(scene, connections.channel[signal]);
        if (connections.inverted[signal])
            hookup->inverted |= advs_mask_of(hookup->bit[signal]);
    }
    if (by_role)
        *by_role = connections.by_role;
    return ADVS_OK;
}

AdvsStatus advs_scene_connect_range(const Scene *scene, Signal first, Signal last, Hookup *hookup,
                                    AdvsError *error)
{
    WiringRequest request = {0};
    for (Signal signal = first; signal <= last; signal++)
        request.wanted[signal] = true;
    return advs_scene_connect(scene, &request, hookup, NULL, error);
}

bool advs_scene_pins_give_data(const Scene *scene, Signal first, Signal last)
{
    for (const PinItem *item = scene->pins.items; item < scene->pins.items + scene->pins.count;
         item++) {
        const bool has_role = item->role == ROLE_DATA || advs_is_pixel_pin(first);
        if (item->role != ROLE_COUNT ? has_role : item->first >= first && item->first <= last)
            return true;
    }
    return false;
}

const char *advs_scene_name(const Scene *scene, int bit)
{
    const char *name = advs_scene_channel(scene, bit)->name;
    const bool is_number = !name[strspn(name, "0123456789")];
    return advs_text(scene->report, "%s%s", is_number ? "channel " : "", name);
}

void advs_scene_claim(Scene *scene, const Hookup *hookup)
{
    for (Signal signal = 0; signal < SIGNAL_COUNT; signal++) {
        char name[SIGNAL_NAME_SIZE];
        if (hookup->bit[signal] < 0)
            continue;
        scene->taken |= BIT(hookup->bit[signal]);
        scene->report->role[hookup->bit[signal]] =
            advs_text(scene->report, "%s", advs_signal_name(name, signal));
    }
}

void advs_scene_set_view(Scene *scene, uint64_t start, double overview_span,
                         uint64_t close_up_start, double close_up_span)
{
    const uint64_t end = advs_trace_position(&scene->samples, scene->samples.count - 1);
    if (scene->overview_span || start >= end || close_up_start >= end)
        return;
    scene->view_start = start;
    scene->close_up_start = close_up_start;
    scene->overview_span = MIN((uint64_t)MIN(overview_span, 0x1p62) + 1, end - start);
    scene->close_up_span = MIN((uint64_t)MIN(close_up_span, 0x1p62) + 1, end - close_up_start);
}
