#include "native.h"

enum {
    SHARE_ALL = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE,
    MOST_AT_ONCE = 1 << 30,
    /* Virus scanners and indexers hold a new file for a moment. */
    RENAME_TRIES = 20,
    RENAME_PAUSE_MS = 50,
};

int platform_fail(void)
{
    switch (GetLastError()) {
    case ERROR_FILE_NOT_FOUND:
    case ERROR_PATH_NOT_FOUND:
    case ERROR_INVALID_DRIVE:
    case ERROR_BAD_NETPATH:
        errno = ENOENT;
        break;
    case ERROR_FILE_EXISTS:
    case ERROR_ALREADY_EXISTS:
        errno = EEXIST;
        break;
    case ERROR_ACCESS_DENIED:
    case ERROR_SHARING_VIOLATION:
    case ERROR_LOCK_VIOLATION:
    case ERROR_WRITE_PROTECT:
        errno = EACCES;
        break;
    case ERROR_DISK_FULL:
    case ERROR_HANDLE_DISK_FULL:
        errno = ENOSPC;
        break;
    case ERROR_BROKEN_PIPE:
    case ERROR_NO_DATA:
    case ERROR_PIPE_NOT_CONNECTED:
        errno = EPIPE;
        break;
    case ERROR_OPERATION_ABORTED:
        errno = EINTR;
        break;
    case ERROR_INVALID_NAME:
        errno = EINVAL;
        break;
    case ERROR_FILENAME_EXCED_RANGE:
        errno = ENAMETOOLONG;
        break;
    default:
        errno = EIO;
    }
    return -1;
}

/* Backup semantics let a folder be opened too. */
static HANDLE open_handle(const char *path, DWORD rights, DWORD disposition)
{
    return CreateFileA(strcmp(path, "/dev/null") == 0 ? "NUL" : path, rights, SHARE_ALL, NULL,
                       disposition, rights & GENERIC_WRITE ? 0 : FILE_FLAG_BACKUP_SEMANTICS, NULL);
}

int open(const char *path, int flags, ...)
{
    const DWORD rights =
        (flags & O_WRONLY ? 0 : GENERIC_READ) | (flags & (O_WRONLY | O_RDWR) ? GENERIC_WRITE : 0);
    const DWORD disposition = !(flags & O_CREAT) ? OPEN_EXISTING
                              : flags & O_EXCL   ? CREATE_NEW
                              : flags & O_TRUNC  ? CREATE_ALWAYS
                                                 : OPEN_ALWAYS;
    HANDLE handle = open_handle(path, rights, disposition);
    if (handle == INVALID_HANDLE_VALUE)
        return platform_fail();
    const int fd = _open_osfhandle((intptr_t)handle, O_NOINHERIT);
    if (fd < 0)
        CloseHandle(handle);
    return fd;
}

/* The C library's own stat() gives every file the same inode. */
static int describe(HANDLE handle, struct stat *info)
{
    const DWORD type = GetFileType(handle);
    *info = (struct stat){.st_mode = type == FILE_TYPE_PIPE ? S_IFIFO : S_IFCHR};
    if (type == FILE_TYPE_PIPE || type == FILE_TYPE_CHAR)
        return 0;
    BY_HANDLE_FILE_INFORMATION file;
    if (!GetFileInformationByHandle(handle, &file))
        return platform_fail();
    *info = (struct stat){
        .st_dev = file.dwVolumeSerialNumber,
        .st_ino = (uint64_t)file.nFileIndexHigh << 32 | file.nFileIndexLow,
        .st_mode = (file.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY ? S_IFDIR : S_IFREG) | 0666,
        .st_size = (int64_t)file.nFileSizeHigh << 32 | file.nFileSizeLow,
    };
    return 0;
}

int fstat(int fd, struct stat *info)
{
    return describe(handle_of(fd), info);
}

int stat(const char *path, struct stat *info)
{
    /* Opening a named pipe to look at it would use up its one connection. */
    static const char pipes[] = "\\\\.\\pipe\\";
    if (strncasecmp(path, pipes, strlen(pipes)) == 0) {
        *info = (struct stat){.st_mode = S_IFIFO};
        return 0;
    }
    HANDLE handle = open_handle(path, FILE_READ_ATTRIBUTES, OPEN_EXISTING);
    if (handle == INVALID_HANDLE_VALUE)
        return platform_fail();
    const int result = describe(handle, info);
    CloseHandle(handle);
    return result;
}

static ssize_t read_at(int fd, void *data, size_t size, OVERLAPPED *place)
{
    DWORD got;
    if (ReadFile(handle_of(fd), data, (DWORD)min(size, MOST_AT_ONCE), &got, place))
        return got;
    const DWORD error = GetLastError();
    return error == ERROR_HANDLE_EOF || error == ERROR_BROKEN_PIPE ? 0 : platform_fail();
}

ssize_t read(int fd, void *data, size_t size)
{
    return read_at(fd, data, size, NULL);
}

/* Unlike POSIX's, it moves the file's position. The sources never read() or write() after it. */
ssize_t pread(int fd, void *data, size_t size, int64_t offset)
{
    OVERLAPPED place = {.Offset = (DWORD)offset, .OffsetHigh = (DWORD)(offset >> 32)};
    return read_at(fd, data, size, &place);
}

ssize_t write(int fd, const void *data, size_t size)
{
    DWORD written;
    if (!WriteFile(handle_of(fd), data, (DWORD)min(size, MOST_AT_ONCE), &written, NULL))
        return platform_fail();
    return written;
}

int rename(const char *from, const char *to)
{
    for (int tries = 1; !MoveFileExA(from, to, MOVEFILE_REPLACE_EXISTING); tries++) {
        platform_fail();
        if (errno != EACCES || tries == RENAME_TRIES)
            return -1;
        Sleep(RENAME_PAUSE_MS);
    }
    return 0;
}

/* The C library's own takes NUL for a terminal. */
int isatty(int fd)
{
    DWORD mode;
    return GetConsoleMode(handle_of(fd), &mode);
}

int mkostemp(char *path, int flags)
{
    static LONG serial;
    char *tail = path + strlen(path) - strlen("XXXXXX");
    int fd;
    do {
        const unsigned number = GetCurrentProcessId() * 257 + (DWORD)InterlockedIncrement(&serial);
        snprintf(tail, sizeof("XXXXXX"), "%06x", number & 0xFFFFFF);
        fd = open(path, flags | O_RDWR | O_CREAT | O_EXCL);
    } while (fd < 0 && errno == EEXIST);
    return fd;
}

int platform_path_of(int fd, char path[PATH_MAX])
{
    const DWORD length = GetFinalPathNameByHandleA(handle_of(fd), path, PATH_MAX, 0);
    if (!length || length >= PATH_MAX)
        return platform_fail();
    /* Users know C:\x, not \\?\C:\x. Only a long path needs that prefix. */
    if (length < MAX_PATH / 2 && path[5] == ':')
        memmove(path, path + 4, length - 3);
    return 0;
}

char *realpath(const char *path, char resolved[PATH_MAX])
{
    const int fd = open(path, O_RDONLY);
    if (fd < 0)
        return NULL;
    /* Some virtual drives cannot tell a file's final path. */
    const int result = platform_path_of(fd, resolved);
    close(fd);
    return result == 0 ? resolved : _fullpath(resolved, path, PATH_MAX);
}
