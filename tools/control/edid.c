#include <string.h>
#include <unistd.h>

#include "common/output_guard.h"
#include "control/advctl.h"

#define BUILT_IN "1080p60, 1080p60-8bit or 2160p"

/* Into session->input: the named EDID, or the part's for NULL. */
static int fetch(Session *session, const char *name)
{
    uint8_t edid[ADVS_EDID_MAX_SIZE];
    size_t size = name && access(name, F_OK) != 0 ? advs_edid_builtin(name, edid) : 0;
    Buffer *input = &session->input;
    if (name && !size) {
        if (strcmp(name, "-") != 0 && access(name, F_OK) != 0)
            return CLI_FAIL(EXIT_FAILED, "there is no file '%s'; name one, or " BUILT_IN, name);
        STEP(output_guard(name));
        STEP(buffer_read_file(input, name));
        CALL(session, advs_edid_from_file(edid, &size, input->data, input->size, print_warning,
                                          NULL, &session->error));
        buffer_clear(input);
    }
    if (!name) {
        STEP(session_open(session, TO_READ));
        CALL(session, advs_device_read_edid(session->device, edid, &size, &session->error));
    }
    return buffer_write(input, edid, size) ? EXIT_OK : CLI_FAIL(EXIT_FAILED, "out of memory");
}

int edid_command(Session *session)
{
    const char *action = session->operand_count ? session->operands[0] : "check";
    const char *name = session->operand_count > 1 ? session->operands[1] : NULL;
    const bool load = strcmp(action, "load") == 0, save = strcmp(action, "save") == 0;
    if ((!load && !save && strcmp(action, "check") != 0) || (load && !name) ||
        save != (session->options.output != NULL))
        return CLI_FAIL(EXIT_USAGE, "use 'edid', 'edid load EDID', 'edid check EDID' or 'edid save "
                                    "[EDID] -o FILE', where EDID is a file, " BUILT_IN);
    STEP(fetch(session, name));
    if (save)
        return buffer_write_file(&session->input, session->options.output);
    const uint8_t *edid = (const uint8_t *)session->input.data;
    const size_t size = session->input.size;
    Printer printer = {.as_json = session->options.json};
    CALL(session,
         advs_edid_check(edid, size, load ? NULL : printer_item, &printer, &session->error));
    if (!load)
        return printer_finish(&printer, EXIT_OK);
    STEP(session_open(session, TO_WRITE));
    return cli_check(advs_device_load_edid(session->device, edid, size, &session->error),
                     &session->error);
}
