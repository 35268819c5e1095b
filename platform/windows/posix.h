/* Put before every file on Windows: the POSIX and GNU calls that the sources use, as far as they
 * use them. Paths are in the process's code page, which is UTF-8 in the tools. */
#ifndef ADVS_PLATFORM_POSIX_H
#define ADVS_PLATFORM_POSIX_H

/* These come first, so that the renaming below leaves their declarations alone. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <wchar.h>

/* MinGW's printf knows %m and %zu. This name makes format(printf) attributes check for it. */
#define printf gnu_printf
int printf(const char *format, ...) __asm__("__mingw_printf")
    __attribute__((format(gnu_printf, 1, 2)));

/* Frees a plain word that <io.h> has taken. */
#define tell platform_tell

/* files.c: always binary, and open files can be renamed and removed. */
#undef PATH_MAX
#define PATH_MAX 4096
#define O_CLOEXEC O_NOINHERIT
enum { O_NOCTTY = 0, O_NONBLOCK = 0, O_DIRECTORY = 0 };

#undef stat
#undef fstat
#define stat platform_stat
#define fstat platform_fstat
#define dev_t uint64_t
#define ino_t uint64_t
struct stat {
    dev_t st_dev;
    ino_t st_ino;
    unsigned st_mode;
    int64_t st_size;
};
int stat(const char *path, struct stat *info);
int fstat(int fd, struct stat *info);

#define open platform_open
#define read platform_read
#define write platform_write
#define rename platform_rename
#define isatty platform_isatty
int open(const char *path, int flags, ...);
ssize_t read(int fd, void *data, size_t size);
ssize_t write(int fd, const void *data, size_t size);
ssize_t pread(int fd, void *data, size_t size, int64_t offset);
int rename(const char *from, const char *to);
int isatty(int fd);
int mkostemp(char *path, int flags);
char *realpath(const char *path, char resolved[PATH_MAX]);

/* A new file takes its folder's permissions. */
#define fchmod(fd, mode) ((void)(fd), (void)(mode))
static inline int fcntl(int fd, int command, ...)
{
    (void)fd, (void)command;
    return -1;
}

/* folders.c */
typedef struct Folder DIR;
struct dirent {
    char d_name[1024];
};
#define opendir platform_opendir
#define readdir platform_readdir
#define closedir platform_closedir
DIR *opendir(const char *path);
DIR *fdopendir(int fd);
struct dirent *readdir(DIR *folder);
int dirfd(DIR *folder);
int closedir(DIR *folder);
int openat(int folder, const char *name, int flags);
int fstatat(int folder, const char *name, struct stat *info, int flags);
/* Only of a folder. The descriptor is then good for nothing but close(). */
enum { LOCK_EX = 2 };
int flock(int folder, int operation);
/* Only * and [...]. */
int fnmatch(const char *pattern, const char *name, int flags);

/* streams.c */
#define fopen platform_fopen
#define fclose platform_fclose
#define tmpfile platform_tmpfile
FILE *fopen(const char *path, const char *mode);
int fclose(FILE *file);
FILE *tmpfile(void);
char *stpcpy(char *to, const char *from);
char *strndup(const char *text, size_t most);
char *strsep(char **rest, const char *separators);
char *strcasestr(const char *text, const char *part);
void *memmem(const void *memory, size_t size, const void *part, size_t part_size);

/* process.c */
#define free platform_free
void *aligned_alloc(size_t alignment, size_t size); /* to 64 KiB at most */
void free(void *memory);
/* TMPDIR defaults to the user's folder for temporary files. */
char *secure_getenv(const char *name);

enum { RTLD_LAZY = 1 };
void *dlopen(const char *linux_name, int flags);
void *dlsym(void *library, const char *name);
const char *dlerror(void);

/* start.c, which only programs have. The one signal is SIGINT, for Ctrl-C and Ctrl-Break. */
extern const char *program_invocation_short_name;
#define SIGHUP (NSIG + 1)
#define SIGPIPE (NSIG + 2)
#define SIGXFSZ (NSIG + 3)
#define signal platform_signal
struct sigaction {
    void (*sa_handler)(int);
};
int sigaction(int number, const struct sigaction *action, struct sigaction *before);
void signal(int number, void (*handler)(int));

typedef int sigset_t;
#undef pthread_sigmask
#define sigfillset(set) ((void)(set))
#define pthread_sigmask(how, set, before) ((void)(set), (void)(before))

/* Last, because it has a member named write. */
#include "../gnu.h"

#endif
