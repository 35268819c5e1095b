#include "convert/capture_output.h"

#include <strings.h>

#include "common/cli.h"

static const char *format_of(const char *path)
{
    static const struct {
        const char *extension, *format;
    } known[] = {{"sr", "sr"}, {"vcd", "vcd"}, {"hex", "hex"}, {"mem", "hex"}};
    for (size_t i = 0; i < ARRAY_SIZE(known); i++) {
        if (strcasecmp(output_extension(path), known[i].extension) == 0)
            return known[i].format;
    }
    return "raw";
}

int capture_output_open(CaptureOutput *output, const char *path, const char *format)
{
    AdvsError error;
    *output = (CaptureOutput){0};
    static const char *const only_read[] = {"csv", "dsl", "ila", "stp", "sal", "gz", "zip"};
    for (size_t i = 0; !format && i < ARRAY_SIZE(only_read); i++) {
        if (strcasecmp(output_extension(path), only_read[i]) == 0)
            return CLI_FAIL(EXIT_USAGE,
                            "cannot write .%s; use .sr, .vcd, .hex, or .bin for raw words",
                            only_read[i]);
    }
    int exit_code = cli_check(advs_writer_new(&output->writer, format ? format : format_of(path),
                                              output_write, &output->file, &error),
                              &error);
    if (!exit_code)
        exit_code = output_open(&output->file, path);
    if (exit_code)
        advs_writer_free(&output->writer);
    return exit_code;
}

int capture_output_close(CaptureOutput *output, int exit_code)
{
    if (!output->writer)
        return exit_code;
    AdvsError error;
    const AdvsStatus status = exit_code ? ADVS_OK : advs_writer_finish(output->writer, &error);
    if (output_failure(&output->file))
        exit_code = EXIT_FAILED;
    if (!exit_code)
        exit_code = cli_check(status, &error);
    if (!exit_code)
        exit_code = output_commit(&output->file);
    output_discard(&output->file);
    advs_writer_free(&output->writer);
    return exit_code;
}
