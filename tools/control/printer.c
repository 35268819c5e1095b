#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/spelling.h"
#include "control/advctl.h"

static json_t *item_json(const AdvsItem *item, bool values_first)
{
    if (!item->has_number)
        return json_string(respell(item->text).text);
    if (isnan(item->number))
        return json_null();
    if (!values_first && (strcmp(item->text, "yes") == 0 || strcmp(item->text, "no") == 0))
        return json_boolean(item->number != 0);
    json_t *number = item->number == floor(item->number) ? json_integer((json_int_t)item->number)
                                                         : json_real(item->number);
    if (!values_first)
        return number;
    return json_pack("{so ss ss}", "value", number, "map", item->section, "meaning", item->text);
}

static void gather(Printer *printer, const AdvsItem *item)
{
    if (!printer->json)
        printer->json = json_object();
    json_t *parent = printer->json;
    if (!printer->values_first) {
        if (!json_object_get(parent, item->section))
            json_object_set_new(parent, item->section, json_object());
        parent = json_object_get(parent, item->section);
    }
    printer->failed |=
        json_object_set_new(parent, item->name, item_json(item, printer->values_first)) != 0;
}

void printer_item(void *opaque, const AdvsItem *item)
{
    Printer *printer = opaque;
    printer->saw_problem |= strcmp(item->section, "problem") == 0;
    if (printer->as_json) {
        gather(printer, item);
    } else if (printer->values_first) {
        printf("0x%-4llX %s  %s\n", (unsigned long long)item->number, item->name, item->text);
    } else {
        if (strcmp(printer->section, item->section) != 0)
            printf("%s\n", item->section);
        snprintf(printer->section, sizeof(printer->section), "%s", item->section);
        printf("  %-17s %s\n", item->name, respell(item->text).text);
    }
}

int print_json(json_t *json, size_t flags)
{
    const bool printed = json && json_dumpf(json, stdout, flags | JSON_REAL_PRECISION(9)) == 0;
    json_decref(json);
    if (!printed)
        return cli_flush() ? CLI_FAIL(EXIT_FAILED, "out of memory") : EXIT_FAILED;
    putchar('\n');
    return EXIT_OK;
}

int printer_finish(Printer *printer, int exit_code)
{
    if (!exit_code && printer->failed)
        exit_code = CLI_FAIL(EXIT_FAILED, "out of memory");
    if (!exit_code && printer->as_json)
        return print_json(printer->json ? printer->json : json_object(), JSON_INDENT(2));
    json_decref(printer->json);
    return exit_code;
}

static int report(Session *session, const char *subjects, Printer *printer)
{
    printer->as_json = session->options.json;
    const AdvsStatus status =
        advs_device_report(session->device, subjects, printer_item, printer, &session->error);
    return printer_finish(printer, cli_check(status, &session->error));
}

int print_report(Session *session, const char *subjects)
{
    STEP(session_open(session, TO_READ));
    return report(session, subjects, &(Printer){.values_first = strcmp(subjects, "fields") == 0});
}

int status_command(Session *session)
{
    Printer printer = {0};
    STEP(session_open(session, TO_READ));
    STEP(report(session, "status", &printer));
    if (session->options.strict && printer.saw_problem)
        return CLI_FAIL(EXIT_FAILED, "--strict: a step failed");
    return EXIT_OK;
}

int get_command(Session *session)
{
    STEP(session_open(session, TO_READ));
    session_request(session, 0);
    for (int i = 0; i < session->operand_count; i++)
        buffer_add(&session->request, NULL, session->operands[i]);
    STEP(session_request_ready(session));
    /* In lower case, some words would name a whole report. */
    for (char *c = session->request.data; *c; c++)
        *c = (char)toupper((unsigned char)*c);
    return report(session, session->request.data, &(Printer){.values_first = true});
}
