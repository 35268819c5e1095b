/* S/PDIF proves itself: no other code has its preambles, each followed by 28 biphase bits. */
#include <math.h>

#include "audio/formats/biphase.h"
#include "probe/audio/finders.h"
#include "probe/wires/wire.h"

enum {
    EDGES_READ = 1024,
    PLACES = 4,           /* Noise may come first, so a wire is read at several. */
    FEWEST_SUBFRAMES = 3, /* in a row, which hold a whole frame */
    MOST_WORDS = 1 << 22,
    LEAD_WORDS = 1 << 12,
    VIEW_CELLS = 64,
};

/* The lines of one port share a crystal. Standard rates are 8% apart or more. */
static const double SAME_RATE = 0.02;

typedef struct Biphase {
    double cell;    /* in positions; 0 if the wire is not S/PDIF */
    uint64_t start; /* of the subframes that showed it */
} Biphase;

static Biphase read_biphase(const uint64_t *edges, size_t count, CpuLevel cpu)
{
    AudioKernels kernels;
    advs_audio_kernels_init(&kernels, cpu);
    BiphaseClock clock = {0};
    size_t run = 0, first = 0;
    for (size_t at = 0; at < count;) {
        Subframe subframe;
        const size_t end = advs_biphase_read(&kernels, &clock, edges + at,
                                             MIN(count - at, BIPHASE_REACH), &subframe);
        first = run ? first : at;
        run = end ? run + 1 : 0;
        at += MAX(end, 1);
        if (run == FEWEST_SUBFRAMES)
            return (Biphase){(double)(edges[at] - edges[first]) /
                                 (FEWEST_SUBFRAMES * SUBFRAME_CELLS),
                             edges[first]};
    }
    return (Biphase){0};
}

static Biphase examine(const Trace *samples, int bit)
{
    Biphase found = {0};
    uint64_t edges[EDGES_READ];
    for (size_t place = 0; place < PLACES && found.cell <= 0; place++)
        found = read_biphase(
            edges,
            advs_wire_edges(edges, EDGES_READ, samples, bit, samples->count / PLACES * place),
            samples->cpu);
    return found;
}

uint64_t advs_find_spdif(const Scene *scene)
{
    uint64_t lines = 0;
    FOR_EACH_BIT (bit, advs_scene_spare(scene))
        lines |= examine(&scene->samples, bit).cell > 0 ? BIT(bit) : 0;
    return lines;
}

/* The lines that make a port with the first. Those of a design are copies unless they are a bus. */
static uint64_t gather_port(const Scene *scene, uint64_t lines)
{
    const int first = advs_lowest_bit(lines);
    const double cell = examine(&scene->samples, first).cell;
    uint64_t port = 0;
    FOR_EACH_BIT (bit, lines) {
        const bool belongs =
            !advs_is_design(scene) || advs_scene_net(scene, bit) == advs_scene_net(scene, first);
        if (belongs && advs_count_bits(port) < STEREO_LINES &&
            fabs(examine(&scene->samples, bit).cell / cell - 1) < SAME_RATE)
            port |= BIT(bit);
    }
    return port;
}

static void offer_port(AudioSearch *search, const DeclaredLines *declared, uint64_t port,
                       Biphase found)
{
    Scene *scene = search->scene;
    advs_hookup_clear(&search->hookup);
    advs_wire_lines(search, declared, port);
    const Trace *samples = &scene->samples;
    size_t first = advs_trace_index_at(samples, found.start);
    first -= MIN(first, LEAD_WORDS);
    search->words =
        (Trace){samples->words + first, samples->positions ? samples->positions + first : NULL,
                MIN(samples->count - first, MOST_WORDS), samples->rate};
    Reading reading = {PROTOCOL_SPDIF, .hbr = true};
    reading.hbr = advs_count_bits(port) >= STEREO_LINES && advs_try_reading(search, reading) &&
                  search->trial.info.codec;
    if (advs_offer_reading(search, reading))
        advs_scene_set_view(scene, found.start, 4 * VIEW_CELLS * found.cell, found.start,
                            VIEW_CELLS * found.cell);
}

void advs_offer_spdif(AudioSearch *search, uint64_t lines)
{
    const Scene *scene = search->scene;
    const DeclaredLines declared = advs_declared_lines(search, PROTOCOL_SPDIF);
    /* Names may also cover pins that carry I2S, of which the decoder reads only AP0. */
    const bool has_ap0 = declared.bits && (lines & advs_mask_of(declared.hookup.bit[SIGNAL_AP0]));
    const bool as_declared =
        declared.stated || has_ap0 || (declared.bits && !(declared.bits & ~lines));
    if (as_declared)
        lines &= declared.bits;
    while (lines) {
        const uint64_t port = as_declared ? declared.bits : gather_port(scene, lines);
        offer_port(search, &declared, port, examine(&scene->samples, advs_lowest_bit(lines)));
        lines = advs_is_design(scene) ? 0 : lines & ~port;
    }
}
