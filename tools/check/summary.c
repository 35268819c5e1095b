/* One capture's result, for a terminal. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "check/outputs.h"
#include "common/spelling.h"

enum { COLUMNS = 100 };

static void print_finding(const AdvsFinding *finding)
{
    printf("%s: %s: ", severity_name(finding->severity), finding->kind);
    text_put(stdout, respell(finding->evidence).text, false);
    if (*finding->fix) {
        fputs("\n    ", stdout);
        text_put(stdout, respell(finding->fix).text, false);
    }
    putchar('\n');
}

static void print_errors(const AdvsCheckPin *pin)
{
    fputs("  ", stdout);
    text_put(stdout, pin->channel, false);
    printf(": %" PRIu64 " of %" PRIu64 " wrong (%.1e), first at", pin->errors, pin->compared,
           (double)pin->errors / (double)pin->compared);
    for (size_t i = 0; i < pin->first_error_count; i++)
        printf("%s %" PRIu64, i ? "," : "", pin->first_errors[i]->position);
    putchar('\n');
}

static void print_map(const AdvsCheckResult *result)
{
    size_t column = COLUMNS;
    for (size_t i = 0; i < result->pin_count; i++) {
        const AdvsCheckPin *pin = result->pins[i];
        const size_t width = strlen(pin->channel) + strlen(pin->carries) + 2;
        if (column + width > COLUMNS) {
            fputs("\n ", stdout);
            column = 1;
        }
        putchar(' ');
        text_put(stdout, pin->channel, false);
        printf("=%s", pin->carries);
        column += width;
    }
    putchar('\n');
}

bool check_print(const char *input, const AdvsCheckResult *result)
{
    const AdvsProbeResult *report = result->report;
    printf("%s: %s\n", result->passed ? "PASS" : "FAIL", result->summary);
    for (size_t i = 0; i < report->finding_count; i++)
        print_finding(report->findings[i]);
    if (!report->best)
        return true;
    printf("\nCompared %s.\n", report->best->description);
    if (check_chose_phase(result))
        puts(PHASE_HINT);
    for (size_t i = 0, shown = 0; i < result->pin_count; i++) {
        if (result->pins[i]->errors && !shown++)
            puts("Errors, with positions in the capture:");
        if (result->pins[i]->errors)
            print_errors(result->pins[i]);
    }
    if (!result->is_sound) {
        fputs("What each channel carries:", stdout);
        print_map(result);
    }
    char *command = text_command(report->best, input, true);
    if (command)
        printf("To decode it:\n  %s\n", command);
    free(command);
    return command;
}
