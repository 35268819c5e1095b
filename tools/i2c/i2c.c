#include <advstream/i2c.h>
#include <string.h>

#include "commands.h"
#include "common/job.h"
#include "common/output_file.h"
#include "common/output_guard.h"
#include "probe/detect.h"

typedef struct Outputs {
    const char *script_path, *edid_path;
    OutputFile script, edid;
} Outputs;

static int write_edid(Job *job, AdvsI2cDecoder *decoder, OutputFile *file)
{
    const uint8_t *edid;
    size_t size;
    AdvsError error;
    if (cli_check(advs_i2c_decoder_edid(decoder, &edid, &size, &error), &error))
        return EXIT_FAILED;
    json_object_set_new(job->report, "edid_bytes", json_integer((json_int_t)size));
    output_write(file, edid, size);
    return output_commit(file);
}

static int transcribe(Job *job, AdvsI2cDecoder *decoder, Outputs *outputs)
{
    json_int_t count = 0, unanswered = 0;
    const AdvsI2cTransfer *transfer;
    AdvsError error;
    AdvsStatus status;
    while ((status = advs_i2c_decoder_read(decoder, &transfer, &error)) != ADVS_END) {
        if (status < 0)
            return cli_check(status, &error);
        job_poll(job);
        if (status != ADVS_OK)
            continue;
        count += !transfer->continues;
        unanswered += !transfer->continues && !transfer->answered;
        if (outputs->script_path &&
            !output_write(&outputs->script, transfer->script, strlen(transfer->script)))
            return output_failure(&outputs->script);
    }
    json_object_set_new(job->report, "transfers", json_integer(count));
    json_object_set_new(job->report, "unanswered", json_integer(unanswered));
    const int exit_code = output_commit(&outputs->script);
    return exit_code || !outputs->edid_path ? exit_code : write_edid(job, decoder, &outputs->edid);
}

static int open_outputs(const Job *job, Outputs *outputs)
{
    const char *edid = outputs->edid_path, *script = outputs->script_path;
    if (output_refuse_same(edid, script) || output_refuse_same(edid, job->report_path))
        return EXIT_USAGE;
    const int exit_code = script ? output_open(&outputs->script, script) : EXIT_OK;
    return exit_code || !edid ? exit_code : output_open(&outputs->edid, edid);
}

int i2c_command(int argc, char **argv)
{
    Job job = {0};
    Outputs outputs = {0};
    const CliOption options[] = {
        {"output", 'o', "SCRIPT", "where the script goes; default: standard output, unless --edid",
         &outputs.script_path},
        {"edid", 0, "FILE", "write the EDID that was read over DDC", &outputs.edid_path},
        JOB_OPTIONS(job),
        {0},
    };
    const CliSyntax syntax = {
        .usage = "advstream i2c CAPTURE [-o SCRIPT] [--edid FILE] [OPTION...]",
        .about = "Writes the traffic on SCL and SDA as a register script, with each field named.\n"
                 "advctl can run the script, and --regs can decode with its settings.",
        .examples = "  advstream i2c boot.sr --pins SCL=D0,SDA=D1 -o boot.txt\n"
                    "  advstream decode pixels.sr --regs boot.txt -o picture.png\n"
                    "  advstream i2c ddc.sr --edid monitor.edid\n",
        .options = options,
        .library_options = ADVS_FOR_CAPTURE | ADVS_FOR_I2C_DECODER,
        .min_operands = 1,
        .max_operands = 1,
    };
    CliArguments arguments = cli_parse(&syntax, argc, argv);
    if (!outputs.script_path && !outputs.edid_path)
        outputs.script_path = "-";

    AdvsI2cDecoder *decoder = NULL;
    AdvsError error;
    int exit_code = job_open(&job, &arguments, outputs.script_path);
    if (!exit_code)
        exit_code = detect_options(&job, &arguments.options, ADVS_PROBE_I2C);
    if (!exit_code)
        exit_code = cli_check(
            advs_i2c_decoder_new(&decoder, job.capture, arguments.options, &error), &error);
    if (!exit_code)
        exit_code = open_outputs(&job, &outputs);
    if (!exit_code)
        exit_code = transcribe(&job, decoder, &outputs);
    output_discard(&outputs.script);
    output_discard(&outputs.edid);
    advs_i2c_decoder_free(&decoder);
    advs_options_free(&arguments.options);
    return job_finish(&job, exit_code);
}
