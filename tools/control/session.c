/* Reaching the part: a real bus, a simulated part in a file, or a dry run. */
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "common/output_guard.h"
#include "control/advctl.h"

void session_request(Session *session, unsigned topics)
{
    buffer_clear(&session->request);
    const AdvsOptionInfo *info;
    for (size_t i = 0; i < MAX_KEYS && (info = advs_request_info(i)); i++) {
        if ((info->users & topics) && session->options.keys[i])
            buffer_add(&session->request, info->name, session->options.keys[i]);
    }
}

int session_request_ready(const Session *session)
{
    return session->request.failed ? CLI_FAIL(EXIT_FAILED, "out of memory") : EXIT_OK;
}

/* The folder, because saving replaces the file. Where that cannot be locked, carry on without. */
static void lock_part(Session *session)
{
    char path[PATH_MAX];
    snprintf(path, sizeof(path), "%s", session->options.sim);
    session->lock_fd = open(dirname(path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    session->locked = session->lock_fd >= 0;
    while (session->locked && flock(session->lock_fd, LOCK_EX) != 0 && errno == EINTR)
        continue;
}

static void unlock_part(Session *session)
{
    if (session->locked)
        close(session->lock_fd);
    session->locked = false;
}

static int describe_part(Session *session, Buffer *text)
{
    const AdvsStatus status =
        advs_simulator_save(session->simulator, buffer_write, text, &session->error);
    return buffer_check(text, status, &session->error);
}

static int load_part(Session *session)
{
    const char *path = session->options.sim;
    lock_part(session);
    struct stat info;
    const bool exists = stat(path, &info) == 0;
    if (strcmp(path, "-") == 0 || (exists && !S_ISREG(info.st_mode)))
        return CLI_FAIL(EXIT_USAGE, "--sim needs an ordinary file, which '%s' is not", path);
    if (!exists || info.st_size == 0)
        return EXIT_OK;
    Buffer *stored = &session->stored;
    STEP(buffer_read_file(stored, path));
    CALL(session, advs_simulator_load(session->simulator, stored->data, stored->size, path,
                                      &session->error));
    /* As it would be saved, so that a file is rewritten only when the part changes. */
    buffer_clear(stored);
    return describe_part(session, stored);
}

static int save_part(Session *session)
{
    Buffer now = {0};
    int exit_code = describe_part(session, &now);
    if (!exit_code && (!session->stored.data || strcmp(now.data, session->stored.data) != 0))
        exit_code = buffer_write_file(&now, session->options.sim);
    buffer_clear(&now);
    return exit_code;
}

static int open_simulated(Session *session)
{
    session_request(session, ADVS_TOPIC_BOARD);
    STEP(session_request_ready(session));
    CALL(session, advs_simulator_new(&session->simulator, session->request.data, &session->error));
    if (session->options.sim)
        STEP(load_part(session));
    session_request(session, ADVS_TOPIC_DEVICE);
    STEP(session_request_ready(session));
    return cli_check(advs_device_new(&session->device, advs_simulator_transport(session->simulator),
                                     session->request.data, &session->error),
                     &session->error);
}

static int open_bus(Session *session)
{
    const char *path = session->options.bus;
    char numbered[32];
    if (!strchr(path, '/')) {
        long number;
        STEP(parse_number("--bus", path, 0xFFFFF, &number));
        snprintf(numbered, sizeof(numbered), "/dev/i2c-%ld", number);
        path = numbered;
    }
    session_request(session, ADVS_TOPIC_DEVICE);
    STEP(session_request_ready(session));
    return cli_check(
        advs_device_open(&session->device, path, session->request.data, &session->error),
        &session->error);
}

static bool trace_write(void *opaque, const void *data, size_t size)
{
    Session *session = opaque;
    if (session->print_writes)
        fwrite(data, 1, size, stdout);
    if (session->trace.is_open)
        output_write(&session->trace, data, size);
    return true;
}

void print_warning(void *opaque, const AdvsEvent *event)
{
    (void)opaque;
    cli_message("warning: %s", event->message);
}

static int check_files(const Session *session)
{
    const Options *options = &session->options;
    STEP(output_guard(options->ksvs));
    STEP(output_refuse_guarded(options->trace));
    STEP(output_refuse_guarded(options->output));
    STEP(output_refuse_same(options->trace, options->output));
    STEP(output_refuse_same(options->trace, options->sim));
    return output_refuse_same(options->output, options->sim);
}

int session_open(Session *session, Purpose purpose)
{
    const Options *options = &session->options;
    if (session->device)
        return EXIT_OK;
    if (!!options->bus + !!options->sim + !!options->dry_run != 1)
        return CLI_FAIL(EXIT_USAGE, "give one of --bus N, --sim FILE and --dry-run; with no "
                                    "hardware, try --sim part.txt");
    STEP(check_files(session));
    STEP(options->bus ? open_bus(session) : open_simulated(session));
    if (options->trace)
        STEP(output_open(&session->trace, options->trace));
    session->print_writes = options->dry_run && purpose == TO_WRITE;
    if (session->print_writes || options->trace)
        advs_device_trace(session->device, trace_write, session);
    advs_device_on_event(session->device, print_warning, NULL);
    return EXIT_OK;
}

int session_pause(Session *session, unsigned milliseconds)
{
    if (session->options.sim)
        STEP(save_part(session));
    unlock_part(session);
    nanosleep(&(struct timespec){milliseconds / 1000, milliseconds % 1000 * 1000000L}, NULL);
    const int exit_code = session->options.sim ? load_part(session) : EXIT_OK;
    /* A file that no longer opens must not be saved over. */
    if (exit_code)
        advs_device_free(&session->device);
    return exit_code;
}

int session_close(Session *session, int exit_code)
{
    /* Writes made before a failure stay made, as they would on a board. */
    if (exit_code != EXIT_USAGE && session->device && session->options.sim && save_part(session))
        exit_code = EXIT_FAILED;
    if (exit_code != EXIT_USAGE && output_commit(&session->trace))
        exit_code = EXIT_FAILED;
    output_discard(&session->trace);
    unlock_part(session);
    advs_device_free(&session->device);
    advs_simulator_free(&session->simulator);
    buffer_clear(&session->stored);
    buffer_clear(&session->request);
    buffer_clear(&session->input);
    return exit_code;
}
