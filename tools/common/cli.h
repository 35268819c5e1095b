/* Command lines, help texts and error messages for both tools. */
#ifndef TOOLS_CLI_H
#define TOOLS_CLI_H

#include <advstream/common.h>

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define PRINTF_LIKE(index) __attribute__((format(printf, index, (index) + 1)))

enum { EXIT_OK = 0, EXIT_FAILED = 1, EXIT_USAGE = 2 };

/* An option of the tool itself. A list of them ends with a NULL name. */
typedef struct CliOption {
    const char *name;
    char letter;            /* 0 for none */
    const char *value_name; /* NULL for a switch */
    const char *help;
    const char **value; /* receives the text, or "true" for a switch */
} CliOption;

typedef struct CliSyntax {
    const char *usage;        /* "advstream decode CAPTURE -o OUT [OPTION...]" */
    const char *about;        /* a paragraph */
    const char *examples;     /* indented lines */
    const CliOption *options; /* may be NULL */
    unsigned library_options; /* ADVS_FOR_* */
    int min_operands, max_operands;
    const char *const *only; /* if not NULL, the library options are just these, up to a NULL */
} CliSyntax;

typedef struct CliArguments {
    AdvsOptions *options; /* the caller frees it */
    char **operands;      /* within argv, which is reordered */
    int operand_count;
} CliArguments;

/* Parses argv[1] onwards. Exits after --help, --version or a wrong command line. */
CliArguments cli_parse(const CliSyntax *syntax, int argc, char **argv);

/* Print "tool: message" on standard error, with options respelled and control characters made
 * harmless. */
void cli_message(const char *format, ...) PRINTF_LIKE(1);

/* As cli_message(), giving the exit code. A macro, so that static analysis sees the code. */
#define CLI_FAIL(exit_code, ...) (cli_message(__VA_ARGS__), (exit_code))

/* EXIT_OK unless status is a failure, which is printed. */
static inline int cli_check(AdvsStatus status, const AdvsError *error)
{
    if (status >= 0)
        return EXIT_OK;
    return CLI_FAIL(status == ADVS_ERR_OPTION ? EXIT_USAGE : EXIT_FAILED, "%s", error->message);
}

/* Explains an errno from writing a file, or standard output for "-". Gives EXIT_FAILED. */
int cli_write_failure(const char *path, int number);

/* False once standard output has failed, which cli_finish() will explain. */
bool cli_flush(void);

/* Flushes standard output. Gives exit_code, or EXIT_FAILED if that could not be written. */
int cli_finish(int exit_code);

#endif
