/* Finds SCL and SDA by running the I2C decoder on each likely pair of wires. Other buses make
 * STARTs and STOPs too, but not after whole bytes that are acknowledged. */
#include <advstream/i2c.h>
#include <stdlib.h>

#include "base/event.h"
#include "capture/clock/bounce.h"
#include "capture/clock/phase.h"
#include "probe/search.h"
#include "probe/wires/wire.h"

enum {
    FEWEST_CLOCK_EDGES = 18, /* an address and its acknowledge */
    DATA_EDGES_SCREENED = 64,
    /* Noise at power-up may fill one place, so a pair is tried briefly at several. */
    PLACES = 3,
    CHANGES_SCREENED = 512,
    CHANGES_TRIED = 1 << 14,
    /* Evidence is in bits: a transfer ends after a whole byte once in four by chance, and a byte is
     * acknowledged once in two. */
    ENDING_EVIDENCE = 2,
    CLEAN_EVIDENCE = 4,  /* This is enough if nothing is wrong. */
    AMPLE_EVIDENCE = 12, /* This is needed beside transfers that are. */
    HIGHEST_ADDRESS = 0x7F,
    LONGEST_ZERO_WRITE = 2,
    MOST_DEVICES = 24, /* Words of nine bits on another bus seem to be answered at any address. */
    EVEN_PERIODS = 6,  /* of the eight in an address; a master in software may be interrupted */
};

typedef struct Traffic {
    size_t good, bad; /* transfers */
    size_t even;      /* the good ones whose address has an even clock */
    size_t strays;    /* the good ones that are a bare address, unlike the one before */
    size_t evidence;
    uint64_t start, period; /* of the first of those, and of its clock */
    int last_address, device_count;
    bool answers[HIGHEST_ADDRESS + 1];
} Traffic;

/* SDA makes a START now and then, but mostly changes while SCL is low. */
static bool has_i2c_habits(const Trace *samples, const Hookup *hookup, size_t from)
{
    const int scl = (uint8_t)hookup->bit[SIGNAL_SCL], sda = (uint8_t)hookup->bit[SIGNAL_SDA];
    size_t count = 0, conditions = 0;
    for (; count < DATA_EDGES_SCREENED &&
           (from = advs_trace_next_edge(samples, sda, from)) < samples->count;
         count++)
        conditions += ((samples->words[from] ^ hookup->inverted) &
                       (samples->words[from - 1] ^ hookup->inverted)) >>
                          scl &
                      1;
    return conditions && 4 * conditions <= 3 * count;
}

/* Whether SDA leaves SCL alone for a whole address after a START. Spikes would hide that, but a
 * design has none, and has too many pairs to run the decoder on each. */
static bool has_clean_address(const Trace *samples, const Hookup *hookup, size_t from)
{
    const uint64_t scl = advs_mask_of(hookup->bit[SIGNAL_SCL]),
                   sda = advs_mask_of(hookup->bit[SIGNAL_SDA]);
    int edges_due = 0;
    for (int changes = 0;
         changes < CHANGES_SCREENED &&
         (from = advs_trace_next_change(samples, scl | sda, from)) < samples->count;
         changes++) {
        const uint64_t now = samples->words[from] ^ hookup->inverted,
                       before = samples->words[from - 1] ^ hookup->inverted;
        if (now & before & scl)
            edges_due = now & sda ? 0 : FEWEST_CLOCK_EDGES;
        else if (((now ^ before) & scl) && edges_due && !--edges_due)
            return true;
    }
    return false;
}

static bool obeys_the_rules(const AdvsI2cTransfer *transfer)
{
    /* A master reads on until it withholds an acknowledge, and stops writing when it gets none. */
    return transfer->answered ? transfer->accepted + 1 >= transfer->size : transfer->size <= 1;
}

/* SCL's period in the address after a START, or 0 if it is uneven. */
static uint64_t measure_clock(const Trace *samples, int scl, uint64_t start)
{
    uint64_t edges[BOUNCE_REACH * FEWEST_CLOCK_EDGES], periods[FEWEST_CLOCK_EDGES / 2 - 1];
    const size_t count = advs_wire_edges(edges, ARRAY_SIZE(edges), samples, scl,
                                         advs_trace_index_at(samples, start));
    if (count < FEWEST_CLOCK_EDGES)
        return 0;
    for (size_t i = 0; i < ARRAY_SIZE(periods); i++)
        periods[i] = edges[2 * i + 3] - edges[2 * i + 1];
    const uint64_t median = advs_median(periods, ARRAY_SIZE(periods));
    int even = 0;
    for (size_t i = 0; i < ARRAY_SIZE(periods); i++)
        even += advs_is_one_period((double)median, periods[i]);
    return even >= EVEN_PERIODS ? median : 0;
}

static void weigh(Traffic *traffic, const AdvsI2cTransfer *transfer, const Trace *samples, int scl)
{
    size_t telling = 0;
    for (size_t i = 0; i < transfer->accepted; i++)
        telling += transfer->data[i] != 0;
    /* A wire that rests gives these addresses, and one that rests low acknowledges any run of
     * zeros. */
    const bool only_rests =
        !telling && transfer->accepted == transfer->size && transfer->size > LONGEST_ZERO_WRITE;
    if (!transfer->address || transfer->address == HIGHEST_ADDRESS || only_rests)
        return;
    if (!obeys_the_rules(transfer)) {
        traffic->bad++;
        return;
    }
    /* A bare address means something as part of a poll or a scan. */
    const bool follows_on = !traffic->good || abs(transfer->address - traffic->last_address) <= 1;
    if (transfer->size || follows_on)
        traffic->evidence += ENDING_EVIDENCE + transfer->answered + telling;
    else
        traffic->strays++;
    traffic->good++;
    const uint64_t period = measure_clock(samples, scl, transfer->position);
    if (period && !traffic->even++) {
        traffic->start = transfer->position;
        traffic->period = period;
    }
    traffic->last_address = transfer->address;
    traffic->device_count += transfer->answered && !traffic->answers[transfer->address];
    traffic->answers[transfer->address] |= transfer->answered;
}

