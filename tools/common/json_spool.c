#include "common/json_spool.h"

#include <string.h>

void json_spool_add(JsonSpool *spool, json_t *item)
{
    const char *separator = spool->file ? ",\n    " : "\n    ";
    if (!spool->file)
        spool->file = tmpfile();
    if (!item || !spool->file || fputs(separator, spool->file) < 0 ||
        json_dumpf(item, spool->file, JSON_DIGITS) != 0)
        spool->has_lost = true;
    json_decref(item);
}

static void write_text(OutputFile *output, const char *text)
{
    output_write(output, text, strlen(text));
}

bool json_spool_write(JsonSpool *spool, const char *key, OutputFile *output)
{
    write_text(output, ",\n  \"");
    write_text(output, key);
    write_text(output, "\": [");
    if (spool->file) {
        char buffer[1 << 14];
        size_t size;
        spool->has_lost |= fflush(spool->file) != 0;
        rewind(spool->file);
        while ((size = fread(buffer, 1, sizeof(buffer), spool->file)) > 0)
            output_write(output, buffer, size);
        spool->has_lost |= ferror(spool->file) != 0;
        write_text(output, "\n  ");
    }
    write_text(output, "]");
    return !spool->has_lost;
}

void json_spool_close(JsonSpool *spool)
{
    if (spool->file)
        fclose(spool->file);
    *spool = (JsonSpool){0};
}
