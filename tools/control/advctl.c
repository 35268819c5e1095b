#include "control/advctl.h"

#include <stdio.h>
#include <string.h>

#include "common/interrupt.h"

enum { ANY = 1 << 20, MAX_OWN_OPTIONS = 16, NAME_COLUMN = 19, HELP_SIZE = 200 };

enum {
    INIT_TOPICS = ADVS_TOPIC_INIT | ADVS_TOPIC_OUTPUT | ADVS_TOPIC_PORT | ADVS_TOPIC_FREE_RUN |
                  ADVS_TOPIC_COLOR | ADVS_TOPIC_AUDIO | ADVS_TOPIC_CEC | ADVS_TOPIC_HDCP,
};

typedef struct Command {
    const char *name, *operands;
    int (*run)(Session *session);
    int min_operands, max_operands;
    unsigned topics;
    const char *own_options; /* each between spaces */
    const char *subjects;    /* what it reports when it changes nothing */
    const char *about, *example;
} Command;

/* clang-format off */
static const Command commands[] = {
    {"init", "[FIELD=VALUE...]", init_command, 0, ANY, INIT_TOPICS, "", NULL,
     "reset the part and bring it up in a pixel mode", "init --mode bt1120 --timing 1080p60"},
    {"edid", "[load EDID | check EDID | save [EDID] -o FILE]", edid_command, 0, 2, 0, " output ", NULL,
     "show, load, check or save an EDID: a file, 1080p60, 1080p60-8bit or 2160p", "edid load 1080p60"},
    {"status", "", status_command, 0, 0, 0, " strict ", NULL,
     "the first thing that stands between the source and a picture, and all about both", "status"},
    {"watch", "", watch_command, 0, 0, ADVS_TOPIC_WATCH, " duration ", NULL,
     "print interrupts, timings and CEC messages as they come", "watch --follow"},
    {"port", "[a | b]", port_command, 0, 1, ADVS_TOPIC_PORT, "", "input,background",
     "choose the HDMI input, and drive hot plug", "port b --hot-plug pulse"},
    {"output", "", settings_command, 0, 0, ADVS_TOPIC_OUTPUT, "", "output",
     "clock phase, polarities and drive strength", "output --phase 12 --llc inverted"},
    {"power", "[on | cec | off]", power_command, 0, 1, ADVS_TOPIC_POWER, "", "output,cec",
     "power up or down", "power off"},
    {"free-run", "[off | no-clock | mismatch | force]", free_run_command, 0, 1, ADVS_TOPIC_FREE_RUN,
     "", "output", "a flat picture that needs no source", "free-run force --timing 720p60"},
    {"csc", "", csc_command, 0, 0, ADVS_TOPIC_COLOR, " from to matrix ", "color",
     "colour space, custom matrix and picture controls", "csc --colorspace 709 --contrast 140"},
    {"audio", "", settings_command, 0, 0, ADVS_TOPIC_AUDIO, "", "audio",
     "audio format, pin order, MCLK and mute", "audio --protocol left --mclk 512"},
    {"cec", "[send BYTES | receive]", cec_command, 0, ANY, ADVS_TOPIC_CEC, " duration ", "cec",
     "CEC addresses and messages", "cec --logical 0 send 04:83"},
    {"hdcp", "", hdcp_command, 0, 0, ADVS_TOPIC_HDCP, " ksvs depth ", "hdcp",
     "HDCP state, and a repeater's list of devices", "hdcp --repeater on"},
    {"get", "FIELD...", get_command, 1, ANY, 0, "", NULL,
     "read fields by name", "get OP_FORMAT_SEL LINE_WIDTH"},
    {"set", "FIELD=VALUE...", settings_command, 1, ANY, 0, "", NULL,
     "write fields by name", "set OP_CH_SEL=BGR CSC_A2=0x1C54"},
    {"fields", "[TEXT]", fields_command, 0, 1, 0, "", NULL,
     "list the fields, or those that mention TEXT; needs no part", "fields LLC"},
    {"read", "MAP REGISTER [COUNT]", read_command, 2, 3, 0, "", NULL,
     "read raw registers", "read io 0xEA 2"},
    {"write", "MAP REGISTER VALUE...", write_command, 3, ANY, 0, "", NULL,
     "write raw registers", "write io 0x15 0x80"},
    {"dump", "", dump_command, 0, 0, 0, " output ", NULL,
     "every register, as a commented script", "dump -o board.txt"},
    {"run", "SCRIPT", run_command, 1, 1, ADVS_TOPIC_SCRIPT, " title ", NULL,
     "write a script, a table in source code, i2cset lines or an i2cdump", "run vendor.txt --title 02-07"},
    {"explain", "SCRIPT", explain_command, 1, 1, ADVS_TOPIC_SCRIPT, " title output ", NULL,
     "name a script's fields, what it gives and what it lacks; needs no part", "explain vendor.txt"},
    {"export", "SCRIPT", export_command, 1, 1, ADVS_TOPIC_SCRIPT, " title output format ", NULL,
     "a script as C, a Verilog ROM or i2cset lines; needs no part", "export init.txt -o rom.v"},
    {"sim", "(plug [TIMING] | unplug | cec BYTES)", sim_command, 1, ANY, ADVS_TOPIC_SOURCE, "", NULL,
     "act as the simulated part's source", "sim plug 2160p60 --sends 420"},
};
/* clang-format on */

