#include "check/picture/scout.h"

#include <stdlib.h>

#include "base/options.h"
#include "probe/signals/intake.h"
#include "probe/video/company.h"

enum { MOST_LOOKS = 4 };

struct Scout {
    Hints hints;
    Report report; /* only for its note that memory ran out */
    Survey survey;
    Intake intake;
    int looks;
    Tap taps[MAX_TAPS + 1];
};

AdvsStatus advs_scout_new(Scout **handle, AdvsCapture *capture, const CaptureHeader *header,
                          const Hints *hints, AdvsError *error)
{
    Scout *scout = *handle = calloc(1, sizeof(*scout));
    if (!scout)
        return FAIL_MEMORY(error);
    scout->hints = *hints;
    advs_report_init(&scout->report);
    scout->survey = (Survey){
        .report = &scout->report,
        .options = hints->options,
        .pins = *hints->pins,
        .channels = header->channels,
        .logic_count = header->channels.count - header->extra_channels,
        .recording = &scout->intake.recording,
        .sample_step = !header->timed || header->steps_are_samples ? 1
                       : header->sample_rate > 0 ? header->step_rate / header->sample_rate
                                                 : 0,
        .on_chip = header->on_chip,
    };
    return advs_intake_start(&scout->intake, capture, header, &scout->survey.channels, hints->cpu,
                             error);
}

void advs_scout_free(Scout **handle)
{
    Scout *scout = *handle;
    if (!scout)
        return;
    advs_inventory_release(&scout->survey.inventory);
    advs_intake_release(&scout->intake);
    advs_report_release(&scout->report);
    free(scout);
    *handle = NULL;
}

static bool has_data(const Inventory *inventory)
{
    for (size_t i = 0; i < inventory->count; i++) {
        if (inventory->nets[i].character == NET_DATA)
            return true;
    }
    return false;
}

static AdvsStatus take_inventory(Scout *scout, AdvsError *error)
{
    Intake *intake = &scout->intake;
    for (;;) {
        TRY(advs_intake_read(intake, error));
        if (intake->is_skipping)
            return ADVS_OK;
        advs_inventory_release(&scout->survey.inventory);
        if (!advs_take_inventory(&scout->survey.inventory, &intake->recording))
            return FAIL_MEMORY(error);
        if (intake->ended || has_data(&scout->survey.inventory) || ++scout->looks == MOST_LOOKS)
            return ADVS_OK;
        advs_intake_plan(intake, intake->look == LOOK_GLANCE ? LOOK_FULL : LOOK_FURTHER);
    }
}

static void add_channel(Plan *plan, const Channels *channels, int channel)
{
    ChannelList *list = &plan->channels;
    bool is_new =
        channel >= 0 && list->count < MAX_SELECTED - (plan->clock >= 0) &&
        (plan->clock < 0 || !advs_is_alias(&channels->list[plan->clock], &channels->list[channel]));
    for (int i = 0; is_new && i < list->count; i++)
        is_new = !advs_is_alias(&channels->list[list->channels[i]], &channels->list[channel]);
    if (is_new)
        list->channels[list->count++] = channel;
}

