#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/output_guard.h"
#include "control/advctl.h"

/* The hex digits of a line, without xxd's offset and its column of characters. */
static char *hex_part(char *line)
{
    const size_t digits = strspn(line, "0123456789abcdefABCDEF");
    if (digits <= 2 || strncmp(line + digits, ": ", 2) != 0)
        return line;
    char *characters = strstr(line + digits + 2, "  ");
    if (characters)
        *characters = 0;
    return line + digits + 2;
}

/* edid-decode puts a title before the bytes, and a rule between them and its findings. */
static bool add_hex_lines(Buffer *bytes, char *text)
{
    for (char *line; (line = strsep(&text, "\n")) && strncmp(line, "----", 4) != 0;) {
        line += strspn(line, " \t");
        const bool is_title =
            strncmp(line, "edid-decode", 11) == 0 || strncmp(line, "EDID", 4) == 0;
        if (!is_title && !buffer_add_hex(bytes, hex_part(line)))
            return false;
    }
    return bytes->size > 0;
}

/* A file of hex digits, such as edid-decode, xxd and xrandr print, stands for its bytes. */
static int decode_hex(Buffer *edid)
{
    if (strlen(edid->data) != edid->size)
        return EXIT_OK;
    char *text = strdup(edid->data);
    Buffer bytes = {.failed = !text};
    const bool is_hex = text && add_hex_lines(&bytes, text);
    free(text);
    if (is_hex) {
        buffer_clear(edid);
        *edid = bytes;
        return EXIT_OK;
    }
    const bool failed = bytes.failed;
    buffer_clear(&bytes);
    return failed ? CLI_FAIL(EXIT_FAILED, "out of memory") : EXIT_OK;
}

/* Into session->input: the named EDID, or the part's for NULL. */
static int fetch(Session *session, const char *name)
{
    uint8_t edid[ADVS_EDID_MAX_SIZE];
    size_t size = name && access(name, F_OK) != 0 ? advs_edid_builtin(name, edid) : 0;
    if (name && !size) {
        if (strcmp(name, "-") != 0 && access(name, F_OK) != 0)
            return CLI_FAIL(EXIT_FAILED, "there is no file '%s'; name one, or 1080p60 or 2160p",
                            name);
        STEP(output_guard(name));
        STEP(buffer_read_file(&session->input, name));
        return decode_hex(&session->input);
    }
    if (!name) {
        STEP(session_open(session, TO_READ));
        CALL(session, advs_device_read_edid(session->device, edid, &size, &session->error));
    }
    return buffer_write(&session->input, edid, size) ? EXIT_OK
                                                     : CLI_FAIL(EXIT_FAILED, "out of memory");
}

int edid_command(Session *session)
{
    const char *action = session->operand_count ? session->operands[0] : "check";
    const char *name = session->operand_count > 1 ? session->operands[1] : NULL;
    const bool load = strcmp(action, "load") == 0, save = strcmp(action, "save") == 0;
    if ((!load && !save && strcmp(action, "check") != 0) || (load && !name) ||
        save != (session->options.output != NULL))
        return CLI_FAIL(EXIT_USAGE, "use 'edid', 'edid load EDID', 'edid check EDID' or 'edid save "
                                    "[EDID] -o FILE', where EDID is a file, 1080p60 or 2160p");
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
