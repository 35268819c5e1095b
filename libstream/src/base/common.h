/* Small helpers for the whole library. */
#ifndef ADVS_BASE_COMMON_H
#define ADVS_BASE_COMMON_H

#include <advstream/common.h>
#include <string.h>

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define PRINTF_LIKE(index) __attribute__((format(printf, index, (index) + 1)))
#ifndef MIN
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#endif

/* Whether a caller's struct reaches the end of that member. Name the last one of the struct's first
 * release, since sizeof grows with the struct. */
#define HAS_MEMBER(pointer, member)                                                                \
    ((pointer)->struct_size >= offsetof(__typeof__(*(pointer)), member) + sizeof((pointer)->member))

/* Copies as much as both structs have, and clears the members that the caller's lacks. */
#define COPY_SIZED(to, from)                                                                       \
    memcpy(memset(to, 0, sizeof(*(to))), from, MIN((from)->struct_size, sizeof(*(to))))

/* Passes on anything but ADVS_OK: failures, ADVS_AGAIN and ADVS_END alike. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        const AdvsStatus tried = (call);                                                           \
        if (tried != ADVS_OK)                                                                      \
            return tried;                                                                          \
    } while (0)

void advs_set_message(AdvsError *error, const char *format, ...) PRINTF_LIKE(2);

/* Macros, so that static analysis sees which status comes back. */
#define FAIL(error, status, ...) (advs_set_message(error, __VA_ARGS__), (status))
#define FAIL_MEMORY(error) FAIL(error, ADVS_ERR_MEMORY, "out of memory")

/* Makes room for count items in the heap array whose pointer is at array_address. */
bool advs_reserve(void *array_address, size_t *capacity, size_t count, size_t item_size);

/* Memory for frames and other big buffers: on huge pages where possible. Release with free(). */
void *advs_alloc_large(size_t size);

#endif
