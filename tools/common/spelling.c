#include "common/spelling.h"

#include <advstream/control.h>
#include <stdio.h>
#include <string.h>

static char *const *arguments;
static const AdvsCapture *channels;
/* A pointer, so that a static advctl links none of the capture readers. */
static bool (*is_in_channels)(const char *span, size_t length);

void respell_spare_arguments(char *const *argv)
{
    arguments = argv;
}

static bool contains(const char *text, const char *part, size_t length)
{
    for (; text && (text = strchr(text, *part)); text++) {
        if (strncmp(text, part, length) == 0)
            return true;
    }
    return false;
}

static bool search_channels(const char *span, size_t length)
{
    for (size_t i = 0; i < advs_capture_info(channels)->channel_count; i++) {
        if (contains(advs_capture_channel_name(channels, i), span, length))
            return true;
    }
    return false;
}

void respell_spare_channels(const AdvsCapture *capture)
{
    channels = capture;
    is_in_channels = search_channels;
}

static bool is_users_own(const char *span, size_t length)
{
    for (char *const *argument = arguments; argument && *argument; argument++) {
        if (contains(*argument, span, length))
            return true;
    }
    return channels && is_in_channels(span, length);
}

static bool is_listed(const AdvsOptionInfo *(*list)(size_t), const char *name, size_t length)
{
    const AdvsOptionInfo *info;
    for (size_t i = 0; (info = list(i)); i++) {
        if (strncmp(info->name, name, length) == 0 && !info->name[length])
            return true;
    }
    return false;
}

/* The length of the `name` or `name=value` that text starts with, or 0 if it starts with none. */
static size_t option_length(const char *text)
{
    const char *end = *text == '`' ? strchr(text + 1, '`') : NULL;
    if (!end)
        return 0;
    const size_t length = (size_t)(end + 1 - text), name_length = strcspn(text + 1, "=`");
    const bool is_option = is_listed(advs_option_info, text + 1, name_length) ||
                           is_listed(advs_request_info, text + 1, name_length);
    return is_option && !is_users_own(text, length) ? length : 0;
}

Respelled respell(const char *text)
{
    Respelled result;
    size_t used = 0;
    while (*text) {
        /* Two dashes take the place of two backticks, so the length stays the same. */
        const size_t length = option_length(text);
        if (used + (length ? length : 1) >= sizeof(result.text))
            break;
        if (!length) {
            result.text[used++] = *text++;
            continue;
        }
        char *option = result.text + used;
        snprintf(option, length + 1, "--%.*s", (int)length - 2, text + 1);
        char *equals = strchr(option, '=');
        if (equals)
            *equals = ' ';
        used += length;
        text += length;
    }
    result.text[used] = '\0';
    return result;
}
