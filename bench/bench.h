/* The benchmark. A family NAME listed in meson.build defines bench_NAME(). */
#ifndef BENCH_H
#define BENCH_H

#include <jansson.h>

#include "base/common.h"
#include "kernels/cpu.h"
#include "unit/random.h"

#define ADVSTREAM_TOOL BUILD_FOLDER "/tools/advstream"
#define ADVCTL_TOOL BUILD_FOLDER "/tools/advctl"

typedef struct Bench {
    char **filters; /* a row runs if its name contains any of them, or if there are none */
    int filter_count;
    json_t *rows;
    int missed, failed;
} Bench;

#define X(name) void bench_##name(Bench *bench);
BENCH_FAMILIES
#undef X

/* Ask before preparing a row's input. Names look like "family/case/level". */
bool bench_wants(const Bench *bench, const char *name);

typedef struct Contender {
    const char *name;
    bool (*run)(void *context); /* does the work once; false if it failed */
    void *context;
    double target; /* for a peer: how many times as fast we must be; 0 for no target */
} Contender;

typedef struct Row {
    const char *name;
    double work; /* of one run, in the unit's numerator */
    const char *unit;
    double target; /* the rate that we must reach; 0 for none */
    Contender ours;
    Contender peers[3]; /* unused ones have no name */
} Row;

/* Runs the contenders in turn, several times, and prints medians and spread. Returns our median
 * time over the first peer's, inverted so that more is better; our rate if there is no peer. */
double bench_measure(Bench *bench, const Row *row);

/* Sorts the values. */
double bench_median(double *values, size_t count);

/* A figure that is not a speed, such as memory, with the most that it may be (0 for no limit). */
void bench_note(Bench *bench, const char *name, double value, const char *unit, double limit);

/* The same for a figure with the least that it may be. */
void bench_note_at_least(Bench *bench, const char *name, double value, const char *unit,
                         double target);

/* Returns whether a row's peer is installed. If not, says so, and counts its target as missed. */
bool bench_has_peer(Bench *bench, const char *name, const char *peer, bool installed);

/* For the comparison of outputs: a false condition makes the whole benchmark fail. */
void bench_expect(Bench *bench, bool condition, const char *name, const char *complaint);

/* A whole process, run in the scratch folder that is the current one during the benchmark. */
typedef struct Command {
    const char *line;      /* words split at spaces, with no quoting */
    const char *output;    /* a file for its standard output; NULL discards that */
    double peak_megabytes; /* set by each run */
} Command;

/* A Contender's run function, for a Command. */
bool bench_run_command(void *command);
bool bench_have_program(const char *name);

/* bench_has_peer() for a program. */
bool bench_needs_program(Bench *bench, const char *name, const char *program);
bool bench_same_files(const char *first, const char *second);

/* An AdvsWriteCallback whose opaque is a FILE. */
bool bench_write_file(void *file, const void *data, size_t size);

/* Aligned and already paged in. Exits when memory runs out. Release with free(). */
void *bench_alloc(size_t size);

/* Forks the small process that starts every Command, so that peak memory is the command's own. */
void bench_start_launcher(void);

#endif
