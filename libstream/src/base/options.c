#include "base/options.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/number.h"

typedef enum OptionType {
    TYPE_SWITCH,
    TYPE_TEXT,
    TYPE_RATE,
    TYPE_CHOICE,
    TYPE_INTEGER,
    TYPE_REAL,
} OptionType;

typedef struct OptionSpec {
    AdvsOptionInfo info;
    OptionType type;
    const char *choices;
    double min, max;
} OptionSpec;

enum {
    CAPTURE = ADVS_FOR_CAPTURE,
    VIDEO_DECODER = ADVS_FOR_VIDEO_DECODER,
    VIDEO_ENCODER = ADVS_FOR_VIDEO_ENCODER,
    AUDIO_DECODER = ADVS_FOR_AUDIO_DECODER,
    AUDIO_ENCODER = ADVS_FOR_AUDIO_ENCODER,
    I2C_DECODER = ADVS_FOR_I2C_DECODER,
    VIDEO = VIDEO_DECODER | VIDEO_ENCODER,
    AUDIO = AUDIO_DECODER | AUDIO_ENCODER,
    ENCODERS = VIDEO_ENCODER | AUDIO_ENCODER,
};

#define SWITCH .type = TYPE_SWITCH
#define TEXT .type = TYPE_TEXT
#define LIST .type = TYPE_TEXT, .info.repeatable = true
#define RATE .type = TYPE_RATE
#define CHOICE(list) .type = TYPE_CHOICE, .choices = (list)
#define INTEGER(low, high) .type = TYPE_INTEGER, .min = (low), .max = (high)
#define REAL(low, high) .type = TYPE_REAL, .min = (low), .max = (high)
#define OPTION(id, option, value, who, kind, text)                                                 \
    {.info.name = (option),                                                                        \
     .info.value_name = (value),                                                                   \
     .info.users = (who),                                                                          \
     .info.help = (text),                                                                          \
     kind},

static const OptionSpec specs[OPTION_COUNT] = {
#include "base/options.def"
};

struct AdvsOptions {
    char *text[OPTION_COUNT];
    double number[OPTION_COUNT];
};

static int find_option(const char *name)
{
    for (int id = 0; name && id < OPTION_COUNT; id++) {
        if (strcmp(specs[id].info.name, name) == 0)
            return id;
    }
    return -1;
}

static int find_choice(const char *choices, const char *value)
{
    for (int index = 0;; index++) {
        const size_t length = strcspn(choices, "|");
        if (strlen(value) == length && strncasecmp(choices, value, length) == 0)
            return index;
        if (!choices[length])
            return -1;
        choices += length + 1;
    }
}

static AdvsStatus parse_value(const OptionSpec *spec, const char *value, double *number,
                              AdvsError *error)
{
    const char *name = spec->info.name;
    int64_t integer;
    const char *end;
    switch (spec->type) {
    case TYPE_SWITCH:
    case TYPE_CHOICE: {
        const char *choices = spec->choices ? spec->choices : "false|true";
        *number = find_choice(choices, value);
        if (*number < 0)
            return FAIL(error, ADVS_ERR_OPTION, "`%s` cannot be '%s'; use one of %s", name, value,
                        choices);
        break;
    }
    case TYPE_RATE:
        if (!advs_parse_rate(value, number))
            return FAIL(error, ADVS_ERR_OPTION,
                        "`%s` cannot be '%s'; give a rate such as 48000, 24M or 148.5MHz", name,
                        value);
        break;
    case TYPE_INTEGER:
        if (!advs_parse_integer(value, &integer) || (double)integer < spec->min ||
            (double)integer > spec->max)
            return FAIL(error, ADVS_ERR_OPTION,
                        "`%s` cannot be '%s'; give a whole number from %.0f to %.0f", name, value,
                        spec->min, spec->max);
        *number = (double)integer;
        break;
    case TYPE_REAL:
        end = advs_scan_real(value, number);
        if (!end || *end || *number < spec->min || *number > spec->max)
            return FAIL(error, ADVS_ERR_OPTION, "`%s` cannot be '%s'; give a number from %g to %g",
                        name, value, spec->min, spec->max);
        break;
    case TYPE_TEXT:
        if (!*value)
            return FAIL(error, ADVS_ERR_OPTION, "`%s` is empty; give it a value or leave it out",
                        name);
        break;
    }
    return ADVS_OK;
}

AdvsStatus advs_options_new(AdvsOptions **options, AdvsError *error)
{
    *options = calloc(1, sizeof(**options));
    return *options ? ADVS_OK : FAIL_MEMORY(error);
}

AdvsStatus advs_options_copy(AdvsOptions **copy, const AdvsOptions *options, AdvsError *error)
{
    TRY(advs_options_new(copy, error));
    for (int id = 0; options && id < OPTION_COUNT; id++) {
        if (!options->text[id])
            continue;
        (*copy)->number[id] = options->number[id];
        (*copy)->text[id] = strdup(options->text[id]);
        if (!(*copy)->text[id]) {
            advs_options_free(copy);
            return FAIL_MEMORY(error);
        }
    }
    return ADVS_OK;
}

void advs_options_free(AdvsOptions **options)
{
    for (int id = 0; *options && id < OPTION_COUNT; id++)
        free((*options)->text[id]);
    free(*options);
    *options = NULL;
}

AdvsStatus advs_options_set(AdvsOptions *options, const char *name, const char *value,
                            AdvsError *error)
{
    const int id = find_option(name);
    if (id < 0)
        return FAIL(error, ADVS_ERR_OPTION, "there is no option '%s'", name ? name : "");
    char *text = NULL;
    double number = 0;
    if (value) {
        TRY(parse_value(&specs[id], value, &number, error));
        const char *before = specs[id].info.repeatable ? options->text[id] : NULL;
        if (asprintf(&text, "%s%s%s", before ? before : "", before ? "," : "", value) < 0)
            return FAIL_MEMORY(error);
    }
    free(options->text[id]);
    options->text[id] = text;
    options->number[id] = number;
    return ADVS_OK;
}

const char *advs_options_get(const AdvsOptions *options, const char *name)
{
    const int id = find_option(name);
    return id < 0 ? NULL : advs_option_text(options, (OptionId)id);
}

const AdvsOptionInfo *advs_option_info(size_t index)
{
    return index < OPTION_COUNT ? &specs[index].info : NULL;
}

const char *advs_option_text(const AdvsOptions *options, OptionId id)
{
    return options ? options->text[id] : NULL;
}

bool advs_option_switch(const AdvsOptions *options, OptionId id)
{
    return advs_option_int(options, id, 0) != 0;
}

int advs_option_int(const AdvsOptions *options, OptionId id, int fallback)
{
    return (int)advs_option_real(options, id, fallback);
}

double advs_option_real(const AdvsOptions *options, OptionId id, double fallback)
{
    return advs_option_text(options, id) ? options->number[id] : fallback;
}