static void print_help(FILE *to)
{
    fputs("Usage: advctl [--chip NAME] (--bus N | --sim FILE | --dry-run) COMMAND [ARGUMENT...]\n\n"
          "Sets up an ADV7619, ADV7612 or ADV7611 over I2C, and reaches an ADV7802's registers.\n"
          "It has not been tried on silicon.\n\nCommands:\n",
          to);
    for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
        fprintf(to, "  %-9s %s\n", commands[i].name, commands[i].about);
    fputs("\nExamples:\n"
          "  advctl --sim part.txt init --mode bt1120\n"
          "  advctl --sim part.txt status\n"
          "  advctl --bus 1 get RD_INFO\n"
          "  advctl --dry-run init --mode rgb24 | advctl export - -o init.c\n"
          "  advctl init --help\n",
          to);
}

/* With no command, every option that any has. */
static void list_options(CliOption *list, Options *options, const Command *command)
{
    const CliOption own[] = {
        {"output", 'o', "FILE", "where to write", &options->output},
        {"title", 0, "TEXT", "take the script whose title has this; several with commas; or all",
         &options->title},
        {"format", 'f', "NAME", "c, verilog, i2cset or script; default: from the output's name",
         &options->format},
        {"from", 0, "SPACE", "load the matrix from this colour space, such as 2020",
         &options->from},
        {"to", 0, "SPACE", "and to this one, such as rgb", &options->to},
        {"matrix", 0, "LIST",
         "load twelve numbers: for each of outputs A, B and C, three gains and a 12-bit offset",
         &options->matrix},
        {"duration", 0, "SECONDS", "how long to listen", &options->duration},
        {"ksvs", 0, "FILE", "the downstream KSVs, ten hex digits a line", &options->ksvs},
        {"depth", 0, "N", "how deep their tree is; default 1", &options->depth},
        {"strict", 0, NULL, "exit 1 if a step fails", &options->strict},
    };
    const CliOption global[] = {
        {"bus", 0, "N", "a real part on /dev/i2c-N", &options->bus},
        {"sim", 0, "FILE", "a simulated part kept in FILE, which is made if need be",
         &options->sim},
        {"dry-run", 0, NULL, "start from a part just reset, and print the writes",
         &options->dry_run},
        {"trace", 0, "FILE", "keep the writes that were made, as a script", &options->trace},
        {"json", 0, NULL, "print what is read as JSON", &options->json},
    };
    _Static_assert(ARRAY_SIZE(own) + ARRAY_SIZE(global) < MAX_OWN_OPTIONS, "the list has room");
    for (size_t i = 0; i < ARRAY_SIZE(own); i++) {
        char word[32];
        snprintf(word, sizeof(word), " %s ", own[i].name);
        if (!command || strstr(command->own_options, word))
            *list++ = own[i];
    }
    const AdvsOptionInfo *info;
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < MAX_KEYS && (info = advs_request_info(i)); i++) {
            const bool is_global = info->users & ADVS_TOPIC_DEVICE;
            if (pass ? is_global : !is_global && (!command || (info->users & command->topics)))
                *list++ =
                    (CliOption){info->name, 0, info->value_name, info->help, &options->keys[i]};
        }
    }
    memcpy(list, global, sizeof(global));
    list[ARRAY_SIZE(global)] = (CliOption){0};
}

