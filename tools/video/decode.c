#include <inttypes.h>
#include <string.h>

#include "commands.h"
#include "common/job.h"
#include "probe/detect.h"
#include "video/frame_writer.h"

enum { MOST_FORMATS_REPORTED = 1000 };

typedef struct Totals {
    int64_t frames, damaged, partial;
    char description[200]; /* of the first format */
    json_t *formats;
} Totals;

static void note_format(Totals *totals, const AdvsVideoFrame *frame)
{
    const AdvsPicture *picture = frame->picture;
    const double rate = (double)frame->rate_num / frame->rate_den;
    if (!totals->frames)
        snprintf(totals->description, sizeof(totals->description),
                 "%dx%d%s %s (%s), %.5g fps%s%s%s, sync %s", picture->width, picture->height,
                 picture->interlaced ? " interlaced" : "", picture->pix_fmt, picture->colorspace,
                 rate, frame->rate_assumed ? " assumed" : "", frame->timing ? ", timing " : "",
                 frame->timing ? frame->timing : "", frame->sync);
    if (json_array_size(totals->formats) < MOST_FORMATS_REPORTED)
        json_array_append_new(
            totals->formats,
            json_pack("{sI si si sb ss ss sf sb ss? ss}", "first_frame", (json_int_t)frame->index,
                      "width", picture->width, "height", picture->height, "interlaced",
                      picture->interlaced, "pix_fmt", picture->pix_fmt, "colorspace",
                      picture->colorspace, "fps", rate, "fps_assumed", frame->rate_assumed,
                      "timing", frame->timing, "sync", frame->sync));
}

static int copy_frames(Job *job, AdvsVideoDecoder *decoder, FrameWriter *writer, Totals *totals)
{
    for (;; job_poll(job)) {
        const AdvsVideoFrame *frame;
        AdvsError error;
        const AdvsStatus status = advs_video_decoder_read(decoder, &frame, &error);
        if (status == ADVS_AGAIN)
            continue;
        if (status != ADVS_OK)
            return cli_check(status, &error);

        const bool is_full = totals->frames && writer->takes_one;
        if (is_full && totals->frames == 1)
            cli_message("there are more frames; a name like %%03d.%s keeps them all, and --frames "
                        "picks one",
                        writer->sink.type->name);
        /* A verdict on the capture has to cover all of it. */
        if (is_full && !job->report_path && !job->strict)
            return EXIT_OK;
        if (frame->new_format)
            note_format(totals, frame);
        totals->frames++;
        totals->damaged += frame->damaged;
        totals->partial += frame->partial;
        const int exit_code = is_full ? EXIT_OK : frame_writer_write(writer, frame);
        if (exit_code)
            return exit_code;
    }
}

static void summarise(const Job *job, const Totals *totals)
{
    char partial[40] = "", damaged[40] = "";
    if (totals->partial)
        snprintf(partial, sizeof(partial), " (%" PRId64 " cut off)", totals->partial);
    if (totals->damaged)
        snprintf(damaged, sizeof(damaged), ", %" PRId64 " damaged", totals->damaged);
    cli_message("%" PRId64 " frame%s%s%s: %s; %" PRIu64 " event%s", totals->frames,
                totals->frames == 1 ? "" : "s", partial, damaged, totals->description,
                job->event_count, job->event_count == 1 ? "" : "s");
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
    Totals totals = {.formats = json_array()};
    exit_code = frame_writer_init(&writer, output, format, options, decoder);
    if (!exit_code)
        exit_code = copy_frames(job, decoder, &writer, &totals);
    exit_code = frame_writer_close(&writer, exit_code);
    advs_video_decoder_free(&decoder);

    if (!exit_code)
        summarise(job, &totals);
    json_object_update_new(
        job->report,
        json_pack("{so sI sI sI so}", "mode", job_json_text(advs_options_get(options, "mode")),
                  "frames", (json_int_t)totals.frames, "damaged_frames", (json_int_t)totals.damaged,
                  "partial_frames", (json_int_t)totals.partial, "formats", totals.formats));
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
         "the output's format, if not its extension's; play is uncompressed Matroska, for a "
         "player; null writes nothing",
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
        exit_code = detect_options(&job, &arguments.options, ADVS_PROBE_VIDEO);
    if (!exit_code)
        exit_code = decode(&job, arguments.options, output, format);
    advs_options_free(&arguments.options);
    return job_finish(&job, exit_code);
}
