/* Whole processes as contenders. */
#include <fcntl.h>
#include <limits.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "bench.h"

enum { MAX_WORDS = 128 };

typedef struct Request {
    char line[4096], output[256];
} Request;

static int launcher = -1;

/* The peak in kilobytes, or -1 if the command failed. */
static long launch(Request *request)
{
    char *words[MAX_WORDS + 1] = {0}, *rest = NULL;
    for (int i = 0; i < MAX_WORDS; i++)
        words[i] = strtok_r(i ? NULL : request->line, " ", &rest);
    if (!words[0])
        return -1;
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, request->output,
                                     O_WRONLY | O_CREAT | O_TRUNC, 0644);
    posix_spawn_file_actions_addopen(&files, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    pid_t child;
    int status = -1;
    struct rusage usage = {0};
    if (posix_spawnp(&child, words[0], &files, NULL, words, environ) == 0)
        wait4(child, &status, 0, &usage);
    posix_spawn_file_actions_destroy(&files);
    return status == 0 ? usage.ru_maxrss : -1;
}

void bench_start_launcher(void)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0)
        return;
    if (fork() != 0) {
        close(ends[1]);
        launcher = ends[0];
        return;
    }
    close(ends[0]);
    Request request;
    while (read(ends[1], &request, sizeof(request)) == sizeof(request)) {
        const long peak = launch(&request);
        if (write(ends[1], &peak, sizeof(peak)) < 0)
            break;
    }
    _exit(EXIT_SUCCESS);
}

bool bench_run_command(void *opaque)
{
    Command *command = opaque;
    Request request = {0};
    snprintf(request.line, sizeof(request.line), "%s", command->line);
    snprintf(request.output, sizeof(request.output), "%s",
             command->output ? command->output : "/dev/null");
    long peak = -1;
    if (write(launcher, &request, sizeof(request)) < 0 || read(launcher, &peak, sizeof(peak)) < 0 ||
        peak < 0) {
        fprintf(stderr, "advbench: failed: %s\n", command->line);
        return false;
    }
    command->peak_megabytes = (double)peak / 1024;
    return true;
}

bool bench_have_program(const char *name)
{
    for (const char *folders = getenv("PATH"); folders && *folders;) {
        const size_t length = strcspn(folders, ":");
        char path[PATH_MAX];
        snprintf(path, sizeof(path), "%.*s/%s", (int)length, folders, name);
        if (access(path, X_OK) == 0)
            return true;
        folders += length + (folders[length] == ':');
    }
    return false;
}

bool bench_needs_program(Bench *bench, const char *name, const char *program)
{
    return bench_has_peer(bench, name, program, bench_have_program(program));
}

bool bench_same_files(const char *first, const char *second)
{
    char line[2 * PATH_MAX];
    snprintf(line, sizeof(line), "cmp -s %s %s", first, second);
    return bench_run_command(&(Command){line});
}

bool bench_write_file(void *file, const void *data, size_t size)
{
    return fwrite(data, 1, size, file) == size;
}
