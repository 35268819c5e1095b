#include "common/output_file.h"

#include <errno.h>
#include <fcntl.h>
#include <platform.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/interrupt.h"
#include "common/output_guard.h"

static bool spares_on_interrupt, any_set_aside;

static bool is_standard_output(const char *path)
{
    return is_standard_stream(path) || strcmp(path, "/dev/stdout") == 0 ||
           strcmp(path, "/dev/fd/1") == 0 || strcmp(path, "/proc/self/fd/1") == 0;
}

bool output_is_stream(const char *path)
{
    struct stat info;
    return is_standard_output(path) ||
           (stat(path, &info) == 0 && !S_ISREG(info.st_mode) && !S_ISDIR(info.st_mode));
}

static int open_temporary(OutputFile *file, const struct stat *existing)
{
    /* Replace what a link points to, not the link. */
    char target[PATH_MAX];
    if (existing && (!realpath(file->path, target) || access(target, W_OK) != 0))
        return -1;
    if (existing)
        memcpy(file->path, target, strlen(target) + 1);
    const int folder_length = (int)(path_name(file->path) - file->path);
    int fd = -1;
    errno = EEXIST;
    for (int attempt = 0; fd < 0 && errno == EEXIST && attempt < 1000; attempt++) {
        snprintf(file->temporary, sizeof(file->temporary), "%.*s.advstream-%d-%d", folder_length,
                 file->path, (int)getpid(), attempt);
        fd = open(file->temporary, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    }
    if (fd >= 0 && existing)
        fchmod(fd, existing->st_mode & 0777);
    return fd;
}

int output_open(OutputFile *file, const char *path)
{
    *file = (OutputFile){0};
    if (!*path || strlen(path) >= sizeof(file->path))
        return CLI_FAIL(EXIT_USAGE, "the output's name is empty or too long");
    if (output_refuse_guarded(path))
        return EXIT_USAGE;
    memcpy(file->path, path, strlen(path) + 1);

    struct stat info;
    const bool exists = stat(path, &info) == 0;
    if (is_standard_output(path))
        file->fd = dup(STDOUT_FILENO);
    else if (exists && !S_ISREG(info.st_mode))
        file->fd = open(path, O_WRONLY | O_CLOEXEC);
    else
        file->fd = open_temporary(file, exists ? &info : NULL);
    if (file->fd < 0)
        return CLI_FAIL(EXIT_FAILED, "cannot create '%s': %s; check the folder and its permissions",
                        path, strerror(errno));
    file->is_open = true;
    file->seekable = file->temporary[0] != 0;
    return EXIT_OK;
}

bool output_write(void *opaque, const void *data, size_t size)
{
    OutputFile *file = opaque;
    const char *bytes = data;
    while (size && !file->write_errno) {
        const ssize_t written = write(file->fd, bytes, size);
        if (written > 0) {
            bytes += written;
            size -= (size_t)written;
        } else if (written < 0 && errno == EAGAIN) {
            poll(&(struct pollfd){.fd = file->fd, .events = POLLOUT}, 1, -1);
        } else if (written == 0 || errno != EINTR) {
            file->write_errno = written ? errno : EIO;
        }
    }
    return !file->write_errno;
}

int output_failure(const OutputFile *file)
{
    return file->write_errno ? cli_write_failure(file->path, file->write_errno) : EXIT_OK;
}

static void insert_before_extension(char name[PATH_MAX], const char *path, const char *text)
{
    const char *extension = output_extension(path);
    const char *tail = *extension ? extension - 1 : path + strlen(path);
    snprintf(name, PATH_MAX, "%.*s%s%s", (int)(tail - path), path, text, tail);
}

void output_spare_on_interrupt(void)
{
    spares_on_interrupt = true;
}

bool output_any_set_aside(void)
{
    return any_set_aside;
}

/* Gives the file a name that nothing has yet. */
static void set_aside(OutputFile *file)
{
    char marked[PATH_MAX], name[PATH_MAX];
    insert_before_extension(marked, file->path, "-interrupted");
    int part = 1;
    do
        output_part_name(name, marked, part++);
    while (access(name, F_OK) == 0);
    cli_message("'%s' stays as it was, because the input was interrupted; what came is in '%s'",
                file->path, name);
    memcpy(file->path, name, strlen(name) + 1);
    any_set_aside = true;
}

int output_commit(OutputFile *file)
{
    if (!file->is_open)
        return EXIT_OK;
    file->is_open = false;
    if (close(file->fd) != 0 && !file->write_errno)
        file->write_errno = errno;
    if (file->temporary[0]) {
        if (!file->write_errno && spares_on_interrupt && interrupt_requested() &&
            access(file->path, F_OK) == 0)
            set_aside(file);
        if (!file->write_errno && rename(file->temporary, file->path) != 0)
            file->write_errno = errno;
        if (file->write_errno)
            unlink(file->temporary);
    }
    return output_failure(file);
}

void output_discard(OutputFile *file)
{
    if (!file->is_open)
        return;
    file->is_open = false;
    close(file->fd);
    if (file->temporary[0])
        unlink(file->temporary);
}

const char *output_extension(const char *path)
{
    const char *dot = strrchr(path_name(path), '.');
    return dot ? dot + 1 : "";
}

void output_part_name(char name[PATH_MAX], const char *path, int part)
{
    char number[16] = "";
    if (part > 1)
        snprintf(number, sizeof(number), "-%d", part);
    insert_before_extension(name, path, number);
}