static Traffic listen(const Scene *scene, const Hookup *hookup, size_t from, size_t changes)
{
    Traffic traffic = {0};
    WireTrial trial;
    AdvsI2cDecoder *decoder = NULL;
    advs_wire_trial_open(&trial, scene, hookup, from, changes, ADVS_EVENT_I2C_SHORT_BYTE);
    AdvsStatus status =
        trial.capture ? advs_i2c_decoder_new(&decoder, trial.capture, NULL, NULL) : ADVS_ERR_MEMORY;
    const AdvsI2cTransfer *transfer;
    while (status == ADVS_OK &&
           (status = advs_i2c_decoder_read(decoder, &transfer, NULL)) == ADVS_OK) {
        if (!transfer->broken)
            weigh(&traffic, transfer, &scene->samples, (uint8_t)hookup->bit[SIGNAL_SCL]);
    }
    advs_i2c_decoder_free(&decoder);
    advs_wire_trial_close(&trial, scene, status);
    traffic.bad += trial.faults;
    return traffic;
}

static bool is_named(const Scene *scene, const Hookup *hookup)
{
    return advs_net_fit(advs_scene_net(scene, hookup->bit[SIGNAL_SCL]), MEANS_SCL) &&
           advs_net_fit(advs_scene_net(scene, hookup->bit[SIGNAL_SDA]), MEANS_SDA);
}

/* The pair's traffic; none if it is not I2C. */
static Traffic examine(const Scene *scene, const Hookup *hookup)
{
    const Trace *samples = &scene->samples;
    const bool named = is_named(scene, hookup);
    for (size_t place = 0; place < PLACES; place++) {
        const size_t from = samples->count / PLACES * place;
        if (!named && (!has_i2c_habits(samples, hookup, from) ||
                       (advs_is_design(scene) && !has_clean_address(samples, hookup, from)) ||
                       !listen(scene, hookup, from, CHANGES_SCREENED).good))
            continue;
        const Traffic traffic = listen(scene, hookup, from, CHANGES_TRIED);
        /* A later place may show only a chance part of the traffic. */
        const bool is_clean = !place && !traffic.bad && traffic.evidence >= CLEAN_EVIDENCE;
        const bool is_ample = traffic.good > traffic.bad && traffic.evidence >= AMPLE_EVIDENCE;
        const bool is_plausible = 2 * traffic.even > traffic.good &&
                                  traffic.device_count <= MOST_DEVICES &&
                                  CLEAN_EVIDENCE * traffic.strays < traffic.evidence;
        if (named ? traffic.good > 0 : (is_clean || is_ample) && is_plausible)
            return traffic;
    }
    return (Traffic){0};
}

typedef struct Pair {
    Hookup hookup;
    Traffic traffic;
    bool is_named;
    int depth;
} Pair;

/* In a design, the bus itself shows more acknowledges than one side's output does. */
static bool is_better(const Pair *pair, const Pair *best)
{
    if (!pair->traffic.good || !best->traffic.good)
        return pair->traffic.good;
    if (pair->traffic.evidence != best->traffic.evidence)
        return pair->traffic.evidence > best->traffic.evidence;
    return pair->is_named != best->is_named ? pair->is_named : pair->depth < best->depth;
}

static Pair find_pair(const Scene *scene, const Hookup *named)
{
    const uint64_t spare = advs_scene_spare(scene);
    Pair best = {0}, pair;
    advs_hookup_clear(&pair.hookup);
    pair.hookup.inverted = named->inverted;
    FOR_EACH_BIT (scl, advs_wire_choices(scene, named, SIGNAL_SCL) & spare) {
        if (scene->samples.edges[scl] < FEWEST_CLOCK_EDGES)
            continue;
        FOR_EACH_BIT (sda, advs_wire_choices(scene, named, SIGNAL_SDA) & spare & ~BIT(scl)) {
            pair.hookup.bit[SIGNAL_SCL] = (int8_t)scl;
            pair.hookup.bit[SIGNAL_SDA] = (int8_t)sda;
            pair.traffic = examine(scene, &pair.hookup);
            pair.is_named = is_named(scene, &pair.hookup);
            pair.depth =
                advs_scene_net(scene, scl)->name.depth + advs_scene_net(scene, sda)->name.depth;
            best = is_better(&pair, &best) ? pair : best;
        }
    }
    return best;
}

AdvsStatus advs_search_i2c(Scene *scene, AdvsError *error)
{
    Hookup named;
    TRY(advs_scene_connect_range(scene, SIGNAL_SCL, SIGNAL_SDA, &named, error));
    /* A design has many copies of one bus, but an analyzer may be on two. */
    do {
        const Pair pair = find_pair(scene, &named);
        if (!pair.traffic.good)
            break;
        const int scl = (uint8_t)pair.hookup.bit[SIGNAL_SCL],
                  sda = (uint8_t)pair.hookup.bit[SIGNAL_SDA];
        advs_offer_wires(scene, ADVS_PROBE_I2C, &pair.hookup, &named,
                         advs_text(scene->report, "I2C, with SCL on %s and SDA on %s",
                                   advs_scene_name(scene, scl), advs_scene_name(scene, sda)),
                         pair.traffic.start, FEWEST_CLOCK_EDGES * pair.traffic.period);
    } while (!advs_is_design(scene));
    return ADVS_OK;
}
