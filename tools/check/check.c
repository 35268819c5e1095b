#include <stdlib.h>
#include <string.h>

#include "check/expected.h"
#include "check/outputs.h"
#include "commands.h"
#include "common/interrupt.h"
#include "common/output_guard.h"

typedef struct Session {
    const char *expect, *json, *html;
    Job job; /* with the options that every capture's starts from */
    CliArguments arguments;
    Expected expected;
    Row *rows;
    size_t count;
    json_t *objects;
    Text sections;
    FILE *page; /* writes the sections; NULL without --html */
    bool out_of_memory;
} Session;

static bool prints_text(const Session *session)
{
    return !session->json && !(session->html && is_standard_stream(session->html));
}

static int run_check(Job *job, const Session *session, AdvsCheck **check,
                     const AdvsCheckResult **result)
{
    AdvsError error;
    AdvsStatus status = advs_check_new(check, job->capture, session->arguments.options, &error);
    if (status == ADVS_OK)
        status = expected_apply(&session->expected, *check, &error);
    /* Pictures for each capture of a sweep would make too large a page. */
    if (status == ADVS_OK && session->html && session->arguments.operand_count == 1)
        advs_check_keep_pictures(*check);
    while (status >= 0 && (status = advs_check_run(*check, result, &error)) == ADVS_AGAIN)
        job_poll(job);
    return cli_check(status, &error);
}

static void record(Session *session, Job *job, const AdvsCheckResult *result)
{
    json_t *object = check_json(job->input, result);
    session->out_of_memory |= result && json_object_update(job->report, object) != 0;
    json_append(&session->objects, object);
    session->rows[session->count++] =
        result ? row_of(job->input, result) : (Row){job->input, .remark = "unreadable"};
    if (result && session->page)
        session->out_of_memory |= !check_put_section(session->page, job->input, result);
    if (result && prints_text(session) && session->arguments.operand_count == 1)
        session->out_of_memory |= !check_print(job->input, result);
}

/* Gives an exit code, in which a capture that does not match is not yet counted. */
static int check_capture(Session *session, char **input)
{
    Job job = session->job;
    AdvsCheck *check = NULL;
    const AdvsCheckResult *result = NULL;
    int exit_code =
        job_open(&job, &(CliArguments){session->arguments.options, input, 1}, session->html);
    if (!exit_code)
        exit_code = run_check(&job, session, &check, &result);
    if (result || (exit_code != EXIT_USAGE && session->arguments.operand_count > 1))
        record(session, &job, result);
    advs_check_free(&check);
    return job_finish(&job, exit_code);
}

static int write_page(Session *session, const Eye *eye)
{
    const bool is_sweep = session->arguments.operand_count > 1;
    fputc('\n', session->page);
    char *sections = text_close(&session->sections, session->page);
    session->page = NULL;
    Text page;
    FILE *out = text_open(&page);
    if (out && sections) {
        page_put_head(out, session->rows[0].input, "check");
        if (is_sweep)
            check_put_sweep(out, session->rows, session->count, eye);
        fprintf(out, "%s</body></html>\n", sections);
    }
    const int exit_code = page_save(&page, out, sections, session->html);
    free(sections);
    return exit_code;
}

static int print_json(const Session *session, const Eye *eye)
{
    const bool is_sweep = session->arguments.operand_count > 1;
    bool is_whole = true;
    for (size_t i = 0; is_sweep && i < session->count; i++) {
        const bool is_middle =
            eye->width && session->arguments.operands[i] == session->rows[eye->middle].input;
        is_whole &= json_object_set_new(json_array_get(session->objects, i), "eye_middle",
                                        json_boolean(is_middle)) == 0;
    }
    const json_t *value = is_sweep ? session->objects : json_array_get(session->objects, 0);
    if (is_whole && json_dumpf(value, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(6)) == 0)
        putchar('\n');
    else if (!ferror(stdout))
        return CLI_FAIL(EXIT_FAILED, "out of memory");
    return EXIT_OK;
}

