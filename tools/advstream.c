#include <stdio.h>
#include <string.h>

#include "commands.h"
#include "common/interrupt.h"

static const struct {
    const char *name;
    int (*run)(int argc, char **argv);
    const char *summary;
} commands[] = {
    {"decode", decode_command, "a capture of the pixel bus to pictures or video"},
    {"audio", audio_command, "a capture of the audio pins to a sound file"},
    {"probe", probe_command, "what a capture holds, how to decode it and what is wrong with it"},
    {"card", card_command, "a test picture or sound in which every pin has a known answer"},
    {"check", check_command,
     "a capture against that card or another picture: a verdict on each pin"},
    {"i2c", i2c_command, "I2C traffic to a commented register script"},
    {"cec", cec_command, "the CEC pin to a list of messages"},
    {"encode", encode_command, "pictures, video or sound to a capture"},
    {"convert", convert_command, "one capture format to another"},
    {"modes", modes_command, "the pixel modes, their pins and the standard timings"},
};

static void print_help(FILE *to)
{
    fputs("Usage: advstream COMMAND [ARGUMENT...]\n\n"
          "Turns captures of an ADV7619, ADV7612 or ADV7802's pins into pictures and sound.\n\n"
          "Commands:\n",
          to);
    for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
        fprintf(to, "  %-9s %s\n", commands[i].name, commands[i].summary);
    fputs("\nExamples:\n"
          "  advstream probe capture.sr\n"
          "  advstream decode capture.sr -o picture.png\n"
          "  advstream card -o card.png\n"
          "  advstream check capture.sr\n"
          "  advstream decode --help\n",
          to);
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        print_help(stderr);
        return EXIT_USAGE;
    }
    const char *name = argv[1];
    if (strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0 || strcmp(name, "help") == 0) {
        print_help(stdout);
        return cli_finish(EXIT_OK);
    }
    if (strcmp(name, "--version") == 0) {
        printf("advstream %s\n", advs_version());
        return cli_finish(EXIT_OK);
    }
    interrupt_install();
    for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
        if (strcmp(name, commands[i].name) == 0)
            return cli_finish(commands[i].run(argc - 1, argv + 1));
    }
    return CLI_FAIL(EXIT_USAGE, "unknown command '%s'; 'advstream --help' lists them", name);
}
