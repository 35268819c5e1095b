#include "control/request.h"

#include <string.h>
#include <strings.h>

#include "base/number.h"
#include "chip/registers/annotate.h"

typedef enum KeyType { KEY_IS_TEXT, KEY_IS_INTEGER, KEY_IS_CHOICE } KeyType;

typedef struct KeySpec {
    AdvsOptionInfo info;
    KeyType type;
    int min, max;
    FieldId field;
} KeySpec;

enum {
    DEVICE = ADVS_TOPIC_DEVICE,
    SCRIPT = ADVS_TOPIC_SCRIPT,
    INIT = ADVS_TOPIC_INIT,
    OUTPUT = ADVS_TOPIC_OUTPUT,
    PORT = ADVS_TOPIC_PORT,
    POWER = ADVS_TOPIC_POWER,
    FREE_RUN = ADVS_TOPIC_FREE_RUN,
    COLOR = ADVS_TOPIC_COLOR,
    AUDIO = ADVS_TOPIC_AUDIO,
    CEC = ADVS_TOPIC_CEC,
    HDCP = ADVS_TOPIC_HDCP,
    WATCH = ADVS_TOPIC_WATCH,
    BOARD = ADVS_TOPIC_BOARD,
    SOURCE = ADVS_TOPIC_SOURCE,
};

#define NONE FIELD_COUNT
#define SWITCH .type = KEY_IS_CHOICE
#define TEXT(value) .type = KEY_IS_TEXT, .info.value_name = (value)
#define INTEGER(low, high)                                                                         \
    .type = KEY_IS_INTEGER, .info.value_name = "N", .min = (low), .max = (high)
#define CHOICE_FROM(first, list) .type = KEY_IS_CHOICE, .info.value_name = (list), .min = (first)
#define CHOICE(list) CHOICE_FROM(0, list)
#define KEY(id, key, topics, kind, target, text)                                                   \
    {.info.name = (key), .info.users = (topics), .info.help = (text), .field = (target), kind},

static const KeySpec keys[KEY_COUNT] = {
#include "control/request.def"
};

const AdvsOptionInfo *advs_request_info(size_t index)
{
    return index < KEY_COUNT ? &keys[index].info : NULL;
}

Key advs_key_by_name(const char *name, unsigned topics)
{
    Key key = 0;
    while (key < KEY_COUNT &&
           !((keys[key].info.users & topics) && strcasecmp(keys[key].info.name, name) == 0))
        key++;
    return key;
}

FieldId advs_key_field(Key key)
{
    return keys[key].field;
}

static AdvsStatus parse_choice(const KeySpec *spec, const char *text, int *number, AdvsError *error)
{
    const char *choices = spec->info.value_name ? spec->info.value_name : "false|true";
    const size_t length = strlen(text);
    *number = spec->min;
    for (const char *choice = choices; choice; choice = strchr(choice, '|'), ++*number) {
        choice += *choice == '|';
        if (strcspn(choice, "|") == length && strncasecmp(choice, text, length) == 0)
            return ADVS_OK;
    }
    return FAIL(error, ADVS_ERR_OPTION, "`%s` cannot be '%s'; use one of %s", spec->info.name, text,
                choices);
}

static AdvsStatus parse_key(Request *request, Key key, const char *text, AdvsError *error)
{
    const KeySpec *spec = &keys[key];
    request->given[key] = true;
    memcpy(request->text[key], text, strlen(text) + 1);
    if (spec->type == KEY_IS_CHOICE)
        return parse_choice(spec, text, &request->number[key], error);
    int64_t number = 0;
    if (spec->type == KEY_IS_INTEGER &&
        (!advs_parse_integer(text, &number) || number < spec->min || number > spec->max))
        return FAIL(error, ADVS_ERR_OPTION, "`%s` cannot be '%s'; give a number from %d to %d",
                    spec->info.name, text, spec->min, spec->max);
    request->number[key] = (int)number;
    if (key == KEY_TIMING && !(request->timing = advs_timing_by_name(text)))
        return FAIL(error, ADVS_ERR_OPTION, "there is no timing '%s'; 'advstream modes' lists them",
                    text);
    return ADVS_OK;
}

AdvsStatus advs_request_parse(Request *request, const char *list, unsigned topics, AdvsError *error)
{
    memset(request, 0, sizeof(*request));
    Assignment pair;
    AdvsStatus status = ADVS_END;
    while (list && (status = advs_next_assignment(&list, &pair, error)) == ADVS_OK) {
        const Key key = advs_key_by_name(pair.name, topics);
        if (key != KEY_COUNT)
            TRY(parse_key(request, key, pair.value, error));
        else if (!(topics & TOPIC_FIELDS))
            return FAIL(error, ADVS_ERR_OPTION,
                        "'%s' means nothing in this request; see docs/advctl.md", pair.name);
    }
    return status == ADVS_END ? ADVS_OK : status;
}

void advs_request_format(const Request *request, char *list, size_t size)
{
    list[0] = 0;
    for (Key key = 0; key < KEY_COUNT; key++) {
        if (request->given[key])
            advs_append(list, size, "%s%s=%s", list[0] ? "," : "", keys[key].info.name,
                        request->text[key]);
    }
}

Chip advs_request_chip(const Request *request)
{
    static const Chip by_choice[] = {CHIP_ADV7619, CHIP_ADV7612, CHIP_ADV7611, CHIP_ADV7611,
                                     CHIP_ADV7802};
    return by_choice[request->number[KEY_CHIP]];
}

AdvsStatus advs_request_address(const Request *request, uint8_t *address, AdvsError *error)
{
    const int low = advs_io_address(advs_request_chip(request)), high = low | ADDRESS_ALSB;
    const int given = advs_request_value(request, KEY_ADDRESS, low);
    *address = given == high || given == high >> 1 ? high : low;
    if (given == *address || given == *address >> 1)
        return ADVS_OK;
    return FAIL(error, ADVS_ERR_OPTION,
                "the IO map cannot be at 0x%02X; give 0x%02X or 0x%02X (7-bit 0x%02X or 0x%02X)",
                given, low, high, low >> 1, high >> 1);
}
