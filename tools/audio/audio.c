#include "audio/sound_output.h"
#include "audio/summary.h"
#include "commands.h"
#include "common/job.h"
#include "probe/detect.h"

#define DEFAULT_DECIMATION "32"

static int prepare_options(AdvsOptions *options, const SoundOutput *output)
{
    AdvsError error;
    if (sound_output_takes_dsd(output) || advs_options_get(options, "decimate"))
        return EXIT_OK;
    return cli_check(advs_options_set(options, "decimate", DEFAULT_DECIMATION, &error), &error);
}

static int decode(Job *job, AdvsAudioDecoder *decoder, SoundOutput *output)
{
    UserBlock user = {0};
    AdvsError error;
    AdvsStatus status = ADVS_OK;
    int exit_code = EXIT_OK;
    while (!exit_code && status != ADVS_END) {
        const AdvsAudioPacket *packet;
        status = advs_audio_decoder_read(decoder, &packet, &error);
        exit_code = cli_check(status, &error);
        if (status == ADVS_OK) {
            summary_take_user_bits(&user, packet);
            exit_code = sound_output_write(output, packet);
        }
        job_poll(job);
    }
    exit_code = sound_output_finish(output, exit_code);
    if (output->format.codec)
        summary_add_signal(job->report, decoder, &user);
    return exit_code;
}

static int run(Job *job, AdvsOptions *options, SoundOutput *output)
{
    output->parts = json_array();
    if (json_object_set_new(job->report, "outputs", output->parts) != 0)
        return CLI_FAIL(EXIT_FAILED, "out of memory");

    /* The options are complete from here on: whatever is to be detected comes before. */
    AdvsAudioDecoder *decoder = NULL;
    AdvsError error;
    int exit_code = prepare_options(options, output);
    if (!exit_code)
        exit_code =
            cli_check(advs_audio_decoder_new(&decoder, job->capture, options, &error), &error);
    if (!exit_code)
        exit_code = decode(job, decoder, output);
    if (!exit_code && output->format.kind != ADVS_AUDIO_COMPRESSED && output->format.channels > 3 &&
        !advs_audio_decoder_info(decoder)->has_speakers)
        cli_message("note: channels are in the pins' order; HDMI sends LFE before centre, which "
                    "--hdmi-order, --speakers or --regs undoes");
    advs_audio_decoder_free(&decoder);
    return exit_code;
}

int audio_command(int argc, char **argv)
{
    Job job = {0};
    const char *path = NULL, *type = NULL;
    const CliOption options[] = {
        {"output", 'o', "OUT", "the sound file, or - for a stream that ffplay plays", &path},
        {"format", 'f', "NAME", "the output's kind, such as wav or null; default: its extension",
         &type},
        JOB_OPTIONS(job),
        {0},
    };
    const CliSyntax syntax = {
        .usage = "advstream audio CAPTURE -o OUT [OPTION...]",
        .about = "Decodes the audio pins. PCM goes to .wav, .flac or another file of libsndfile's, "
                 "DSD to .dsf or\nthose, and compressed audio to .ac3, .eac3, .dts, .thd, .mp2, "
                 ".mp3 or .aac.",
        .examples = "  advstream audio capture.sr --protocol i2s --pins SCLK=0,LRCLK=1,DATA=2 -o "
                    "sound.wav\n"
                    "  advstream audio capture.sr --protocol spdif --pins DATA=0 -o film.ac3\n"
                    "  advstream audio capture.vcd --protocol spdif --hbr -o film.thd\n"
                    "  advstream audio capture.sr --protocol dsd -o - | ffplay -\n",
        .options = options,
        .library_options = ADVS_FOR_CAPTURE | ADVS_FOR_AUDIO_DECODER,
        .min_operands = 1,
        .max_operands = 1,
    };
    CliArguments arguments = cli_parse(&syntax, argc, argv);
    SoundOutput output = {0};
    int exit_code = sound_output_init(&output, path, type);
    if (!exit_code)
        exit_code = job_open(&job, &arguments, path);
    if (!exit_code)
        job_warn_of_settings(arguments.options, ADVS_FOR_AUDIO_DECODER);
    if (!exit_code)
        exit_code = detect_options(&job, &arguments.options, ADVS_PROBE_AUDIO);
    if (!exit_code)
        exit_code = run(&job, arguments.options, &output);
    advs_options_free(&arguments.options);
    return job_finish(&job, exit_code);
}
