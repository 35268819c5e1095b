/* Only anonymous memory and pages that cannot be touched, for the kernel checker's guards. */
#ifndef ADVS_PLATFORM_MMAN_H
#define ADVS_PLATFORM_MMAN_H

#include <sys/types.h>

enum { PROT_NONE = 0, PROT_READ = 1, PROT_WRITE = 2, MAP_PRIVATE = 2, MAP_ANONYMOUS = 32 };
#define MAP_FAILED NULL

void *mmap(void *address, size_t size, int protection, int flags, int fd, long long offset);
int mprotect(void *memory, size_t size, int protection);

#endif
