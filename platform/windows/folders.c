#include <libgen.h>

#include "../include/platform.h"
#include "native.h"

enum { LOCK_PAUSE_MS = 10, LOCK_REFUSALS = 20 };

struct Folder {
    int fd;
    HANDLE search;
    BOOL has_next;
    WIN32_FIND_DATAW next;
    struct dirent entry;
};

static int path_in(int folder, const char *name, char path[PATH_MAX])
{
    if (platform_path_of(folder, path) != 0)
        return -1;
    const size_t length = strlen(path);
    if (strcmp(name, ".") != 0)
        snprintf(path + length, PATH_MAX - length, "%s%s", path[length - 1] == '\\' ? "" : "\\",
                 name);
    return 0;
}

/* MinGW's own converts the path through a locale, which cannot be UTF-8. */
char *dirname(char *path)
{
    static char here[] = ".";
    const size_t length = (size_t)(path_name(path) - path);
    path[length] = '\0';
    return length ? path : here;
}

int openat(int folder, const char *name, int flags)
{
    char path[PATH_MAX];
    return path_in(folder, name, path) == 0 ? open(path, flags) : -1;
}

int fstatat(int folder, const char *name, struct stat *info, int flags)
{
    (void)flags;
    char path[PATH_MAX];
    return path_in(folder, name, path) == 0 ? stat(path, info) : -1;
}

DIR *fdopendir(int fd)
{
    char pattern[PATH_MAX];
    wchar_t wide[PATH_MAX];
    DIR *folder = path_in(fd, "*", pattern) == 0 ? malloc(sizeof(*folder)) : NULL;
    if (!folder)
        return NULL;
    MultiByteToWideChar(CP_ACP, 0, pattern, -1, wide, PATH_MAX);
    *folder = (DIR){.fd = fd, .has_next = TRUE};
    folder->search = FindFirstFileW(wide, &folder->next);
    if (folder->search != INVALID_HANDLE_VALUE)
        return folder;
    platform_fail();
    free(folder);
    return NULL;
}

DIR *opendir(const char *path)
{
    const int fd = open(path, O_RDONLY);
    DIR *folder = fd < 0 ? NULL : fdopendir(fd);
    if (fd >= 0 && !folder)
        close(fd);
    return folder;
}

struct dirent *readdir(DIR *folder)
{
    if (!folder->has_next)
        return NULL;
    WideCharToMultiByte(CP_ACP, 0, folder->next.cFileName, -1, folder->entry.d_name,
                        sizeof(folder->entry.d_name), NULL, NULL);
    folder->has_next = FindNextFileW(folder->search, &folder->next);
    return &folder->entry;
}

int dirfd(DIR *folder)
{
    return folder->fd;
}

int closedir(DIR *folder)
{
    FindClose(folder->search);
    close(folder->fd);
    free(folder);
    return 0;
}

/* A folder cannot be locked. Its descriptor becomes that of an unshared file in it instead. */
int flock(int folder, int operation)
{
    (void)operation;
    char path[PATH_MAX];
    if (path_in(folder, ".advstream-lock", path) != 0)
        return -1;
    HANDLE lock;
    for (int refusals = 0;; Sleep(LOCK_PAUSE_MS)) {
        lock =
            CreateFileA(path, GENERIC_WRITE, 0, NULL, OPEN_ALWAYS, FILE_FLAG_DELETE_ON_CLOSE, NULL);
        if (lock != INVALID_HANDLE_VALUE)
            break;
        /* Access is also denied for the moment in which the last holder's file goes. */
        refusals = GetLastError() == ERROR_SHARING_VIOLATION ? 0 : refusals + 1;
        if (refusals == LOCK_REFUSALS)
            return platform_fail();
    }
    const int fd = _open_osfhandle((intptr_t)lock, O_NOINHERIT);
    if (fd < 0) {
        CloseHandle(lock);
        return -1;
    }
    const int result = dup2(fd, folder);
    close(fd);
    return result;
}

/* Whether the set that starts after a [ has the character. */
static BOOL set_has(const char *set, char c)
{
    for (; *set != ']'; set += set[1] == '-' ? 3 : 1) {
        if (c >= set[0] && c <= set[set[1] == '-' ? 2 : 0])
            return TRUE;
    }
    return FALSE;
}

int fnmatch(const char *pattern, const char *name, int flags)
{
    if (*pattern == '*')
        return fnmatch(pattern + 1, name, flags) && (!*name || fnmatch(pattern, name + 1, flags));
    if (!*pattern || !*name)
        return *pattern || *name;
    if (*pattern == '[')
        return !set_has(pattern + 1, *name) || fnmatch(strchr(pattern, ']') + 1, name + 1, flags);
    return *pattern != *name || fnmatch(pattern + 1, name + 1, flags);
}