static int compare_ints(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

static void add_plan(Plans *plans, const Scout *scout, const Tap *tap, const Pace *pace, bool ddr)
{
    const Survey *survey = &scout->survey;
    Plan plan = {.clock = pace->clock, .ddr = ddr && (pace->clock >= 0 || scout->hints.ddr > 0)};
    if (pace->clock < 0 && survey->sample_step <= 0 && pace->period > 0 &&
        !advs_option_text(survey->options, OPT_PIXEL_CLOCK))
        plan.word_rate = survey->recording->trace.rate / pace->period;
    ChannelList company;
    advs_list_company(&company, survey, tap, pace, scout->hints.wired);
    for (Signal signal = 0; signal <= SIGNAL_FIELD; signal++)
        add_channel(&plan, &survey->channels,
                    signal == SIGNAL_LLC ? -1 : scout->hints.wired->channel[signal]);
    for (int i = 0; i < company.count; i++)
        add_channel(&plan, &survey->channels, company.channels[i]);
    qsort(plan.channels.channels, (size_t)plan.channels.count, sizeof(int), compare_ints);
    for (const Plan *other = plans->list; other < plans->list + plans->count; other++) {
        if (other->clock == plan.clock && other->ddr == plan.ddr &&
            memcmp(&other->channels, &plan.channels, sizeof(plan.channels)) == 0)
            return;
    }
    if (plan.channels.count && plans->count < MOST_PLANS)
        plans->list[plans->count++] = plan;
}

/* A clock that was named has not been held against the data yet. */
static bool changes_on_both_edges(Scout *scout, const Tap *tap, const Pace *pace)
{
    enum { CHANGES_STUDIED = 1 << 14 };
    const Inventory *inventory = &scout->survey.inventory;
    ChannelList list = {1, {pace->clock}};
    uint64_t from = 0;
    for (int i = 0; pace->clock >= 0 && i < tap->data.count && list.count < MAX_SELECTED; i++) {
        const Net *net = inventory->net_of[tap->data.channels[i]];
        if (net->character != NET_DATA)
            continue;
        from = from ? from : net->busy_from;
        list.channels[list.count++] = tap->data.channels[i];
    }
    if (list.count == 1)
        return false;
    Trace trace;
    const bool gathered =
        advs_recording_gather(&trace, scout->survey.recording, &list, from, CHANGES_STUDIED);
    const bool is_both = gathered && (trace.moving & 1) &&
                         advs_find_lockstep(&trace, 0, trace.moving).edges == EDGES_BOTH;
    scout->report.out_of_memory |= !gathered;
    advs_trace_release(&trace);
    return is_both;
}

/* The best pace of each tap comes before the others of any. */
static void add_plans(Plans *plans, Scout *scout, int tap_count)
{
    const int ddr = scout->hints.ddr;
    Pace paces[MAX_TAPS + 1][MAX_PACES];
    int counts[MAX_TAPS + 1];
    for (int i = 0; i < tap_count; i++)
        counts[i] = advs_list_paces(paces[i], &scout->survey, &scout->taps[i], scout->hints.wired,
                                    ddr < 0 ? EDGES_UNKNOWN
                                    : ddr   ? EDGES_BOTH
                                            : EDGES_ONE);
    for (int rank = 0; rank < MAX_PACES; rank++) {
        for (int i = 0; i < tap_count; i++) {
            if (rank >= counts[i])
                continue;
            const Pace *pace = &paces[i][rank];
            const bool is_both =
                pace->edges == EDGES_BOTH ||
                (!pace->edges && changes_on_both_edges(scout, &scout->taps[i], pace));
            add_plan(plans, scout, &scout->taps[i], pace, is_both);
            /* The other way round, luma taken twice would pass for 4:2:2 on one lane. */
            if (!pace->edges && is_both)
                add_plan(plans, scout, &scout->taps[i], pace, false);
        }
    }
}

AdvsStatus advs_scout_run(Scout *scout, Plans *plans, AdvsError *error)
{
    const Survey *survey = &scout->survey;
    int count;
    plans->count = 0;
    TRY(take_inventory(scout, error));
    TRY(advs_list_taps(scout->taps, &count, survey, error));
    /* A few signals need no choosing, whatever their names. */
    if (survey->logic_count <= MAX_SELECTED) {
        Tap *all = &scout->taps[count++];
        *all = (Tap){TAP_LOOSE};
        for (; all->data.count < (int)survey->logic_count; all->data.count++)
            all->data.channels[all->data.count] = all->data.count;
    }
    add_plans(plans, scout, count);
    return scout->report.out_of_memory ? FAIL_MEMORY(error) : ADVS_OK;
}
