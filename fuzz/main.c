/* libFuzzer's entry points. The first argument, --target=NAME, chooses what is fuzzed. */
#include <libavutil/log.h>
#include <string.h>

#include "fuzz.h"

enum { MAX_LINE = 300, MAX_PAYLOAD = 2 << 20, REPEAT_SIZE = 6 };

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void (*target)(const Case *input);

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
#define CHOOSE(name)                                                                               \
    if (*argc > 1 && strcmp((*argv)[1], "--target=" #name) == 0)                                   \
        target = fuzz_##name;
    FUZZ_TARGETS(CHOOSE)
    if (!target) {
#define LIST(name) #name "\n"
        fputs(FUZZ_TARGETS(LIST), stdout);
        exit(*argc > 1);
    }
    av_log_set_level(AV_LOG_QUIET);
    return 0;
}

static size_t expand(uint8_t *out, const uint8_t *data, const uint8_t *end)
{
    size_t size = 0;
    while (data < end && size < MAX_PAYLOAD) {
        if (end - data < REPEAT_SIZE || data[0] != 0xF7 || data[1] != 0xC0) {
            out[size++] = *data++;
            continue;
        }
        const size_t distance = MIN((size_t)(data[2] | data[3] << 8), size);
        size_t left = MIN((size_t)(data[4] | data[5] << 8), MAX_PAYLOAD - size);
        for (const size_t from = size - distance; distance && left;) {
            const size_t step = MIN(left, size - from);
            memcpy(out + size, out + from, step);
            size += step;
            left -= step;
        }
        data += REPEAT_SIZE;
    }
    return size;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static uint8_t expanded[MAX_PAYLOAD];
    const uint8_t *line_end = size ? memchr(data, '\n', MIN(size, MAX_LINE)) : NULL;
    if (!line_end)
        return 0;
    /* Each has a block of its own, so that reading past it is noticed. */
    char *line = strndup((const char *)data, (size_t)(line_end - data));
    const size_t payload_size = expand(expanded, line_end + 1, data + size);
    uint8_t *payload = malloc(MAX(payload_size, 1));
    REQUIRE(line && payload);
    target(&(Case){line, memcpy(payload, expanded, payload_size), payload_size});
    free(payload);
    free(line);
    return 0;
}
