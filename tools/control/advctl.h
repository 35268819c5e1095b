/* What advctl's commands share. A function that returns int prints its failure and gives the exit
 * code. */
#ifndef TOOLS_ADVCTL_H
#define TOOLS_ADVCTL_H

#include <advstream/control.h>
#include <jansson.h>

#include "common/cli.h"
#include "common/output_file.h"

/* Passes on any exit code but EXIT_OK. */
#define STEP(call)                                                                                 \
    do {                                                                                           \
        const int stepped = (call);                                                                \
        if (stepped != EXIT_OK)                                                                    \
            return stepped;                                                                        \
    } while (0)

/* The same for a library call that fills in the session's error. */
#define CALL(session, call) STEP(cli_check((call), &(session)->error))

enum { MAX_KEYS = 128 };

/* Bytes in memory, with a zero after them. All zero is empty. */
typedef struct Buffer {
    char *data;
    size_t size, capacity;
    bool failed;
} Buffer;

/* An AdvsWriteCallback whose opaque is the Buffer. */
bool buffer_write(void *opaque, const void *data, size_t size);
void buffer_clear(Buffer *buffer);

/* Adds "name=value", or value alone for a NULL name, after a comma. */
void buffer_add(Buffer *buffer, const char *name, const char *value);

/* "-" is standard input. */
int buffer_read_file(Buffer *buffer, const char *path);

/* Adds pairs of hex digits, which blanks, colons, commas and "0x" may come between. */
bool buffer_add_hex(Buffer *buffer, const char *text);

/* cli_check() for a call that wrote to the buffer. */
int buffer_check(const Buffer *buffer, AdvsStatus status, const AdvsError *error);

/* Replaces the file with the buffer. "-" is standard output. */
int buffer_write_file(const Buffer *buffer, const char *path);

int parse_number(const char *what, const char *text, long limit, long *number);

typedef struct Options {
    const char *bus, *sim, *dry_run, *trace, *json, *strict;
    const char *output, *title, *format, *from, *to, *matrix, *duration, *ksvs, *depth;
    const char *keys[MAX_KEYS]; /* by the index of advs_request_info() */
} Options;

typedef struct Session {
    Options options;
    unsigned topics;
    const char *subjects;
    char **operands;
    int operand_count;

    AdvsError error;
    Buffer request, input; /* scratch, freed with the session */
    AdvsDevice *device;
    AdvsSimulator *simulator;
    Buffer stored; /* the simulated part's file */
    bool locked;
    int lock_fd;
    OutputFile trace;
    bool print_writes;
} Session;

typedef enum Purpose { TO_READ, TO_WRITE } Purpose;

int session_open(Session *session, Purpose purpose);

/* An AdvsEventCallback. */
void print_warning(void *opaque, const AdvsEvent *event);

/* Lets others at the simulated part while time passes. */
int session_pause(Session *session, unsigned milliseconds);
int session_close(Session *session, int exit_code);

/* Sets session->request to the options of those topics. */
void session_request(Session *session, unsigned topics);

/* Fails if building session->request ran out of memory. */
int session_request_ready(const Session *session);

/* Prints items as they come, or gathers them as JSON. */
typedef struct Printer {
    bool as_json, values_first;
    json_t *json;
    char section[32];
    bool saw_problem, failed;
} Printer;

void printer_item(void *opaque, const AdvsItem *item);
int printer_finish(Printer *printer, int exit_code);
int print_json(json_t *json, size_t flags);
int print_report(Session *session, const char *subjects);

int init_command(Session *session);
int settings_command(Session *session);
int port_command(Session *session);
int power_command(Session *session);
int free_run_command(Session *session);
int csc_command(Session *session);
int status_command(Session *session);
int get_command(Session *session);
int fields_command(Session *session);
int read_command(Session *session);
int write_command(Session *session);
int dump_command(Session *session);
int run_command(Session *session);
int explain_command(Session *session);
int export_command(Session *session);
int edid_command(Session *session);
int hdcp_command(Session *session);
int cec_command(Session *session);
int watch_command(Session *session);
int sim_command(Session *session);

#endif
