/* Raw registers, and the list of fields. */
#include <stdio.h>
#include <string.h>

#include "control/advctl.h"

enum { MAP_SIZE = 256 };

typedef struct Filter {
    Printer printer;
    const char *text;
    int matches;
} Filter;

static void print_if_matching(void *opaque, const AdvsItem *item)
{
    Filter *filter = opaque;
    if (strcasestr(item->name, filter->text) || strcasestr(item->text, filter->text)) {
        filter->matches++;
        printer_item(&filter->printer, item);
    }
}

int fields_command(Session *session)
{
    Filter filter = {{session->options.json}, session->operand_count ? session->operands[0] : ""};
    session_request(session, ADVS_TOPIC_DEVICE);
    STEP(session_request_ready(session));
    CALL(session,
         advs_list_fields(session->request.data, print_if_matching, &filter, &session->error));
    if (!filter.matches)
        return CLI_FAIL(EXIT_FAILED, "no field mentions '%s'; try a shorter word", filter.text);
    return printer_finish(&filter.printer, EXIT_OK);
}

int read_command(Session *session)
{
    long first, count = 1;
    uint8_t values[MAP_SIZE];
    STEP(parse_number("the register", session->operands[1], MAP_SIZE - 1, &first));
    if (session->operand_count > 2)
        STEP(parse_number("the count", session->operands[2], MAP_SIZE, &count));
    STEP(session_open(session, TO_READ));
    CALL(session, advs_device_read(session->device, session->operands[0], first, values, count,
                                   &session->error));
    if (session->options.json) {
        json_t *array = json_array();
        for (long i = 0; i < count; i++) {
            if (json_array_append_new(array, json_integer(values[i])) != 0) {
                json_decref(array);
                array = NULL;
            }
        }
        return print_json(array, 0);
    }
    for (long i = 0; i < count; i++)
        printf("0x%02X%c", values[i], i % 16 == 15 || i == count - 1 ? '\n' : ' ');
    return EXIT_OK;
}

int write_command(Session *session)
{
    long first;
    uint8_t values[MAP_SIZE];
    const int count = session->operand_count - 2;
    if (count > MAP_SIZE)
        return CLI_FAIL(EXIT_USAGE, "a map has only %d registers; give fewer values", MAP_SIZE);
    STEP(parse_number("the register", session->operands[1], MAP_SIZE - 1, &first));
    for (int i = 0; i < count; i++) {
        long value;
        STEP(parse_number("a value", session->operands[2 + i], UINT8_MAX, &value));
        values[i] = (uint8_t)value;
    }
    STEP(session_open(session, TO_WRITE));
    return cli_check(advs_device_write(session->device, session->operands[0], first, values, count,
                                       &session->error),
                     &session->error);
}
