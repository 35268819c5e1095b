/* No descriptor is non-blocking on Windows, so there is nothing to wait for. */
#ifndef ADVS_PLATFORM_POLL_H
#define ADVS_PLATFORM_POLL_H

enum { POLLIN = 1, POLLOUT = 4 };
struct pollfd {
    int fd;
    short events;
};
static inline int poll(struct pollfd *fds, int count, int timeout)
{
    (void)fds, (void)timeout;
    return count;
}

#endif
