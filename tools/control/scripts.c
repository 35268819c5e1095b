/* dump, run, explain and export. */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/output_guard.h"
#include "common/spelling.h"
#include "control/advctl.h"

/* Text is gathered first, so that a failure leaves nothing half written. */
static int write_output(Session *session, AdvsStatus status, Buffer *text)
{
    int exit_code = buffer_check(text, status, &session->error);
    if (!exit_code)
        exit_code =
            buffer_write_file(text, session->options.output ? session->options.output : "-");
    buffer_clear(text);
    return exit_code;
}

int dump_command(Session *session)
{
    if (session->options.json && session->options.output)
        return CLI_FAIL(EXIT_USAGE, "--json goes to standard output; leave out -o");
    if (session->options.json)
        return print_report(session, "fields");
    STEP(session_open(session, TO_READ));
    Buffer text = {0};
    return write_output(
        session, advs_device_dump(session->device, buffer_write, &text, &session->error), &text);
}

static int read_script(Session *session, AdvsScript **script)
{
    const char *path = session->operands[0];
    STEP(output_guard(path));
    STEP(buffer_read_file(&session->input, path));
    session_request(session, ADVS_TOPIC_SCRIPT);
    STEP(session_request_ready(session));
    return cli_check(advs_script_new(script, session->input.data, session->input.size,
                                     strcmp(path, "-") == 0 ? "standard input" : path,
                                     session->options.title, session->request.data,
                                     &session->error),
                     &session->error);
}

int run_command(Session *session)
{
    AdvsScript *script;
    STEP(read_script(session, &script));
    int exit_code = session_open(session, TO_WRITE);
    if (!exit_code)
        exit_code =
            cli_check(advs_device_run(session->device, script, &session->error), &session->error);
    advs_script_free(&script);
    return exit_code;
}

static int convert(Session *session, const char *format)
{
    AdvsScript *script;
    Buffer text = {0};
    STEP(read_script(session, &script));
    advs_script_on_event(script, print_warning, NULL);
    const AdvsStatus status =
        advs_script_export(script, format, buffer_write, &text, &session->error);
    advs_script_free(&script);
    return write_output(session, status, &text);
}

typedef struct Commenter {
    Buffer text;
    char section[32];
} Commenter;

/* As comments, so that what explain prints is still a script. */
static void add_comment(void *opaque, const AdvsItem *item)
{
    Commenter *commenter = opaque;
    char line[2048];
    if (strcmp(commenter->section, item->section) != 0) {
        snprintf(commenter->section, sizeof(commenter->section), "%s", item->section);
        snprintf(line, sizeof(line), "\n; %s\n", commenter->section);
        buffer_write(&commenter->text, line, strlen(line));
    }
    snprintf(line, sizeof(line), ";   %-17s %s", item->name, respell(item->text).text);
    for (const char *c = line; *c; c++)
        buffer_write(&commenter->text,
                     *c == '\n'          ? "\n;"
                     : (uint8_t)*c < ' ' ? "?"
                                         : c,
                     *c == '\n' ? 2 : 1);
    buffer_write(&commenter->text, "\n", 1);
}

int explain_command(Session *session)
{
    AdvsScript *script;
    STEP(read_script(session, &script));
    Commenter commenter = {0};
    Printer printer = {.as_json = session->options.json};
    const AdvsStatus status =
        advs_script_export(script, "script", buffer_write, &commenter.text, &session->error);
    advs_script_review(script, add_comment, &commenter);
    if (printer.as_json)
        advs_script_review(script, printer_item, &printer);
    advs_script_free(&script);
    const bool wants_text = !printer.as_json || session->options.output || status != ADVS_OK;
    const int exit_code = wants_text ? write_output(session, status, &commenter.text) : EXIT_OK;
    buffer_clear(&commenter.text);
    return printer_finish(&printer, exit_code);
}

int export_command(Session *session)
{
    static const char *const formats[][2] = {{"c", "c"},       {"h", "c"},
                                             {"v", "verilog"}, {"sv", "verilog"},
                                             {"sh", "i2cset"}, {"txt", "script"}};
    const Options *options = &session->options;
    if (options->format)
        return convert(session, options->format);
    for (size_t i = 0; options->output && i < ARRAY_SIZE(formats); i++) {
        if (strcasecmp(output_extension(options->output), formats[i][0]) == 0)
            return convert(session, formats[i][1]);
    }
    return CLI_FAIL(EXIT_USAGE, "say which format: -f c, -f verilog or -f i2cset");
}
