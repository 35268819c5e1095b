/* Several captures: a row each, and the eye that a sweep of the clock's phase shows. */
#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "check/outputs.h"

enum { NAMED_PINS = 3 };

static void add_remark(Row *row, const char *one, const char *other)
{
    const size_t used = strlen(row->remark);
    snprintf(row->remark + used, sizeof(row->remark) - used, "%s%s%s%s", used ? ", " : "", one,
             *other ? " " : "", other);
}

bool check_chose_phase(const AdvsCheckResult *result)
{
    const char *phase = result->found && result->report->best
                            ? advs_options_get(result->report->best->options, "clock-phase")
                            : NULL;
    bool has_clock = false;
    for (size_t i = 0; i < result->pin_count; i++)
        has_clock |= strcmp(result->pins[i]->carries, "LLC") == 0;
    return has_clock && (!phase || strcmp(phase, "auto") == 0);
}

Row row_of(const char *input, const AdvsCheckResult *result)
{
    Row row = {input, result->passed, check_chose_phase(result), result->compared, result->errors};
    int faults = 0;
    for (size_t i = 0; i < result->pin_count; i++) {
        if (result->pins[i]->fault && faults++ < NAMED_PINS)
            add_remark(&row, result->pins[i]->channel, result->pins[i]->fault);
    }
    char more[32];
    snprintf(more, sizeof(more), "%d more", faults - NAMED_PINS);
    if (faults > NAMED_PINS)
        add_remark(&row, "and", more);
    if (!faults && !result->passed && result->report->finding_count)
        add_remark(&row, result->report->findings[0]->kind, "");
    return row;
}

static int compare_names(const void *one, const void *other)
{
    const char *a = ((const Row *)one)->input, *b = ((const Row *)other)->input;
    for (; *a && *b; a++, b++) {
        if (isdigit((unsigned char)*a) && isdigit((unsigned char)*b)) {
            const size_t digits = strspn(a, "0123456789"), others = strspn(b, "0123456789");
            if (digits != others)
                return digits < others ? -1 : 1;
        }
        if (*a != *b)
            break;
    }
    return (unsigned char)*a - (unsigned char)*b;
}

Eye sweep_find_eye(Row *rows, size_t count)
{
    qsort(rows, count, sizeof(*rows), compare_names);
    Eye eye = {0};
    for (size_t first = 0; first < count; first++) {
        size_t width = 0;
        while (!rows[(first + count - 1) % count].passed && rows[(first + width) % count].passed)
            width++;
        if (width > eye.width)
            eye =
                (Eye){width, first, (first + (width - 1) / 2) % count, (first + width - 1) % count};
    }
    return eye;
}

bool sweep_chose_phase(const Row *rows, size_t count)
{
    bool chose = false;
    for (size_t i = 0; i < count; i++)
        chose |= rows[i].chose_phase;
    return chose;
}

void sweep_put_conclusion(FILE *out, const Row *rows, size_t count, const Eye *eye, bool html)
{
    size_t passed = 0;
    for (size_t i = 0; i < count; i++)
        passed += rows[i].passed;
    fprintf(out, "%zu of %zu captures pass.", passed, count);
    if (eye->width < 2 || count < 3)
        return;
    fputs(" As a sweep, the eye runs from ", out);
    text_put(out, rows[eye->first].input, html);
    fputs(eye->last < eye->first ? " round to " : " to ", out);
    text_put(out, rows[eye->last].input, html);
    fputs(", and its middle is ", out);
    text_put(out, rows[eye->middle].input, html);
    fputc('.', out);
}

void sweep_print(const Row *rows, size_t count, const Eye *eye)
{
    size_t width = strlen("capture");
    for (size_t i = 0; i < count; i++)
        width = strlen(rows[i].input) > width ? strlen(rows[i].input) : width;
    printf("%-*s  result  %10s  %12s  %7s\n", (int)width, "capture", "errors", "compared", "rate");
    for (const Row *row = rows; row < rows + count; row++) {
        text_put(stdout, row->input, false);
        printf("%*s  %-6s", (int)(width - strlen(row->input)), "", row->passed ? "pass" : "FAIL");
        if (row->compared)
            printf("  %10" PRIu64 "  %12" PRIu64 "  %7.2g", row->errors, row->compared,
                   (double)row->errors / (double)row->compared);
        else
            printf("  %10s  %12s  %7s", "-", "-", "-");
        fputs(*row->remark ? "  " : "", stdout);
        text_put(stdout, row->remark, false);
        putchar('\n');
    }
    sweep_put_conclusion(stdout, rows, count, eye, false);
    putchar('\n');
    if (sweep_chose_phase(rows, count))
        puts(PHASE_HINT);
}
