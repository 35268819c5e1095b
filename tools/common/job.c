#include "common/job.h"

#include <advstream/chip.h>
#include <advstream/events.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/interrupt.h"
#include "common/output_file.h"
#include "common/output_guard.h"
#include "common/spelling.h"

enum { EVENTS_PRINTED = 10 };

/* jansson leaves out what it has no memory for, and a report must not lack parts unnoticed. */
static bool json_incomplete;

static void *allocate_json(size_t size)
{
    void *memory = malloc(size);
    json_incomplete |= !memory;
    return memory;
}

json_t *job_json_text(const char *text)
{
    json_t *string = text ? json_string(text) : json_null();
    char *ascii = string || !text ? NULL : allocate_json(strlen(text) + 1);
    if (!ascii)
        return string;
    memcpy(ascii, text, strlen(text) + 1);
    for (char *c = ascii; *c; c++) {
        if (*c & 0x80)
            *c = '?';
    }
    string = json_string(ascii);
    free(ascii);
    return string;
}

json_t *job_json_message(const char *text)
{
    return job_json_text(respell(text).text);
}

static void print_warning(void *opaque, const char *field, const char *message)
{
    (void)opaque;
    (void)field;
    cli_message("warning: %s", message);
}

void job_warn_of_settings(const AdvsOptions *options, unsigned user)
{
    advs_warn_of_settings(options, user, print_warning, NULL, NULL);
}

json_t *job_json_index(int64_t index)
{
    return index < 0 ? json_null() : json_integer(index);
}

static void spool_event(Job *job, const AdvsEvent *event)
{
    json_t *object =
        json_pack("{ss so sI so so so}", "kind", event->kind, "message",
                  job_json_message(event->message), "position", (json_int_t)event->position, "time",
                  event->time < 0 ? json_null() : json_real(event->time), "frame",
                  job_json_index(event->frame), "line", job_json_index(event->line));
    json_spool_add(&job->events, object);
}

static void on_event(void *opaque, const AdvsEvent *event)
{
    Job *job = opaque;
    job->event_count++;
    if (job->report_path)
        spool_event(job, event);
    if (job->event_count == EVENTS_PRINTED + 1)
        cli_message("warning: more events follow; --report FILE lists them all");
    /* It comes last, and says that the output is not whole. */
    if (job->event_count > EVENTS_PRINTED && strcmp(event->kind, ADVS_EVENT_TRUNCATED) != 0)
        return;
    char place[80] = "";
    if (event->line >= 0 && event->frame >= 0)
        snprintf(place, sizeof(place), ", frame %" PRId64 ", line %d", event->frame, event->line);
    else if (event->time >= 0)
        snprintf(place, sizeof(place), ", %.6f s", event->time);
    cli_message("warning: %s at position %" PRIu64 "%s: %s", event->kind, event->position, place,
                event->message);
}

int job_open(Job *job, const CliArguments *arguments, const char *output)
{
    job->input = arguments->operands[0];
    job->next_progress = seconds_now() + 0.5;
    output_spare_on_interrupt();
    int exit_code = output_guard_inputs(arguments);
    if (exit_code)
        return exit_code;
    if (output_refuse_guarded(output) || output_refuse_guarded(job->report_path) ||
        output_refuse_same(output, job->report_path))
        return EXIT_USAGE;
    json_set_alloc_funcs(allocate_json, free);
    job->report = json_object();
    if (!job->report)
        return CLI_FAIL(EXIT_FAILED, "out of memory");

    AdvsError error;
    exit_code =
        cli_check(advs_capture_open(&job->capture, job->input, arguments->options, &error), &error);
    if (exit_code)
        return exit_code;
    advs_capture_on_event(job->capture, on_event, job);
    respell_spare_channels(job->capture);
    return EXIT_OK;
}

void job_poll(Job *job)
{
    if (interrupt_requested() && !job->interrupted) {
        job->interrupted = true;
        cli_message(INTERRUPTED_MESSAGE);
        advs_capture_end(job->capture);
    }
    const double now = seconds_now();
    if (now < job->next_progress)
        return;
    job->next_progress = now + 0.2;
    if (!isatty(STDERR_FILENO))
        return;
    const AdvsCaptureInfo *info = advs_capture_info(job->capture);
    fprintf(stderr, "\r\033[K%.0f MB read", (double)info->bytes_read * 1e-6);
    if (info->bytes_total)
        fprintf(stderr, " (%.0f%%)", 100.0 * (double)info->bytes_read / (double)info->bytes_total);
    job->progress_shown = true;
}

static int write_report(Job *job)
{
    const AdvsCaptureInfo *info = advs_capture_info(job->capture);
    json_t *capture = json_pack("{so so so sI}", "path", job_json_text(job->input), "format",
                                job_json_text(info->format), "sample_rate",
                                info->sample_rate > 0 ? json_real(info->sample_rate) : json_null(),
                                "length", (json_int_t)info->position);
    char *text = json_object_set_new(job->report, "capture", capture) == 0
                     ? json_dumps(job->report, JSON_INDENT(2) | JSON_DIGITS)
                     : NULL;
    if (!text || json_incomplete) {
        free(text);
        return CLI_FAIL(EXIT_FAILED, "out of memory");
    }

    OutputFile file;
    int exit_code = output_open(&file, job->report_path);
    if (!exit_code) {
        output_write(&file, text, strlen(text) - strlen("\n}"));
        const bool is_whole =
            (!job->list_key || json_spool_write(&job->list, job->list_key, &file)) &&
            json_spool_write(&job->events, "events", &file);
        output_write(&file, "\n}\n", strlen("\n}\n"));
        exit_code = is_whole ? output_commit(&file)
                             : CLI_FAIL(EXIT_FAILED, "cannot keep the report's lists; free some "
                                                     "memory, or space in /tmp");
        output_discard(&file);
    }
    free(text);
    return exit_code;
}

int job_finish(Job *job, int exit_code)
{
    if (job->progress_shown)
        fputs("\r\033[K", stderr);
    /* The report of a failed run is worth having, unless there was nothing to read. */
    const AdvsCaptureInfo *info = job->capture ? advs_capture_info(job->capture) : NULL;
    const bool has_news = info && exit_code != EXIT_USAGE &&
                          (!exit_code || info->bytes_total || info->bytes_read || info->position);
    if (job->report_path && has_news && write_report(job))
        exit_code = EXIT_FAILED;
    if (!exit_code && json_incomplete)
        exit_code = CLI_FAIL(EXIT_FAILED, "out of memory");
    if (!exit_code && job->strict && job->event_count)
        exit_code = CLI_FAIL(EXIT_FAILED, "--strict: the capture has %" PRIu64 " event%s",
                             job->event_count, job->event_count == 1 ? "" : "s");
    if (!exit_code && job->strict && job->fault_count)
        exit_code = CLI_FAIL(EXIT_FAILED, "--strict: detection found %zu fault%s", job->fault_count,
                             job->fault_count == 1 ? "" : "s");
    json_spool_close(&job->events);
    json_spool_close(&job->list);
    json_decref(job->report);
    respell_spare_channels(NULL);
    advs_capture_free(&job->capture);
    return output_any_set_aside() ? EXIT_FAILED : exit_code;
}
