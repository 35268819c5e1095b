#include <string.h>

#include "commands.h"
#include "probe/detect.h"
#include "probe/outputs.h"

typedef struct Choices {
    const char *json, *html, *whole;
} Choices;

/* Reads a short capture to its end, for its length and for damage to the file. */
static int measure(Job *job, Probed *probed, bool whole)
{
    enum { MOST_BYTES = 48 << 20, MOST_PAUSES = 8 };
    const AdvsCaptureInfo *info = advs_capture_info(job->capture);
    AdvsError error;
    AdvsStatus status;
    for (int pauses = 0; (status = advs_capture_convert(job->capture, NULL, &error)) == ADVS_AGAIN;
         job_poll(job)) {
        if (!whole && (++pauses == MOST_PAUSES || info->bytes_read > MOST_BYTES ||
                       info->bytes_total > MOST_BYTES))
            break;
    }
    probed->info = *info;
    probed->length_is_known = status != ADVS_AGAIN && !job->interrupted;
    probed->length = info->position;
    if (!probed->length_is_known && info->word_bytes && info->bytes_total) {
        probed->length = info->bytes_total / (uint64_t)info->word_bytes;
        probed->length_is_known = true;
    }
    if (probed->result->word_bytes)
        probed->length =
            probed->length * (info->channel_count / 8) / (uint64_t)probed->result->word_bytes;
    if (probed->length < probed->result->examined)
        probed->length = probed->result->examined;
    return cli_check(status, &error);
}

static int show(Job *job, const Probed *probed, const Choices *choices)
{
    json_t *object = json_probed(probed);
    int exit_code = object && json_object_update(job->report, object) == 0
                        ? EXIT_OK
                        : CLI_FAIL(EXIT_FAILED, "out of memory");
    /* An empty input replaces nothing. */
    if (!exit_code && choices->html && !probed->length)
        cli_message("warning: the capture is empty, so no page was written");
    else if (!exit_code && choices->html)
        exit_code = page_write(probed, choices->html);
    if (!exit_code && choices->json) {
        /* job_finish() tells of a write that failed. */
        if (json_dumpf(object, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(12)) == 0)
            putchar('\n');
        else if (!ferror(stdout))
            exit_code = CLI_FAIL(EXIT_FAILED, "out of memory");
    } else if (!exit_code && (!choices->html || strcmp(choices->html, "-") != 0)) {
        exit_code = summary_print(probed) ? EXIT_OK : CLI_FAIL(EXIT_FAILED, "out of memory");
    }
    json_decref(object);
    const AdvsProbeResult *result = probed->result;
    if (!exit_code && job->strict && result->finding_count &&
        result->findings[0]->severity == ADVS_FINDING_FAULT)
        return CLI_FAIL(EXIT_FAILED, "--strict: a fault was found");
    return exit_code;
}

static int run(Job *job, const AdvsOptions *options, const Choices *choices)
{
    AdvsProbe *probe;
    Probed probed = {job->input};
    int exit_code = detect_run(job, options, ADVS_PROBE_ALL, &probe, &probed.result);
    if (!exit_code)
        exit_code = measure(job, &probed, choices->whole || job->strict || job->report_path);
    if (!exit_code)
        exit_code = show(job, &probed, choices);
    advs_probe_free(&probe);
    return exit_code;
}

int probe_command(int argc, char **argv)
{
    Job job = {0};
    Choices choices = {0};
    const CliOption options[] = {
        {"json", 0, NULL, "print JSON", &choices.json},
        {"html", 0, "FILE", "write a page with the picture, the sound and the pins' timing",
         &choices.html},
        {"length", 0, NULL, "read even a long capture to its end, to give its length",
         &choices.whole},
        JOB_OPTIONS(job),
        {0},
    };
    const CliSyntax syntax = {
        .usage = "advstream probe CAPTURE [--json] [--html FILE] [OPTION...]",
        .about =
            "Finds what a capture holds, how it is wired and what is wrong with it, and prints "
            "the command\nthat decodes it. Options narrow the search; with --mode and --pins, "
            "the wiring is checked.",
        .examples = "  advstream probe capture.sr\n"
                    "  advstream probe capture.sr --html report.html\n"
                    "  advstream probe board.sr --mode bt656 --pins DATA=7:0,LLC=8 --json\n",
        .options = options,
        .library_options = ADVS_FOR_CAPTURE | ADVS_FOR_VIDEO_DECODER | ADVS_FOR_AUDIO_DECODER,
        .min_operands = 1,
        .max_operands = 1,
    };
    CliArguments arguments = cli_parse(&syntax, argc, argv);
    int exit_code = choices.json && choices.html && strcmp(choices.html, "-") == 0
                        ? CLI_FAIL(EXIT_USAGE, "--json and --html - both print; give --html a file")
                        : job_open(&job, &arguments, choices.html);
    if (!exit_code)
        exit_code = run(&job, arguments.options, &choices);
    advs_options_free(&arguments.options);
    return job_finish(&job, exit_code);
}
