#include <string.h>
#include <sys/mman.h>
#include <unistd.h>
#include <zlib.h>

#include "fuzz.h"

/* A few bytes may rightly stand for hours of silence. */
enum { ENOUGH_BYTES = 4 << 20 };

static bool set_options(AdvsOptions *options, const char *line)
{
    char words[1024];
    snprintf(words, sizeof(words), "%s", line);
    for (char *rest = words, *value; (value = strsep(&rest, " "));) {
        const char *name = strsep(&value, "=");
        if (*name && advs_options_set(options, name, value ? value : "true", NULL) != ADVS_OK)
            return false;
    }
    return true;
}

AdvsOptions *fuzz_options(const char *fixed, const char *line)
{
    AdvsOptions *options;
    REQUIRE(advs_options_new(&options, NULL) == ADVS_OK && set_options(options, "threads=1"));
    if (strchr(line, '@') || !set_options(options, line) || advs_options_get(options, "regs") ||
        !set_options(options, fixed))
        advs_options_free(&options);
    /* What threads cover varies, and with it what the fuzzer tries next. */
    if (options && getenv("FUZZ_ONE_THREAD"))
        REQUIRE(set_options(options, "threads=1"));
    return options;
}

static uint64_t add_bytes(uint64_t digest, const void *data, size_t size)
{
    /* zlib's own reading is not checked, so the ends are read here. */
    const volatile uint8_t *bytes = data;
    if (size)
        (void)bytes[0], (void)bytes[size - 1];
    return size ? crc32_z(digest, data, size) : digest;
}

bool fuzz_digest(void *opaque, const void *data, size_t size)
{
    Run *run = opaque;
    run->results = add_bytes(run->results, data, size);
    run->result_bytes += size;
    return run->result_bytes < ENOUGH_BYTES;
}

void fuzz_digest_number(Run *run, uint64_t number)
{
    fuzz_digest(run, &number, sizeof(number));
}

void fuzz_digest_text(Run *run, const char *text)
{
    fuzz_digest(run, text, text ? strlen(text) : 0);
}

/* Stages run ahead of each other, so the order of events is left out. */
static void digest_event(void *opaque, const AdvsEvent *event)
{
    Run *run = opaque;
    REQUIRE(*event->kind && *event->message);
    run->events += add_bytes(event->position, event->message, strlen(event->message));
}

static size_t next_piece_size(Run *run)
{
    run->random = run->random * 1664525 + 1013904223;
    const size_t most = run->random >> 31 ? 9 : run->input->size / 8 + 1;
    return run->in_pieces ? (run->random >> 8) % most + 1 : SIZE_MAX;
}

bool fuzz_goes_on(Run *run, AdvsStatus status)
{
    if (status == ADVS_AGAIN) {
        REQUIRE(run->pushed != SIZE_MAX);
        const size_t wanted = next_piece_size(run);
        const size_t size = MIN(wanted, run->input->size - run->pushed);
        free(run->piece);
        run->piece = size ? malloc(size) : NULL;
        if (run->piece)
            advs_capture_push(run->capture,
                              memcpy(run->piece, run->input->data + run->pushed, size), size);
        else
            advs_capture_end(run->capture);
        run->pushed = size ? run->pushed + size : SIZE_MAX;
    }
    return (status == ADVS_OK || status == ADVS_AGAIN) && run->result_bytes < ENOUGH_BYTES;
}

static AdvsStatus read_once(Run *run, Consumer consume)
{
    AdvsStatus status = advs_capture_new(&run->capture, run->options, &run->error);
    if (status == ADVS_OK) {
        advs_capture_on_event(run->capture, digest_event, run);
        status = consume(run);
    }
    REQUIRE(status >= 0 || run->error.message[0]);
    advs_capture_free(&run->capture);
    free(run->piece);
    return status;
}

void fuzz_compare(const Case *input, const char *fixed, Consumer consume)
{
    AdvsOptions *options = fuzz_options(fixed, input->line);
    if (!options)
        return;
    Run whole = {input, options}, cut = {input, options, .in_pieces = true};
    cut.random = (uint32_t)input->size;
    const AdvsStatus status = read_once(&whole, consume);
    if (status != ADVS_OK && whole.result_bytes < ENOUGH_BYTES) {
        REQUIRE(set_options(options, "cpu=c"));
        const AdvsStatus again = read_once(&cut, consume);
        const bool same = again == status && strcmp(whole.error.message, cut.error.message) == 0;
        if (!same)
            fprintf(stderr, "whole: %s\nin pieces: %s\n", whole.error.message, cut.error.message);
        REQUIRE(same || cut.result_bytes >= ENOUGH_BYTES);
        REQUIRE(status < 0 || cut.results == whole.results);
        REQUIRE(status < 0 || cut.events == whole.events);
    }
    advs_options_free(&options);
}

const char *fuzz_file(const Case *input)
{
    static int fd = -1;
    static char path[32];
    if (fd < 0)
        fd = memfd_create("payload", 0);
    REQUIRE(ftruncate(fd, 0) == 0 &&
            pwrite(fd, input->data, input->size, 0) == (ssize_t)input->size);
    snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
    return path;
}
