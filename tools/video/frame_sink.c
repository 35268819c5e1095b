#include "video/frame_sink.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool numbered_name(char name[PATH_MAX], const char *pattern, int64_t number)
{
    for (const char *mark = strchr(pattern, '%'); mark; mark = strchr(mark + 1, '%')) {
        const size_t digits = strspn(mark + 1, "0123456789");
        if (digits <= 2 && mark[1 + digits] == 'd') {
            snprintf(name, PATH_MAX, "%.*s%0*lld%s", (int)(mark - pattern), pattern,
                     (int)strtol(mark + 1, NULL, 10), (long long)number, mark + digits + 2);
            return true;
        }
    }
    return false;
}

int sink_write_image(FrameSink *sink, int64_t index, const void *data, size_t size)
{
    char name[PATH_MAX];
    const bool numbered = numbered_name(name, sink->path, index);
    const int exit_code = output_open(&sink->file, numbered ? name : sink->path);
    if (exit_code)
        return exit_code;
    output_write(&sink->file, data, size);
    /* A single image gets its name only when the whole run has gone well. */
    return numbered ? output_commit(&sink->file) : output_failure(&sink->file);
}

int sink_refuse(const FrameSink *sink, const AdvsPicture *picture)
{
    return CLI_FAIL(
        EXIT_USAGE,
        "%s cannot hold %dx%d %s; leave --pix-fmt out for one that it can, or write .raw",
        sink->type->name, picture->width, picture->height, picture->pix_fmt);
}
