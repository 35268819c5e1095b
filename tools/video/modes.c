#include <advstream/video.h>
#include <stdio.h>

#include "commands.h"

static bool write_text(void *stream, const void *text, size_t size)
{
    /* cli_finish() explains a failure. */
    fwrite(text, 1, size, stream);
    return true;
}

int modes_command(int argc, char **argv)
{
    static const char *const relevant[] = {"chip", "set", "regs", "mode", "aux", "yuv420", NULL};
    const CliSyntax syntax = {
        "advstream modes [CODE] [OPTION...]",
        "Lists a chip's pixel modes and the standard timings, or shows one mode's pins.",
        "  advstream modes --chip adv7802\n"
        "  advstream modes 0x46 --set OP_CH_SEL=0\n",
        NULL,
        ADVS_FOR_VIDEO_ENCODER,
        0,
        1,
        relevant,
    };
    CliArguments arguments = cli_parse(&syntax, argc, argv);
    AdvsError error;
    AdvsStatus status = ADVS_OK;
    if (arguments.operand_count)
        status = advs_options_set(arguments.options, "mode", arguments.operands[0], &error);
    if (status == ADVS_OK)
        status = advs_video_describe_modes(arguments.options, write_text, stdout, &error);
    advs_options_free(&arguments.options);
    return cli_check(status, &error);
}
