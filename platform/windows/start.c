/* Prepares a program's standard streams before main(), and turns Ctrl-C into a signal. */
#include <platform.h>

#include "native.h"

#undef signal

/* Tells the C library to leave * and ? in arguments alone: they are patterns of signal names. */
int _dowildcard = 0;

const char *program_invocation_short_name;

static UINT code_page_before;
static void (*volatile on_interrupt)(int);

static void restore_console(void)
{
    fflush(NULL);
    SetConsoleOutputCP(code_page_before);
}

__attribute__((constructor)) static void start(void)
{
    static char path[PATH_MAX];
    GetModuleFileNameA(NULL, path, sizeof(path));
    char *extension = strrchr(path_name(path), '.');
    if (extension)
        *extension = '\0';
    program_invocation_short_name = path_name(path);

    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        _setmode(fd, O_BINARY);
    DWORD mode;
    HANDLE messages = handle_of(STDERR_FILENO);
    if (GetConsoleMode(messages, &mode))
        SetConsoleMode(messages, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING);
    code_page_before = GetConsoleOutputCP();
    if (code_page_before && SetConsoleOutputCP(CP_UTF8))
        atexit(restore_console);
}

/* This runs in a thread of its own, so a read that waits for input must be woken. */
static BOOL WINAPI on_console_event(DWORD event)
{
    if (event != CTRL_C_EVENT && event != CTRL_BREAK_EVENT)
        return FALSE;
    on_interrupt(SIGINT);
    CancelIoEx(handle_of(STDIN_FILENO), NULL);
    return TRUE;
}

int sigaction(int number, const struct sigaction *action, struct sigaction *before)
{
    if (number != SIGINT)
        return -1;
    if (before)
        before->sa_handler = on_interrupt;
    if (!action)
        return 0;
    on_interrupt = action->sa_handler;
    return SetConsoleCtrlHandler(on_console_event, TRUE) ? 0 : -1;
}

void platform_signal(int number, void (*handler)(int))
{
    if (number < NSIG)
        signal(number, handler);
}
