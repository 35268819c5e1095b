#include "common/cli.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/spelling.h"

enum { HELP_COLUMN = 26, HELP_WIDTH = 100 };

void cli_message(const char *format, ...)
{
    char text[4096];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof(text), format, args);
    va_end(args);
    Respelled message = respell(text);
    /* Names from a capture must not reach the terminal as escape sequences. */
    for (char *c = message.text; *c; c++) {
        if (((unsigned char)*c < ' ' && *c != '\n') || *c == 0x7F)
            *c = '?';
    }
    const char *erase_progress = isatty(STDERR_FILENO) ? "\r\033[K" : "";
    fprintf(stderr, "%s%s: %s\n", erase_progress, program_invocation_short_name, message.text);
}

int cli_write_failure(const char *path, int number)
{
    return CLI_FAIL(EXIT_FAILED, "cannot write '%s': %s; %s",
                    strcmp(path, "-") == 0 ? "standard output" : path, strerror(number),
                    number == EPIPE ? "the program that read it has stopped"
                                    : "free some space or write elsewhere");
}

static int stdout_errno;

bool cli_flush(void)
{
    if ((fflush(stdout) != 0 || ferror(stdout)) && !stdout_errno)
        stdout_errno = errno ? errno : EIO;
    return !stdout_errno;
}

int cli_finish(int exit_code)
{
    return cli_flush() ? exit_code : cli_write_failure("-", stdout_errno);
}

static void print_option(char letter, const char *name, const char *value_name, const char *text)
{
    const Respelled respelled = respell(text);
    const char *help = respelled.text;
    int column = letter ? printf("  -%c, --%s", letter, name) : printf("  --%s", name);
    if (value_name)
        column += printf(" %s", value_name);
    while (*help) {
        const int length = (int)strcspn(help, " ");
        if (column + length >= HELP_WIDTH)
            column = printf("\n") - 1;
        column +=
            printf("%*s%.*s", column < HELP_COLUMN ? HELP_COLUMN - column : 1, "", length, help);
        help += length + (help[length] == ' ');
    }
    printf("\n");
}

static bool offers(const CliSyntax *syntax, const AdvsOptionInfo *info)
{
    const char *const *name = syntax->only;
    while (name && *name && strcmp(*name, info->name) != 0)
        name++;
    return (info->users & syntax->library_options) && (!name || *name);
}

static void print_help(const CliSyntax *syntax)
{
    printf("Usage: %s\n\n%s\n\nOptions:\n", syntax->usage, syntax->about);
    for (const CliOption *own = syntax->options; own && own->name; own++)
        print_option(own->letter, own->name, own->value_name, own->help);
    const AdvsOptionInfo *info;
    for (size_t i = 0; (info = advs_option_info(i)); i++) {
        if (offers(syntax, info))
            print_option(0, info->name, info->value_name, info->help);
    }
    print_option('h', "help", NULL, "show this text");
    print_option(0, "version", NULL, "show the version");
    printf("\nExamples:\n%s", syntax->examples);
}

static const CliOption *find_own(const CliSyntax *syntax, char letter, const char *name)
{
    for (const CliOption *own = syntax->options; own && own->name; own++) {
        if (letter ? own->letter == letter : strcmp(own->name, name) == 0)
            return own;
    }
    return NULL;
}

static const AdvsOptionInfo *find_in_library(const CliSyntax *syntax, const char *name)
{
    const AdvsOptionInfo *info;
    for (size_t i = 0; (info = advs_option_info(i)); i++) {
        if (offers(syntax, info) && strcmp(info->name, name) == 0)
            return info;
    }
    return NULL;
}

/* Takes the option at argv[*index], and its value if that is the next argument. */
static int take_option(const CliSyntax *syntax, char **argv, int *index, AdvsOptions *options)
{
    const char *argument = argv[*index], *value = NULL;
    char letter = 0, name[64] = "";
    if (argument[1] == '-') {
        const size_t length = strcspn(argument + 2, "=");
        snprintf(name, sizeof(name), "%.*s", (int)length, argument + 2);
        value = argument[2 + length] ? argument + 3 + length : NULL;
    } else {
        letter = argument[1];
        value = argument[2] ? argument + 2 : NULL;
    }
    const CliOption *own = find_own(syntax, letter, name);
    const AdvsOptionInfo *info = own ? NULL : find_in_library(syntax, name);
    if (!own && !info)
        return CLI_FAIL(EXIT_USAGE, "unknown option '%s'; --help lists the options", argument);

    const char *value_name = own ? own->value_name : info->value_name;
    if (own && !value_name && value)
        return CLI_FAIL(EXIT_USAGE, "--%s takes no value", own->name);
    if (!value)
        value = value_name ? argv[++*index] : "true";
    if (!value)
        return CLI_FAIL(EXIT_USAGE, "%s needs a value: %s %s", argument, argument, value_name);
    if (own) {
        *own->value = value;
        return EXIT_OK;
    }
    AdvsError error;
    return cli_check(advs_options_set(options, name, value, &error), &error);
}

static _Noreturn void leave(CliArguments *arguments, int exit_code)
{
    advs_options_free(&arguments->options);
    exit(cli_finish(exit_code));
}

CliArguments cli_parse(const CliSyntax *syntax, int argc, char **argv)
{
    CliArguments arguments = {.operands = argv + 1};
    respell_spare_arguments(argv);
    AdvsError error;
    if (cli_check(advs_options_new(&arguments.options, &error), &error))
        leave(&arguments, EXIT_FAILED);

    bool only_operands = false;
    for (int i = 1; i < argc; i++) {
        char *argument = argv[i];
        const bool is_option =
            argument[0] == '-' && argument[1] && !strchr("0123456789.", argument[1]);
        if (only_operands || !is_option) {
            /* An exchange, so that argv still holds every argument. */
            argv[i] = arguments.operands[arguments.operand_count];
            arguments.operands[arguments.operand_count++] = argument;
        } else if (strcmp(argument, "--") == 0) {
            only_operands = true;
        } else if (strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0) {
            print_help(syntax);
            leave(&arguments, EXIT_OK);
        } else if (strcmp(argument, "--version") == 0) {
            printf("%s %s\n", program_invocation_short_name, advs_version());
            leave(&arguments, EXIT_OK);
        } else {
            const int exit_code = take_option(syntax, argv, &i, arguments.options);
            if (exit_code)
                leave(&arguments, exit_code);
        }
    }
    if (arguments.operand_count < syntax->min_operands)
        leave(&arguments, CLI_FAIL(EXIT_USAGE, "too few arguments; usage: %s", syntax->usage));
    if (arguments.operand_count > syntax->max_operands)
        leave(&arguments, CLI_FAIL(EXIT_USAGE, "unexpected argument '%s'; usage: %s",
                                   arguments.operands[syntax->max_operands], syntax->usage));
    return arguments;
}
