#include "common/output_guard.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <libgen.h>
#include <limits.h>
#include <platform.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct FileId {
    dev_t device;
    ino_t inode;
} FileId;

static FileId guarded[1024];
static size_t guarded_count;

static bool look_up(const char *path, int standard_fd, struct stat *info)
{
    return path && (is_standard_stream(path) ? fstat(standard_fd, info) : stat(path, info)) == 0;
}

static bool is_file(const struct stat *info, FileId id)
{
    return info->st_dev == id.device && info->st_ino == id.inode;
}

static int guard_file(const struct stat *info)
{
    if (guarded_count == ARRAY_SIZE(guarded))
        return CLI_FAIL(EXIT_USAGE, "there are more than %zu input files; give fewer",
                        ARRAY_SIZE(guarded));
    if (S_ISREG(info->st_mode))
        guarded[guarded_count++] = (FileId){info->st_dev, info->st_ino};
    return EXIT_OK;
}

static int guard_folder(const char *path)
{
    DIR *folder = opendir(path);
    if (!folder)
        return CLI_FAIL(EXIT_FAILED, "cannot list '%s': %s; check the path", path, strerror(errno));
    int exit_code = EXIT_OK;
    for (const struct dirent *entry; !exit_code && (entry = readdir(folder));) {
        struct stat info;
        if (fnmatch("[Dd]*[0-9].bin", entry->d_name, 0) == 0 &&
            fstatat(dirfd(folder), entry->d_name, &info, 0) == 0)
            exit_code = guard_file(&info);
    }
    closedir(folder);
    return exit_code;
}

int output_guard(const char *input)
{
    struct stat info;
    if (!look_up(input, STDIN_FILENO, &info))
        return EXIT_OK;
    return S_ISDIR(info.st_mode) ? guard_folder(input) : guard_file(&info);
}

int output_guard_inputs(const CliArguments *arguments)
{
    int exit_code = output_guard(arguments->operands[0]);
    if (!exit_code)
        exit_code = output_guard(advs_options_get(arguments->options, "regs"));
    const char *item = advs_options_get(arguments->options, "pins");
    for (; !exit_code && item && *(item += strspn(item, ", \t")); item += strcspn(item, ",")) {
        int length = (int)strcspn(item, ",");
        while (item[length - 1] == ' ' || item[length - 1] == '\t')
            length--;
        char path[PATH_MAX];
        snprintf(path, sizeof(path), "%.*s", length - 1, item + 1);
        exit_code = output_guard(*item == '@' ? path : NULL);
    }
    return exit_code;
}

int output_refuse_guarded(const char *path)
{
    struct stat info;
    const bool exists = look_up(path, STDOUT_FILENO, &info);
    for (size_t i = 0; exists && i < guarded_count; i++) {
        if (is_file(&info, guarded[i]))
            return CLI_FAIL(EXIT_USAGE, "the output '%s' is also an input; choose another name",
                            path);
    }
    return EXIT_OK;
}

/* Finds the file and gives "", or else finds its folder and gives its name there. */
static const char *locate(const char *path, struct stat *info)
{
    if (look_up(path, STDOUT_FILENO, info))
        return S_ISCHR(info->st_mode) ? NULL : "";
    char copy[PATH_MAX];
    snprintf(copy, sizeof(copy), "%s", path);
    return stat(dirname(copy), info) != 0 ? NULL : path_name(path);
}

int output_refuse_same(const char *path, const char *other)
{
    struct stat info, other_info;
    if (!path || !other)
        return EXIT_OK;
    const char *name = locate(path, &info), *other_name = locate(other, &other_info);
    if (name && other_name && strcmp(name, other_name) == 0 &&
        is_file(&info, (FileId){other_info.st_dev, other_info.st_ino}))
        return CLI_FAIL(EXIT_USAGE, "two outputs are both '%s'; rename one", path);
    return EXIT_OK;
}
