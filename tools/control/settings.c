/* The commands that turn their options into one request. */
#include <advstream/color.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "control/advctl.h"

enum { MATRIX_SIZE = 12 };

static int begin_request(Session *session)
{
    bool changes = session->operand_count || session->options.matrix || session->options.to;
    session_request(session, session->topics);
    changes |= session->request.size > 0;
    STEP(session_open(session, changes ? TO_WRITE : TO_READ));
    session_request(session, session->topics);
    return EXIT_OK;
}

static int finish_request(Session *session)
{
    STEP(session_request_ready(session));
    if (!session->request.size && session->subjects)
        return print_report(session, session->subjects);
    return cli_check(advs_device_configure(session->device, session->request.data, &session->error),
                     &session->error);
}

/* The operands are values of the named key, or whole settings when that is NULL. */
static int configure_with_operands(Session *session, const char *name)
{
    STEP(begin_request(session));
    for (int i = 0; i < session->operand_count; i++)
        buffer_add(&session->request, name, session->operands[i]);
    return finish_request(session);
}

int settings_command(Session *session)
{
    return configure_with_operands(session, NULL);
}

int port_command(Session *session)
{
    return configure_with_operands(session, "port");
}

int power_command(Session *session)
{
    return configure_with_operands(session, "power");
}

int free_run_command(Session *session)
{
    return configure_with_operands(session, "free-run");
}

int init_command(Session *session)
{
    STEP(session_open(session, TO_WRITE));
    session_request(session, session->topics);
    for (int i = 0; i < session->operand_count; i++)
        buffer_add(&session->request, NULL, session->operands[i]);
    STEP(session_request_ready(session));
    return cli_check(advs_device_init(session->device, session->request.data, &session->error),
                     &session->error);
}

static bool is_limited(const char *colorspace)
{
    return strcasecmp(colorspace, "rgb") != 0 && !strcasestr(colorspace, "-full");
}

/* Such gains are too high for the matrix alone, so the range stage after it takes a share. */
static bool widens_to_rgb(const Options *options)
{
    return is_limited(options->from) && strcasecmp(options->to, "rgb") == 0;
}

static int solve_matrix(Session *session, AdvsCsc *csc)
{
    const Options *options = &session->options;
    if (!options->from != !options->to || (options->to && options->matrix))
        return CLI_FAIL(EXIT_USAGE, "give both --from and --to, or --matrix alone");
    if (options->to)
        return cli_check(advs_csc_from_colorspaces(
                             csc, options->from,
                             widens_to_rgb(options) ? "rgb-limited" : options->to, &session->error),
                         &session->error);
    double matrix[MATRIX_SIZE];
    const char *text = options->matrix;
    for (int i = 0; i < MATRIX_SIZE; i++) {
        char *end;
        matrix[i] = strtod(text, &end);
        const bool is_number = end != text;
        text = end + strspn(end, ", ;");
        if (!is_number || (i == MATRIX_SIZE - 1 && *text))
            return CLI_FAIL(EXIT_USAGE, "--matrix needs twelve numbers; the identity is "
                                        "1,0,0,0,0,1,0,0,0,0,1,0");
    }
    return cli_check(advs_csc_from_matrix(csc, matrix, &session->error), &session->error);
}

static void add_number(Session *session, const char *name, int number)
{
    char value[16];
    snprintf(value, sizeof(value), "%d", number);
    buffer_add(&session->request, name, value);
}

int csc_command(Session *session)
{
    const Options *options = &session->options;
    if (!options->from && !options->to && !options->matrix)
        return settings_command(session);
    AdvsCsc csc = {sizeof(csc)};
    STEP(solve_matrix(session, &csc));
    STEP(begin_request(session));
    buffer_add(&session->request, "csc", "manual");
    add_number(session, "CSC_SCALE", csc.scale);
    for (int i = 0; i < MATRIX_SIZE; i++) {
        char name[16];
        snprintf(name, sizeof(name), "CSC_%c%d", 'A' + i / 4, 1 + i % 4);
        add_number(session, name, csc.values[i]);
    }
    if (options->to) {
        /* Otherwise the matrix sets the range, and that stage must neither scale nor clip. */
        const bool limited = is_limited(options->from) && !widens_to_rgb(options);
        add_number(session, "OP_656_RANGE", limited);
        add_number(session, "ALT_DATA_SAT", limited);
        add_number(session, "RGB_OUT", strcasestr(options->to, "rgb") != NULL);
    }
    return finish_request(session);
}

/* A KSV is written from its most significant digit, and sent from its least significant byte. */
static int read_ksvs(Session *session, Buffer *ksvs)
{
    STEP(buffer_read_file(&session->input, session->options.ksvs));
    char *rest = session->input.data;
    for (int line = 1; rest; line++) {
        const size_t before = ksvs->size;
        if (!buffer_add_hex(ksvs, strsep(&rest, "\n")) ||
            (ksvs->size != before && ksvs->size != before + ADVS_KSV_SIZE))
            return CLI_FAIL(EXIT_FAILED, "%s, line %d: a KSV is ten hex digits",
                            session->options.ksvs, line);
        for (size_t low = before, high = ksvs->size; low + 1 < high; low++, high--) {
            const char byte = ksvs->data[low];
            ksvs->data[low] = ksvs->data[high - 1];
            ksvs->data[high - 1] = byte;
        }
    }
    return EXIT_OK;
}

static int load_ksvs(Session *session, Buffer *ksvs)
{
    long depth = 1;
    if (session->options.depth)
        STEP(parse_number("--depth", session->options.depth, 7, &depth));
    STEP(read_ksvs(session, ksvs));
    STEP(session_open(session, TO_WRITE));
    return cli_check(advs_device_load_ksvs(session->device, (const uint8_t *)ksvs->data,
                                           ksvs->size / ADVS_KSV_SIZE, (int)depth, &session->error),
                     &session->error);
}

int hdcp_command(Session *session)
{
    session_request(session, session->topics);
    if (session->options.ksvs ? session->request.size > 0 : session->options.depth != NULL)
        return CLI_FAIL(EXIT_USAGE, "give --repeater first, then --ksvs and its --depth once the "
                                    "source has begun HDCP");
    if (!session->options.ksvs)
        return settings_command(session);
    Buffer ksvs = {0};
    const int exit_code = load_ksvs(session, &ksvs);
    buffer_clear(&ksvs);
    return exit_code;
}