static int conclude(Session *session)
{
    if (session->out_of_memory || !session->objects)
        return CLI_FAIL(EXIT_FAILED, "out of memory");
    const Eye eye = sweep_find_eye(session->rows, session->count);
    int exit_code = session->html ? write_page(session, &eye) : EXIT_OK;
    if (session->json && print_json(session, &eye))
        exit_code = EXIT_FAILED;
    if (prints_text(session) && session->arguments.operand_count > 1)
        sweep_print(session->rows, session->count, &eye);
    for (size_t i = 0; i < session->count; i++)
        exit_code = session->rows[i].passed ? exit_code : EXIT_FAILED;
    return exit_code;
}

static int prepare(Session *session)
{
    const CliArguments *arguments = &session->arguments;
    if (session->json && session->html && is_standard_stream(session->html))
        return CLI_FAIL(EXIT_USAGE, "--json and --html - both print; give --html a file");
    if (session->job.report_path && arguments->operand_count > 1)
        return CLI_FAIL(EXIT_USAGE, "--report is for one capture; use --json for several");
    int exit_code = output_guard(session->expect);
    for (int i = 1; !exit_code && i < arguments->operand_count; i++)
        exit_code = output_guard(arguments->operands[i]);
    if (!exit_code && session->expect)
        exit_code = expected_open(&session->expected, session->expect);
    session->rows = calloc((size_t)arguments->operand_count, sizeof(*session->rows));
    session->objects = json_array();
    session->page = session->html ? text_open(&session->sections) : NULL;
    if (!exit_code && (!session->rows || (session->html && !session->page)))
        return CLI_FAIL(EXIT_FAILED, "out of memory");
    return exit_code;
}

static int run(Session *session)
{
    int exit_code = prepare(session);
    if (exit_code)
        return exit_code;
    for (int i = 0; i < session->arguments.operand_count; i++) {
        const int next = i && interrupt_requested()
                             ? EXIT_FAILED
                             : check_capture(session, &session->arguments.operands[i]);
        if (next == EXIT_USAGE)
            return next;
        exit_code = next ? next : exit_code;
    }
    return session->count && conclude(session) ? EXIT_FAILED : exit_code;
}

int check_command(int argc, char **argv)
{
    Session session = {0};
    const CliOption options[] = {
        {"expect", 0, "FILE", "a picture or sound to compare with, in place of the card",
         &session.expect},
        {"json", 0, NULL, "print JSON; an array for several captures", &session.json},
        {"html", 0, "FILE", "write a page with the pictures and each pin's errors", &session.html},
        JOB_OPTIONS(session.job),
        {0},
    };
    const CliSyntax syntax = {
        .usage = "advstream check CAPTURE... [--expect FILE] [--json] [--html FILE] [OPTION...]",
        .about = "Compares a capture with the card that 'advstream card' makes, and says what each "
                 "pin carries\nand whether it is right. It needs no options; --size is the card's. "
                 "It exits 0 if the capture\nmatches, and 1 if not.",
        .examples = "  advstream check capture.sr\n"
                    "  advstream check board.csv --mode rgb24 --size 1280x720 --html report.html\n"
                    "  advstream check sim.vcd --expect stimulus.png\n"
                    "  advstream check phase-*.sr\n",
        .options = options,
        .library_options = ADVS_FOR_CAPTURE | ADVS_FOR_VIDEO_DECODER | ADVS_FOR_AUDIO_DECODER,
        .min_operands = 1,
        .max_operands = INT_MAX,
    };
    session.arguments = cli_parse(&syntax, argc, argv);
    const int exit_code = run(&session);
    if (session.page)
        free(text_close(&session.sections, session.page));
    json_decref(session.objects);
    free(session.rows);
    expected_close(&session.expected);
    advs_options_free(&session.arguments.options);
    return exit_code;
}
