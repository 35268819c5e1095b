/* Usage: advbench [--json FILE] [FILTER...] */
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "bench.h"

static int remove_entry(const char *path, const struct stat *info, int type, struct FTW *walk)
{
    (void)info, (void)type;
    return walk->level ? remove(path) : 0;
}

static void empty_folder(const char *path)
{
    nftw(path, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

int main(int argc, char **argv)
{
    FILE *json = NULL;
    int first_filter = 1;
    if (argc > 2 && strcmp(argv[1], "--json") == 0) {
        json = fopen(argv[2], "we");
        first_filter = 3;
        if (!json) {
            perror(argv[2]);
            return EXIT_FAILURE;
        }
    }
    if (first_filter < argc && argv[first_filter][0] == '-') {
        fputs("Usage: ./run bench [--json FILE] [FILTER...]\n"
              "Runs the rows whose names contain any FILTER, or all of them.\n",
              stderr);
        return 2;
    }

    char scratch[PATH_MAX];
    const char *parent = getenv("TMPDIR");
    snprintf(scratch, sizeof(scratch), "%s/advbench-XXXXXX", parent ? parent : "/tmp");
    if (!mkdtemp(scratch) || chdir(scratch) != 0) {
        perror(scratch);
        return EXIT_FAILURE;
    }
    bench_start_launcher();
    setvbuf(stdout, NULL, _IOLBF, 0);

    Bench bench = {argv + first_filter, argc - first_filter, json_array()};
#define X(name)                                                                                    \
    bench_##name(&bench);                                                                          \
    empty_folder(scratch);
    BENCH_FAMILIES
#undef X
    empty_folder(scratch);
    rmdir(scratch);

    const size_t count = json_array_size(bench.rows);
    printf("%zu rows, %d targets missed, %d wrong or failed\n", count, bench.missed, bench.failed);
    if (json && (json_dumpf(bench.rows, json, JSON_INDENT(1) | JSON_REAL_PRECISION(5)) != 0 ||
                 fclose(json) != 0))
        bench.failed++;
    json_decref(bench.rows);
    return bench.failed || !count ? EXIT_FAILURE : EXIT_SUCCESS;
}
