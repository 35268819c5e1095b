#include "probe/scene.h"

enum {
    WIDEST_SERIAL_BUS = 8, /* the lines of one port, or a byte of spare pins */
    CLOSE_UP_WORDS = 96,
};

static bool gather(Scene *scene, const ChannelList *channels)
{
    const Recording *recording = scene->survey->recording;
    Trace *samples = &scene->samples;
    if (!advs_recording_gather(samples, recording, channels, 0, MOST_TRACED_CHANGES))
        return false;
    if (!recording->is_sampled || recording->start ||
        samples->positions[samples->count - 1] > MOST_TRACED_SAMPLES)
        return true;
    /* A decoder is given every sample of such a file, and so is a trial. */
    Trace changes = *samples;
    const bool spelled_out = advs_trace_resample(samples, &changes, 0, 1, recording->end);
    advs_trace_release(&changes);
    return spelled_out;
}

void advs_scene_init(Scene *scene, const Survey *survey, const ChannelList *channels)
{
    const Recording *recording = survey->recording;
    *scene = (Scene){survey, survey->report, survey->options};
    for (int bit = 0; bit < MAX_BITS; bit++) {
        scene->channel_at[bit] = -1;
        scene->margin[bit] = -1;
    }
    ChannelList distinct = {0};
    for (int i = 0; i < channels->count; i++) {
        const int channel = channels->channels[i];
        if (advs_scene_bit_of(scene, channel) >= 0)
            continue;
        const int bit = recording->columns ? distinct.count : recording->bit_of[channel];
        scene->channel_at[bit] = distinct.channels[distinct.count++] = channel;
        scene->traced |= BIT(bit);
    }
    if (!recording->columns) {
        scene->samples = recording->trace;
        scene->samples.moving &= scene->traced;
    } else if (!gather(scene, &distinct)) {
        advs_trace_release(&scene->samples);
        scene->report->out_of_memory = true;
    }
}

void advs_scene_release(Scene *scene)
{
    if (scene->survey && scene->survey->recording->columns)
        advs_trace_release(&scene->samples);
    *scene = (Scene){0};
}

static bool is_claimed(const Survey *survey, const Net *net)
{
    for (net = net->original; net; net = net->next_equal) {
        if (survey->report->channels[net->channels[0]].role)
            return true;
    }
    return false;
}

static bool has_serial_name(const Net *net)
{
    for (Meaning meaning = MEANS_SCLK; meaning <= MEANS_SOUND; meaning++) {
        if (advs_net_fit(net, meaning))
            return true;
    }
    return false;
}

/* Named wires first, then other wires, then narrow buses. */
static int serial_turn(const Survey *survey, const Net *net)
{
    if (net != net->original || net->character == NET_STILL || net->character == NET_COUNTER ||
        net->width > WIDEST_SERIAL_BUS || is_claimed(survey, net))
        return -1;
    return net->width > 1 ? 2 : !has_serial_name(net);
}

static void list_serial_channels(ChannelList *list, const Survey *survey)
{
    WiringRequest request = {.roles[ROLE_DATA].count = AUDIO_PIN_COUNT};
    for (int i = 0; i < AUDIO_PIN_COUNT; i++)
        request.roles[ROLE_DATA].signals[i] = (Signal)(SIGNAL_LINE0 + i);
    for (Signal signal = SIGNAL_SCLK; signal < SIGNAL_COUNT; signal++)
        request.wanted[signal] = true;
    /* It fails if no data line is known, but has wired the rest by then. */
    Connections wired;
    advs_connect(&wired, &survey->pins, &survey->channels, &request, NULL);
    uint64_t listed = 0;
    for (Signal signal = SIGNAL_SCLK; signal < SIGNAL_COUNT; signal++) {
        if (wired.channel[signal] >= 0)
            list->channels[list->count++] = wired.channel[signal];
    }
    const Inventory *inventory = &survey->inventory;
    const int named = list->count;
    for (int turn = 0; turn <= 2; turn++) {
        for (const Net *net = inventory->nets; net < inventory->nets + inventory->count; net++) {
            listed = 0;
            for (int i = 0; i < named; i++)
                listed |= inventory->net_of[list->channels[i]]->original == net;
            if (!listed && serial_turn(survey, net) == turn &&
                list->count + net->width <= MAX_SELECTED)
                advs_list_net(list, net);
        }
    }
}

void advs_serial_scene_init(Scene *scene, const Survey *survey)
{
    ChannelList list = {0};
    if (survey->inventory.has_buses || survey->channels.count > MAX_SELECTED)
        list_serial_channels(&list, survey);
    else
        for (; list.count < (int)survey->channels.count; list.count++)
            list.channels[list.count] = list.count;
    advs_scene_init(scene, survey, &list);
    FOR_EACH_BIT (bit, scene->traced) {
        bool is_video = survey->report->channels[scene->channel_at[bit]].role;
        for (Meaning meaning = MEANS_LLC; meaning <= MEANS_FIELD; meaning++)
            is_video |= advs_name_fit(&advs_scene_net(scene, bit)->name, meaning).fit >= FIT_PART;
        scene->taken |= is_video ? BIT(bit) : 0;
    }
}