/* The first argument that is neither an option nor an option's value; argc if there is none. */
static int find_command(const CliOption *options, int argc, char **argv)
{
    int i = 1;
    for (; i < argc && argv[i][0] == '-'; i++) {
        const char *word = argv[i];
        for (const CliOption *option = options; option->name; option++) {
            const bool named = word[1] == '-' ? strcmp(word + 2, option->name) == 0
                                              : word[1] && word[1] == option->letter && !word[2];
            if (named && option->value_name) {
                i++;
                break;
            }
        }
    }
    return i < argc ? i : argc;
}

/* Long lists of choices read better in the help column than in front of it. */
static void fold_choices(CliOption *option, char (*texts)[HELP_SIZE])
{
    for (; option->name; option++, texts++) {
        if (!option->value_name || strlen(option->name) + strlen(option->value_name) <= NAME_COLUMN)
            continue;
        snprintf(*texts, HELP_SIZE, "%s: %s", option->value_name, option->help);
        option->help = *texts;
        option->value_name = "WHICH";
    }
}

static int run(const Command *command, int argc, char **argv)
{
    Session session = {.topics = command->topics, .subjects = command->subjects};
    CliOption options[MAX_KEYS + MAX_OWN_OPTIONS];
    char help[ARRAY_SIZE(options)][HELP_SIZE];
    list_options(options, &session.options, command);
    fold_choices(options, help);
    char usage[160], about[160], example[160];
    snprintf(usage, sizeof(usage), "advctl %s %s%s[OPTION...]", command->name, command->operands,
             *command->operands ? " " : "");
    snprintf(about, sizeof(about), "%s: %s.", command->name, command->about);
    snprintf(example, sizeof(example), "  advctl %s%s\n",
             strstr(command->about, "needs no part") ? "" : "--sim part.txt ", command->example);
    const CliSyntax syntax = {
        usage, about, example, options, 0, command->min_operands + 1, command->max_operands + 1};
    CliArguments arguments = cli_parse(&syntax, argc, argv);
    advs_options_free(&arguments.options);
    session.operands = arguments.operands + 1;
    session.operand_count = arguments.operand_count - 1;
    interrupt_install();
    return cli_finish(session_close(&session, command->run(&session)));
}

int main(int argc, char **argv)
{
    Options ignored;
    CliOption options[MAX_KEYS + MAX_OWN_OPTIONS];
    list_options(options, &ignored, NULL);
    const int at = find_command(options, argc, argv);
    for (size_t i = 0; at < argc && i < ARRAY_SIZE(commands); i++) {
        if (strcmp(argv[at], commands[i].name) == 0)
            return run(&commands[i], argc, argv);
    }
    if (at < argc && strcmp(argv[at], "help") != 0)
        return CLI_FAIL(EXIT_USAGE, "unknown command '%s'; 'advctl --help' lists them", argv[at]);
    bool asked = at < argc;
    for (int i = 1; i < argc; i++) {
        asked |= strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0;
        if (strcmp(argv[i], "--version") == 0) {
            printf("advctl %s\n", advs_version());
            return cli_finish(EXIT_OK);
        }
    }
    print_help(asked ? stdout : stderr);
    return cli_finish(asked ? EXIT_OK : EXIT_USAGE);
}
