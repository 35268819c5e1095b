#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bench.h"
#include "common/clock.h"

enum { MIN_RUNS = 3, MAX_RUNS = 7 };

/* A contender stops repeating once it has used this long; a slower one runs only once. */
static const double ENOUGH_SECONDS = 0.4, TOO_SLOW_SECONDS = 1.0;

typedef struct Timing {
    const Contender *contender;
    double seconds[MAX_RUNS], total, median;
    int runs;
} Timing;

static int compare_values(const void *a, const void *b)
{
    const double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

double bench_median(double *values, size_t count)
{
    qsort(values, count, sizeof(*values), compare_values);
    return (values[count / 2] + values[(count - 1) / 2]) / 2;
}

/* Half the distance between the quartiles, as a part of the median. */
static double spread(const Timing *timing)
{
    const int low = timing->runs / 4;
    return (timing->seconds[timing->runs - 1 - low] - timing->seconds[low]) / 2 / timing->median;
}

static bool has_run_enough(const Timing *timing)
{
    return (timing->runs >= MIN_RUNS && timing->total > ENOUGH_SECONDS) ||
           (timing->runs && timing->seconds[0] > TOO_SLOW_SECONDS);
}

static bool run_interleaved(Timing *timings, int count)
{
    for (int round = 0; round < MAX_RUNS; round++) {
        for (Timing *timing = timings; timing < timings + count; timing++) {
            if (has_run_enough(timing))
                continue;
            const double start = seconds_now();
            if (!timing->contender->run(timing->contender->context))
                return false;
            const double seconds = seconds_now() - start;
            timing->seconds[timing->runs++] = seconds;
            timing->total += seconds;
        }
    }
    for (Timing *timing = timings; timing < timings + count; timing++)
        timing->median = bench_median(timing->seconds, (size_t)timing->runs);
    return true;
}

static void print_target(Bench *bench, double target, bool met)
{
    if (target <= 0)
        return;
    printf(" [%s %g]", met ? "target" : "MISSED", target);
    bench->missed += !met;
}

bool bench_wants(const Bench *bench, const char *name)
{
    for (int i = 0; i < bench->filter_count; i++) {
        if (strstr(name, bench->filters[i]))
            return true;
    }
    return bench->filter_count == 0;
}

double bench_measure(Bench *bench, const Row *row)
{
    Timing timings[1 + ARRAY_SIZE(row->peers)] = {{&row->ours}};
    int count = 1;
    for (size_t i = 0; i < ARRAY_SIZE(row->peers); i++) {
        if (row->peers[i].name)
            timings[count++].contender = &row->peers[i];
    }
    if (!run_interleaved(timings, count)) {
        bench_expect(bench, false, row->name, "a run failed");
        return 0;
    }

    const double ours = timings[0].median, rate = row->work / ours;
    printf("%-46s %9.5g %-8s +-%2.0f%%", row->name, rate, row->unit, 100 * spread(timings));
    print_target(bench, row->target, rate >= row->target);
    json_t *peers = json_array();
    for (const Timing *peer = timings + 1; peer < timings + count; peer++) {
        const double ratio = peer->median / ours, target = peer->contender->target;
        printf("  %.*fx %s", ratio < 10 ? 2 : 0, ratio, peer->contender->name);
        print_target(bench, target, ratio >= target);
        json_array_append_new(peers, json_pack("{ss sf sf sf sf}", "name", peer->contender->name,
                                               "seconds", peer->median, "spread", spread(peer),
                                               "ratio", ratio, "target", target));
    }
    printf("\n");
    json_array_append_new(bench->rows,
                          json_pack("{ss sf ss sf sf sf so}", "name", row->name, "value", rate,
                                    "unit", row->unit, "seconds", ours, "spread", spread(timings),
                                    "target", row->target, "peers", peers));
    return count > 1 ? timings[1].median / ours : rate;
}

void bench_note(Bench *bench, const char *name, double value, const char *unit, double limit)
{
    printf("%-46s %9.5g %-8s", name, value, unit);
    print_target(bench, limit, value <= limit);
    printf("\n");
    json_array_append_new(bench->rows, json_pack("{ss sf ss sf}", "name", name, "value", value,
                                                 "unit", unit, "limit", limit));
}

void bench_note_at_least(Bench *bench, const char *name, double value, const char *unit,
                         double target)
{
    printf("%-46s %9.5g %-8s", name, value, unit);
    print_target(bench, target, value >= target);
    printf("\n");
    json_array_append_new(bench->rows, json_pack("{ss sf ss sf}", "name", name, "value", value,
                                                 "unit", unit, "target", target));
}

bool bench_has_peer(Bench *bench, const char *name, const char *peer, bool installed)
{
    if (installed)
        return true;
    printf("%-46s %s is not installed [MISSED]\n", name, peer);
    bench->missed++;
    json_array_append_new(bench->rows, json_pack("{ss ss}", "name", name, "absent", peer));
    return false;
}

void bench_expect(Bench *bench, bool condition, const char *name, const char *complaint)
{
    if (condition)
        return;
    printf("%-46s FAILED: %s\n", name, complaint);
    bench->failed++;
}

void *bench_alloc(size_t size)
{
    void *memory = advs_alloc_large(size);
    if (!memory) {
        fputs("advbench: out of memory\n", stderr);
        exit(EXIT_FAILURE);
    }
    return memset(memory, 0x55, size);
}
