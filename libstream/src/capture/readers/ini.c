#include "capture/readers/ini.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "base/number.h"
#include "capture/input/zip.h"
#include "capture/readers/text.h"

/* Analog channels come last. */
static int compare_numbers(const void *a, const void *b)
{
    const Channel *x = a, *y = b;
    return !x->field != !y->field ? !y->field - !x->field : x->number - y->number;
}

static AdvsStatus use_setting(SessionInfo *info, CaptureHeader *header, const char *key,
                              const char *value, int first_probe, AdvsError *error)
{
    int64_t probe;
    if (strcasecmp(key, "capturefile") == 0)
        snprintf(info->data_name, sizeof(info->data_name), "%s", value);
    else if (strcasecmp(key, "samplerate") == 0)
        advs_parse_rate(value, &header->sample_rate);
    else if (strcasecmp(key, "unitsize") == 0)
        advs_parse_integer(value, &info->unit_size);
    else if (strcasecmp(key, "total samples") == 0)
        advs_parse_integer(value, &info->total_samples);
    else if (strcasecmp(key, "device mode") == 0)
        advs_parse_integer(value, &info->device_mode);
    const bool analog = first_probe && strncasecmp(key, "analog", 6) == 0;
    if ((!analog && strncasecmp(key, "probe", 5) != 0) ||
        !advs_parse_integer(key + 5 + analog, &probe) || probe < first_probe ||
        probe > MAX_CAPTURE_CHANNELS)
        return ADVS_OK;
    Channels *channels = &header->channels;
    const int number = (int)probe - first_probe;
    if (!*value)
        value = key;
    TRY(advs_channels_add(channels, value, strlen(value), analog ? (uint32_t)probe : 0,
                          analog ? 0 : (uint32_t)number, error));
    channels->list[channels->count - 1].number = number;
    return ADVS_OK;
}

static char *trimmed(char *text)
{
    const Text inner = advs_trim((Text){text, strlen(text)});
    text += inner.at - text;
    text[inner.size] = '\0';
    return text;
}

AdvsStatus advs_read_session_info(SessionInfo *info, Input *input, const char *member,
                                  int first_probe, AdvsError *error)
{
    char *text;
    *info = (SessionInfo){0};
    TRY(advs_zip_text(&text, input->zip, member, error));
    AdvsStatus status = ADVS_OK;
    for (char *rest = text; rest && status == ADVS_OK;) {
        char *value = strsep(&rest, "\r\n");
        if (strncmp(value, "[device 2]", 10) == 0)
            break;
        char *key = strsep(&value, "=");
        if (value)
            status =
                use_setting(info, &input->header, trimmed(key), trimmed(value), first_probe, error);
    }
    free(text);
    Channels *channels = &input->header.channels;
    if (channels->count)
        qsort(channels->list, channels->count, sizeof(Channel), compare_numbers);
    return status;
}
