#include "commands.h"
#include "common/job.h"
#include "convert/capture_output.h"

static int copy_capture(Job *job, const char *path, const char *format, bool any_size)
{
    CaptureOutput output;
    AdvsError error;
    AdvsStatus status;
    const int exit_code = capture_output_open(&output, path, format);
    if (exit_code)
        return exit_code;
    if (any_size)
        advs_writer_allow_any_size(output.writer);
    while ((status = advs_capture_convert(job->capture, output.writer, &error)) == ADVS_AGAIN)
        job_poll(job);
    if (status == ADVS_END && !advs_writer_sample_count(output.writer))
        return capture_output_close(
            &output,
            CLI_FAIL(
                EXIT_FAILED, "%s",
                job->interrupted
                    ? "no sample had come, so nothing was written"
                    : "the capture has no samples, so nothing was written; copy or save it again"));
    /* Closing explains a failed write better. */
    return capture_output_close(&output,
                                output.file.write_errno ? EXIT_FAILED : cli_check(status, &error));
}

int convert_command(int argc, char **argv)
{
    Job job = {0};
    const char *path = NULL, *format = NULL, *force = NULL;
    const CliOption options[] = {
        {"output", 'o', "FILE", "the capture to write, or - for standard output", &path},
        {"format", 'f', "NAME", "raw, sr, vcd or hex; default: by the extension, else raw",
         &format},
        {"force", 0, NULL, "write the output even if it is out of all proportion to the input",
         &force},
        JOB_OPTIONS(job),
        {0},
    };
    const CliSyntax syntax = {
        .usage = "advstream convert CAPTURE -o OUT [OPTION...]",
        .about = "Writes a capture in another format: .sr for PulseView, .vcd for GTKWave, .hex "
                 "for\n$readmemh, or raw words. --pins keeps only the channels that it lists, in "
                 "that\norder from bit 0, under the names of their signals.",
        .examples = "  advstream convert iladata.csv -o capture.vcd\n"
                    "  advstream convert digital.csv --sample-rate 100M -o capture.sr\n"
                    "  advstream convert capture.bin --pins P23:16=7:0,LLC=8 -o named.sr\n",
        .options = options,
        .library_options = ADVS_FOR_CAPTURE,
        .min_operands = 1,
        .max_operands = 1,
    };
    CliArguments arguments = cli_parse(&syntax, argc, argv);
    int exit_code = path ? job_open(&job, &arguments, path)
                         : CLI_FAIL(EXIT_USAGE, "no output is named; add -o FILE, as in -o out.sr");
    if (!exit_code)
        exit_code = copy_capture(&job, path, format, force);
    advs_options_free(&arguments.options);
    return job_finish(&job, exit_code);
}
