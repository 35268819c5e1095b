/* What comes and goes over time: watch, CEC and the simulated source. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "common/interrupt.h"
#include "control/advctl.h"

enum { POLL_MS = 50 };

typedef struct Listener {
    Session *session;
    double start;
    int exit_code;
} Listener;

static double elapsed(const Listener *listener)
{
    return seconds_now() - listener->start;
}

/* Polls at least once, then until --duration or Ctrl-C. */
static int listen_for(Listener *listener, double duration, int (*poll)(Listener *listener))
{
    const char *text = listener->session->options.duration;
    char *end;
    if (text && (!((duration = strtod(text, &end)) >= 0) || *end || end == text))
        return CLI_FAIL(EXIT_USAGE, "--duration cannot be '%s'; give seconds, such as 2.5", text);
    listener->start = seconds_now();
    for (;;) {
        STEP(poll(listener));
        STEP(listener->exit_code);
        if (!cli_flush() || interrupt_requested() || elapsed(listener) >= duration)
            return EXIT_OK;
        STEP(session_pause(listener->session, POLL_MS));
    }
}

static void print_event(void *opaque, const AdvsEvent *event)
{
    Listener *listener = opaque;
    const double time = round(elapsed(listener) * 1000) / 1000;
    if (!listener->session->options.json)
        printf("%9.3f %-10s %s\n", time, event->kind, event->message);
    else if (print_json(json_pack("{sf ss ss}", "time", time, "kind", event->kind, "message",
                                  event->message),
                        0))
        listener->exit_code = EXIT_FAILED;
}

static int poll_interrupts(Listener *listener)
{
    Session *session = listener->session;
    return cli_check(advs_device_poll(session->device, session->request.data, &session->error),
                     &session->error);
}

int watch_command(Session *session)
{
    Listener listener = {session};
    STEP(session_open(session, TO_READ));
    session_request(session, session->topics);
    STEP(session_request_ready(session));
    advs_device_on_event(session->device, print_event, &listener);
    return listen_for(&listener, INFINITY, poll_interrupts);
}

static int poll_cec(Listener *listener)
{
    Session *session = listener->session;
    uint8_t message[ADVS_CEC_MAX_SIZE];
    size_t size;
    AdvsStatus status;
    while (!interrupt_requested() && (status = advs_device_cec_receive(
                                          session->device, message, &size, &session->error)) <= 0) {
        CALL(session, status);
        char text[3 * ADVS_CEC_MAX_SIZE + 1] = ":";
        for (size_t i = 0; i < size; i++)
            snprintf(text + 3 * i, 4, ":%02X", message[i]);
        if (session->options.json && size)
            STEP(print_json(json_pack("{si si ss}", "from", message[0] >> 4, "to", message[0] & 0xF,
                                      "bytes", text + 1),
                            0));
        else if (size)
            puts(text + 1);
    }
    return EXIT_OK;
}

/* The operands after the first, into session->input. */
static int read_message(Session *session)
{
    bool good = true;
    for (int i = 1; i < session->operand_count; i++)
        good &= buffer_add_hex(&session->input, session->operands[i]);
    if (!good || session->input.size < 1 || session->input.size > ADVS_CEC_MAX_SIZE)
        return CLI_FAIL(EXIT_USAGE,
                        "a CEC message is 1 to 16 hex bytes, such as 04:83, whose first "
                        "two digits are the sender and the receiver");
    return EXIT_OK;
}

int cec_command(Session *session)
{
    if (!session->operand_count)
        return settings_command(session);
    const bool send = strcmp(session->operands[0], "send") == 0;
    if (!send && (strcmp(session->operands[0], "receive") != 0 || session->operand_count > 1))
        return CLI_FAIL(EXIT_USAGE, "use 'cec', 'cec send BYTES' or 'cec receive'");
    if (send)
        STEP(read_message(session));
    STEP(session_open(session, send ? TO_WRITE : TO_READ));
    session_request(session, session->topics);
    STEP(session_request_ready(session));
    CALL(session, advs_device_configure(session->device, session->request.data, &session->error));
    if (send)
        CALL(session, advs_device_cec_send(session->device, (const uint8_t *)session->input.data,
                                           session->input.size, &session->error));
    if (send && !session->options.duration)
        return EXIT_OK;
    return listen_for(&(Listener){session}, 0, poll_cec);
}

int sim_command(Session *session)
{
    const char *action = session->operands[0];
    const bool cec = strcmp(action, "cec") == 0, plug = strcmp(action, "plug") == 0;
    if (!session->options.sim ||
        (!cec && ((!plug && strcmp(action, "unplug") != 0) || session->operand_count > 1 + plug)))
        return CLI_FAIL(EXIT_USAGE, "use --sim FILE with 'sim plug [TIMING]', 'sim unplug' or 'sim "
                                    "cec BYTES'");
    if (cec)
        STEP(read_message(session));
    STEP(session_open(session, TO_WRITE));
    if (cec)
        return cli_check(advs_simulator_cec_send(session->simulator,
                                                 (const uint8_t *)session->input.data,
                                                 session->input.size, &session->error),
                         &session->error);
    session_request(session, session->topics);
    if (session->operand_count > 1)
        buffer_add(&session->request, "timing", session->operands[1]);
    if (!plug)
        buffer_add(&session->request, "cable", "out");
    STEP(session_request_ready(session));
    return cli_check(
        advs_simulator_plug(session->simulator, session->request.data, &session->error),
        &session->error);
}
