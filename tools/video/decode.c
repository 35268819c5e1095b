#include <string.h>

#include "commands.h"
#include "probe/detect.h"
#include "video/frame_writer.h"
#include "video/tally.h"

static int copy_frames(Job *job, AdvsVideoDecoder *decoder, FrameWriter *writer, Tally *tally)
{
    for (;; job_poll(job)) {
        const AdvsVideoFrame *frame;
        AdvsError error;
        const AdvsStatus status = advs_video_decoder_read(decoder, &frame, &error);
        if (status == ADVS_AGAIN)
            continue;
        if (status != ADVS_OK)
            return cli_check(status, &error);

        const bool is_full = tally->frames && writer->takes_one;
        if (is_full && tally->frames == 1)
            cli_message("there are more frames; a name like %%03d.%s keeps them all, and --frames "
                        "picks one",
                        writer->sink.type->name);
        /* A verdict on the capture has to cover all of it. */
        if (is_full && !job->report_path && !job->strict)
            return EXIT_OK;
        tally_frame(tally, frame);
        const int exit_code = is_full ? EXIT_OK : frame_writer_write(writer, frame);
        if (exit_code)
            return exit_code;
    }
}

static int decode(Job *job, AdvsOptions *options, const char *output, const char *format)
{
    AdvsVideoDecoder *decoder;
    AdvsError error;
    int exit_code =
        cli_check(advs_video_decoder_new(&decoder, job->capture, options, &error), &error);
    if (exit_code)
        return exit_code;
    FrameWriter writer;
    Tally tally;
    tally_start(&tally, job, decoder);
    exit_code = frame_writer_init(&writer, output, format, options, decoder);
    if (!exit_code)
        exit_code = copy_frames(job, decoder, &writer, &tally);
    exit_code = frame_writer_close(&writer, exit_code);
    advs_video_decoder_free(&decoder);

    tally_finish(&tally, advs_options_get(options, "mode"), !exit_code);
    return exit_code;
}

int decode_command(int argc, char **argv)
{
    Job job = {0};
    const char *output = NULL, *format = NULL;
    const CliOption own[] = {
        {"output", 'o', "OUT", ".png, %03d.png, .y4m, .mkv, .nut, .raw, .csv, or - for a stream",
         &output},
        {"format", 'f', "NAME",
         "the output's format, if not its extension's; play is a stream with the right "
         "colours for ffplay; null writes nothing",
         &format},
        JOB_OPTIONS(job),
        {NULL},
    };
    const CliSyntax syntax = {
        "advstream decode CAPTURE -o OUT [OPTION...]",
        "Turns a capture of the pixel bus into pictures. CAPTURE is a file, a folder of Saleae\n"
        "binaries, or - for standard input.",
        "  advstream decode pal.656 --mode bt656 -o frame.png\n"
        "  advstream decode board.sr --mode rgb24 --pins R=13:9,G=8:4,B=3:0,DE=14,LLC=15 -o "
        "%03d.png\n"
        "  advstream decode ila.csv --mode 0x80 --pins P35:0=data --report damage.json -o out.y4m\n"
        "  advstream decode pal.656 --mode bt656 -f play -o - | ffplay -\n",
        own,
        ADVS_FOR_CAPTURE | ADVS_FOR_VIDEO_DECODER,
        1,
        1,
    };
    CliArguments arguments = cli_parse(&syntax, argc, argv);
    if (!output && format && strcmp(format, "null") == 0)
        output = "/dev/null";
    int exit_code = output
                        ? job_open(&job, &arguments, output)
                        : CLI_FAIL(EXIT_USAGE, "no output is given; add -o, such as -o frame.png");
    if (!exit_code)
        job_warn_of_settings(arguments.options, ADVS_FOR_VIDEO_DECODER);
    if (!exit_code)
        exit_code = detect_options(&job, &arguments.options, ADVS_PROBE_VIDEO);
    if (!exit_code)
        exit_code = decode(&job, arguments.options, output, format);
    advs_options_free(&arguments.options);
    return job_finish(&job, exit_code);
}
