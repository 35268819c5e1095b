/* Finds the CEC pin: nothing else has a start bit and ten more in its timing. */
#include <advstream/cec.h>

#include "base/event.h"
#include "probe/search.h"
#include "probe/wires/wire.h"

enum {
    START_EDGES = 2,
    BYTE_EDGES = 20,
    POLL_EDGES = START_EDGES + BYTE_EDGES, /* the shortest message */
    POLL_MS = 29,
    CHANGES_TRIED = 4096,
};

/* Whether most of what the wire carries is whole messages. Sets the first one's position. */
static bool carries_cec(const Scene *scene, const Hookup *hookup, uint64_t *start)
{
    WireTrial trial;
    AdvsCecDecoder *decoder = NULL;
    advs_wire_trial_open(&trial, scene, hookup, 0, CHANGES_TRIED, ADVS_EVENT_CEC_ERROR);
    AdvsStatus status =
        trial.capture ? advs_cec_decoder_new(&decoder, trial.capture, NULL, NULL) : ADVS_ERR_MEMORY;
    size_t whole = 0, explained = 0;
    const AdvsCecMessage *message;
    while (status == ADVS_OK &&
           (status = advs_cec_decoder_read(decoder, &message, NULL)) == ADVS_OK) {
        *start = whole ? *start : message->position;
        whole += message->complete || !message->accepted;
        explained += START_EDGES + BYTE_EDGES * message->size;
    }
    advs_cec_decoder_free(&decoder);
    advs_wire_trial_close(&trial, scene, status);
    /* Random data at about CEC's pace makes a message now and then, from a few of its edges. */
    uint64_t edges[CHANGES_TRIED];
    const size_t count =
        advs_wire_edges(edges, CHANGES_TRIED, &scene->samples, (uint8_t)hookup->bit[SIGNAL_CEC], 0);
    return whole && whole >= trial.faults && 2 * explained >= count;
}

AdvsStatus advs_search_cec(Scene *scene, AdvsError *error)
{
    Hookup named, hookup;
    TRY(advs_scene_connect_range(scene, SIGNAL_CEC, SIGNAL_CEC, &named, error));
    advs_hookup_clear(&hookup);
    hookup.inverted = named.inverted;
    FOR_EACH_BIT (bit, scene->samples.rate > 0 ? advs_wire_choices(scene, &named, SIGNAL_CEC) : 0) {
        uint64_t start = 0;
        hookup.bit[SIGNAL_CEC] = (int8_t)bit;
        if (scene->samples.edges[bit] >= POLL_EDGES && carries_cec(scene, &hookup, &start))
            advs_offer_wires(scene, ADVS_PROBE_CEC, &hookup, &named,
                             advs_text(scene->report, "CEC on %s", advs_scene_name(scene, bit)),
                             start, (uint64_t)(scene->samples.rate * POLL_MS / 1000));
    }
    return ADVS_OK;
}
