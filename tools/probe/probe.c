#include <inttypes.h>

#include "commands.h"
#include "common/job.h"

static json_t *real_or_null(double value)
{
    return value > 0 ? json_real(value) : json_null();
}

static double duration(const AdvsCaptureInfo *info)
{
    return info->position_rate > 0 ? (double)info->position / info->position_rate : 0;
}

static int print_json(const AdvsCapture *capture)
{
    const AdvsCaptureInfo *info = advs_capture_info(capture);
    json_t *channels = json_array();
    bool whole = true;
    for (size_t i = 0; i < info->channel_count; i++)
        whole &=
            !json_array_append_new(channels, job_json_text(advs_capture_channel_name(capture, i)));
    json_t *object =
        json_pack("{ss so so sI so}", "format", info->format, "channels", channels, "sample_rate",
                  real_or_null(info->sample_rate), "length", (json_int_t)info->position, "duration",
                  real_or_null(duration(info)));
    if (object && whole) {
        json_dumpf(object, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(12));
        putchar('\n');
    }
    json_decref(object);
    return object && whole ? EXIT_OK : CLI_FAIL(EXIT_FAILED, "out of memory");
}

static int print_text(const AdvsCapture *capture)
{
    const AdvsCaptureInfo *info = advs_capture_info(capture);
    printf("format       %s\n", info->format);
    if (info->sample_rate > 0)
        printf("sample rate  %.12g Hz\n", info->sample_rate);
    else
        puts("sample rate  not in the file");
    printf("length       %" PRIu64 " %s", info->position,
           info->position_rate == info->sample_rate ? "samples" : "time steps");
    if (duration(info) > 0)
        printf(", %.9g s", duration(info));
    printf("\nchannels     %zu\n", info->channel_count);
    for (size_t i = 0; i < info->channel_count; i++)
        printf("  %s\n", advs_capture_channel_name(capture, i));
    return EXIT_OK;
}

int probe_command(int argc, char **argv)
{
    Job job = {0};
    const char *json = NULL;
    const CliOption options[] = {
        {"json", 0, NULL, "print JSON", &json},
        JOB_OPTIONS(job),
        {0},
    };
    const CliSyntax syntax = {
        .usage = "advstream probe CAPTURE [OPTION...]",
        .about = "Lists a capture's channels, sample rate and length.",
        .examples = "  advstream probe capture.sr\n"
                    "  advstream probe capture.bin --word-bytes 2 --json\n",
        .options = options,
        .library_options = ADVS_FOR_CAPTURE,
        .min_operands = 1,
        .max_operands = 1,
    };
    CliArguments arguments = cli_parse(&syntax, argc, argv);
    int exit_code = job_open(&job, &arguments, NULL);
    if (!exit_code) {
        AdvsError error;
        AdvsStatus status;
        while ((status = advs_capture_convert(job.capture, NULL, &error)) == ADVS_AGAIN)
            job_poll(&job);
        exit_code = cli_check(status, &error);
    }
    if (!exit_code)
        exit_code = json ? print_json(job.capture) : print_text(job.capture);
    advs_options_free(&arguments.options);
    return job_finish(&job, exit_code);
}
