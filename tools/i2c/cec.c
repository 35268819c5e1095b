#include <advstream/cec.h>
#include <advstream/control.h>
#include <stdio.h>

#include "commands.h"
#include "common/job.h"
#include "common/output_file.h"
#include "probe/detect.h"

enum { MESSAGES_LISTED = 10000 };

static bool put_message(OutputFile *file, json_t *list, const AdvsCecMessage *message)
{
    char bytes[3 * ADVS_CEC_MAX_SIZE + 1], line[400];
    for (size_t i = 0; i < message->size; i++)
        snprintf(bytes + 3 * i, 4, "%02X%s", message->data[i], i + 1 < message->size ? ":" : "");
    if (json_array_size(list) < MESSAGES_LISTED)
        json_array_append_new(list, json_pack("{sf ss ss sb sb}", "time", message->time, "bytes",
                                              bytes, "text", message->text, "accepted",
                                              message->accepted, "complete", message->complete));
    const int length = snprintf(line, sizeof(line), "%.4f %s ; %s%s%s\n", message->time, bytes,
                                message->text, message->accepted ? "" : " ; not accepted",
                                message->complete ? "" : " ; cut short");
    return output_write(file, line, (size_t)length);
}

static int list_messages(Job *job, AdvsCecDecoder *decoder, OutputFile *file)
{
    json_t *list = json_array();
    if (json_object_set_new(job->report, "messages", list) != 0)
        return CLI_FAIL(EXIT_FAILED, "out of memory");
    const AdvsCecMessage *message;
    AdvsError error;
    AdvsStatus status;
    while ((status = advs_cec_decoder_read(decoder, &message, &error)) != ADVS_END) {
        if (status < 0)
            return cli_check(status, &error);
        job_poll(job);
        if (status == ADVS_OK && !put_message(file, list, message))
            return output_failure(file);
    }
    return output_commit(file);
}

int cec_command(int argc, char **argv)
{
    Job job = {0};
    const char *path = NULL;
    const CliOption options[] = {
        {"output", 'o', "FILE", "where the messages go; default: standard output", &path},
        JOB_OPTIONS(job),
        {0},
    };
    const CliSyntax syntax = {
        .usage = "advstream cec CAPTURE [-o FILE] [OPTION...]",
        .about = "Lists the messages on the CEC pin: each one's time in seconds, its bytes as\n"
                 "'advctl cec send' takes them, and its meaning.",
        .examples = "  advstream cec remote.sr\n"
                    "  advstream cec remote.bin --sample-rate 100k --pins CEC=3 -o messages.txt\n",
        .options = options,
        .library_options = ADVS_FOR_CAPTURE,
        .min_operands = 1,
        .max_operands = 1,
    };
    CliArguments arguments = cli_parse(&syntax, argc, argv);
    if (!path)
        path = "-";

    AdvsCecDecoder *decoder = NULL;
    OutputFile file = {0};
    AdvsError error;
    int exit_code = job_open(&job, &arguments, path);
    if (!exit_code)
        exit_code = detect_options(&job, &arguments.options, ADVS_PROBE_CEC);
    if (!exit_code)
        exit_code = cli_check(
            advs_cec_decoder_new(&decoder, job.capture, arguments.options, &error), &error);
    if (!exit_code)
        exit_code = output_open(&file, path);
    if (!exit_code)
        exit_code = list_messages(&job, decoder, &file);
    output_discard(&file);
    advs_cec_decoder_free(&decoder);
    advs_options_free(&arguments.options);
    return job_finish(&job, exit_code);
}
