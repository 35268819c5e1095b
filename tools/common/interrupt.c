#include "common/interrupt.h"

#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>
#include <time.h>

enum { PATIENCE_SECONDS = 2 };

static atomic_bool requested;
static atomic_long requested_at;

/* One request often arrives twice: timeout(1) signals both the process and its group. */
static void on_signal(int number)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    if (!requested) {
        requested_at = (long)now.tv_sec;
        requested = true;
    } else if (now.tv_sec - requested_at > PATIENCE_SECONDS) {
        signal(number, SIG_DFL);
        raise(number);
    }
}

static void catch_signal(int number)
{
    struct sigaction action = {.sa_handler = on_signal}, before;
    /* Under nohup, or in a shell's background, it is meant to be ignored. */
    if (sigaction(number, NULL, &before) == 0 && before.sa_handler != SIG_IGN)
        sigaction(number, &action, NULL);
}

void interrupt_install(void)
{
    catch_signal(SIGINT);
    catch_signal(SIGTERM);
    catch_signal(SIGHUP);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

bool interrupt_requested(void)
{
    return requested;
}