void advs_scene_enter(const Scene *scene)
{
    memcpy(scene->report->channel_at, scene->channel_at, sizeof(scene->channel_at));
}

void advs_scene_describe(Scene *scene)
{
    const Trace *samples = &scene->samples;
    Report *report = scene->report;
    const AdvsProbeResult *result = &report->result;
    double high[MAX_BITS] = {0};
    const char *overviews[MAX_BITS] = {0}, *close_ups[MAX_BITS] = {0};
    if (samples->count) {
        const uint64_t start = advs_trace_position(samples, 0);
        const uint64_t end = advs_trace_position(samples, samples->count - 1);
        const uint64_t soon = advs_trace_position(samples, MIN(samples->count - 1, CLOSE_UP_WORDS));
        advs_trace_duty(samples, high);
        advs_scene_set_view(scene, start, (double)(end - start), start, (double)(soon - start));
    }
    if (samples->count && scene->survey->thorough && result->overview_span) {
        advs_trace_draw(samples, report->overview_start, result->overview_span, report, overviews);
        advs_trace_draw(samples, report->close_up_start, result->close_up_span, report, close_ups);
    }
    FOR_EACH_BIT (bit, scene->traced) {
        AdvsProbeChannel *channel = &report->channels[scene->channel_at[bit]];
        if (!channel->role)
            *channel = (AdvsProbeChannel){
                NULL,      scene->role[bit],   true,           samples->edges[bit],
                high[bit], scene->margin[bit], overviews[bit], close_ups[bit]};
    }
}

int advs_scene_bit_of(const Scene *scene, int channel)
{
    const Channels *channels = &scene->survey->channels;
    if (channel < 0 || (size_t)channel >= channels->count)
        return -1;
    FOR_EACH_BIT (bit, scene->traced) {
        if (advs_is_alias(advs_scene_channel(scene, bit), &channels->list[channel]))
            return bit;
    }
    return -1;
}

uint64_t advs_scene_mask(const Scene *scene, const ChannelList *channels)
{
    uint64_t mask = 0;
    for (int i = 0; i < channels->count; i++)
        mask |= advs_mask_of(advs_scene_bit_of(scene, channels->channels[i]));
    return mask;
}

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

static void hook_up(Hookup *hookup, const Scene *scene, const Connections *connections)
{
    for (Signal signal = 0; signal < SIGNAL_COUNT; signal++) {
        const int channel = connections->channel[signal], bit = advs_scene_bit_of(scene, channel);
        hookup->bit[signal] = (int8_t)(channel >= 0 && bit < 0 ? OUTSIDE_SCENE : bit);
        hookup->inverted |= connections->inverted[signal] ? advs_mask_of(bit) : 0;
    }
}

AdvsStatus advs_scene_connect(const Scene *scene, const WiringRequest *request, Hookup *hookup,
                              bool *by_role, AdvsError *error)
{
    Connections connections;
    advs_hookup_clear(hookup);
    TRY(advs_connect(&connections, &scene->survey->pins, &scene->survey->channels, request, error));
    hook_up(hookup, scene, &connections);
    if (by_role)
        *by_role = connections.by_role;
    return ADVS_OK;
}

AdvsStatus advs_survey_connect_range(const Survey *survey, Signal first, Signal last,
                                     Connections *connections, AdvsError *error)
{
    WiringRequest request = {0};
    for (Signal signal = first; signal <= last; signal++)
        request.wanted[signal] = true;
    return advs_connect(connections, &survey->pins, &survey->channels, &request, error);
}

AdvsStatus advs_scene_connect_range(const Scene *scene, Signal first, Signal last, Hookup *hookup,
                                    AdvsError *error)
{
    Connections connections;
    advs_hookup_clear(hookup);
    TRY(advs_survey_connect_range(scene->survey, first, last, &connections, error));
    hook_up(hookup, scene, &connections);
    return ADVS_OK;
}

bool advs_pins_give_data(const Pins *pins, Signal first, Signal last)
{
    for (const PinItem *item = pins->items; item < pins->items + pins->count; item++) {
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
        scene->role[hookup->bit[signal]] =
            advs_text(scene->report, "%s", advs_signal_name(name, signal));
    }
}

void advs_scene_set_view(Scene *scene, uint64_t start, double overview_span,
                         uint64_t close_up_start, double close_up_span)
{
    Report *report = scene->report;
    const uint64_t end = advs_trace_position(&scene->samples, scene->samples.count - 1);
    if (!scene->survey->thorough || report->result.overview_span || start >= end ||
        close_up_start >= end)
        return;
    report->overview_start = start;
    report->close_up_start = close_up_start;
    report->result.overview_span = MIN((uint64_t)MIN(overview_span, 0x1p62) + 1, end - start);
    report->result.close_up_span =
        MIN((uint64_t)MIN(close_up_span, 0x1p62) + 1, end - close_up_start);
}
