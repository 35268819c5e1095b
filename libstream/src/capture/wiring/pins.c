#include "capture/wiring/pins.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "capture/input/encoding.h"

enum { MAX_FILE_BYTES = 1 << 16 };

char *advs_signal_name(char name[SIGNAL_NAME_SIZE], Signal signal)
{
    static const char *const names[SIGNAL_COUNT] = {
        [SIGNAL_LLC] = "LLC",     [SIGNAL_DE] = "DE",       [SIGNAL_HS] = "HS",
        [SIGNAL_VS] = "VS",       [SIGNAL_FIELD] = "FIELD", [SIGNAL_SCLK] = "SCLK",
        [SIGNAL_LRCLK] = "LRCLK", [SIGNAL_SCL] = "SCL",     [SIGNAL_SDA] = "SDA",
        [SIGNAL_CEC] = "CEC",
    };
    if (names[signal])
        snprintf(name, SIGNAL_NAME_SIZE, "%s", names[signal]);
    else if (advs_is_pixel_pin(signal))
        snprintf(name, SIGNAL_NAME_SIZE, "P%d", signal - SIGNAL_P0);
    else if (signal < SIGNAL_LINE0)
        snprintf(name, SIGNAL_NAME_SIZE, "AP%d", signal - SIGNAL_AP0);
    else
        snprintf(name, SIGNAL_NAME_SIZE, "DATA%d", signal - SIGNAL_LINE0);
    return name;
}

const char *advs_role_name(Role role)
{
    static const char *const names[ROLE_COUNT] = {"DATA", "R", "G", "B", "Y", "C"};
    return names[role];
}

static char *trim(char *text)
{
    text += strspn(text, " \t");
    size_t length = strlen(text);
    while (length && (text[length - 1] == ' ' || text[length - 1] == '\t'))
        text[--length] = '\0';
    return text;
}

static Signal find_signal(const char *text)
{
    char name[SIGNAL_NAME_SIZE];
    for (Signal signal = 0; signal < SIGNAL_COUNT; signal++) {
        if (strcasecmp(text, advs_signal_name(name, signal)) == 0)
            return signal;
    }
    return SIGNAL_NONE;
}

/* "DE", "P7", "P23:16", "P[23:16]", "P23:P16", "AP1:4" or a role. */
static bool parse_left(PinItem *item)
{
    for (item->role = 0; item->role < ROLE_COUNT; item->role++) {
        if (strcasecmp(item->left, advs_role_name(item->role)) == 0)
            return true;
    }
    char first[32], last[64];
    size_t length = 0;
    for (const char *c = item->left; *c; c++) {
        if (length + 1 == sizeof(first))
            return false;
        if (!strchr("[] ", *c))
            first[length++] = *c;
    }
    first[length] = '\0';
    char *colon = strchr(first, ':');
    if (colon)
        *colon = '\0';
    item->first = item->last = find_signal(first);
    if (!colon || item->first == SIGNAL_NONE)
        return item->first != SIGNAL_NONE;
    const size_t stem = strcspn(first, "0123456789");
    const char *number = colon + 1 + (strncasecmp(colon + 1, first, stem) == 0 ? stem : 0);
    snprintf(last, sizeof(last), "%.*s%s", (int)stem, first, number);
    item->last = find_signal(last);
    return item->last != SIGNAL_NONE;
}

AdvsStatus advs_check_pin_count(const PinItem *item, int count, AdvsError *error)
{
    const int signals = abs(item->first - item->last) + 1;
    if (count == signals)
        return ADVS_OK;
    return FAIL(
        error, ADVS_ERR_OPTION,
        "`pins`: %s=%.200s has %d on the left and %d on the right; make the sides equally wide",
        item->left, item->right, signals, count);
}

/* Where the right side is plain numbers, a wrong width shows before any file is read. */
static AdvsStatus check_width(const PinItem *item, AdvsError *error)
{
    char range[40];
    size_t stem;
    int left, right;
    const int length =
        snprintf(range, sizeof(range), "[%.32s]", item->right + (*item->right == '!'));
    if (item->role != ROLE_COUNT ||
        !advs_split_range(range, (size_t)length, &stem, &left, &right) || stem)
        return ADVS_OK;
    return advs_check_pin_count(item, abs(left - right) + 1, error);
}

static AdvsStatus parse_item(Pins *pins, char *text, AdvsError *error)
{
    char *equals = strchr(text, '=');
    if (!equals || !equals[1 + strspn(equals + 1, " \t!")])
        return FAIL(error, ADVS_ERR_OPTION,
                    "`pins`: '%.80s' is not SIGNAL=CHANNEL; write, for example, "
                    "'P23:16=7:0,DE=8,VS=!9', and join channels with '+'",
                    text);
    if (pins->count == MAX_PIN_ITEMS)
        return FAIL(error, ADVS_ERR_OPTION, "`pins` has more than %d items; use ranges",
                    MAX_PIN_ITEMS);
    *equals = '\0';
    PinItem *item = &pins->items[pins->count++];
    *item = (PinItem){.left = trim(text), .right = trim(equals + 1)};
    if (!parse_left(item))
        return FAIL(error, ADVS_ERR_OPTION,
                    "`pins`: '%.80s' is not a signal of the chip; left of '=' go P0 to P53 or a "
                    "range such as P23:16, LLC, DE, HS, VS, FIELD, SCLK, LRCLK, AP0 to AP5, SCL, "
                    "SDA, CEC, or the roles R, G, B, Y, C and DATA",
                    item->left);
    return check_width(item, error);
}

/* Lines become items. A comment starts at a '#' that is not part of a name, as in "CS#". */
typedef struct ItemList {
    char *text;
    size_t size, capacity;
    bool failed;
} ItemList;

static void append(ItemList *list, char c)
{
    list->failed |= !advs_reserve(&list->text, &list->capacity, list->size + 1, 1);
    if (!list->failed)
        list->text[list->size++] = c;
}

static void write_file_items(ItemList *out, const char *text)
{
    bool in_comment = false;
    for (const char *c = text; *c; c++) {
        const bool line_end = *c == '\n' || *c == '\r';
        const bool word_start = c == text || strchr(" \t\r\n,", c[-1]);
        if (line_end)
            in_comment = false;
        else if (word_start && (*c == '#' || *c == ';' || strncmp(c, "//", 2) == 0))
            in_comment = true;
        if (in_comment)
            continue;
        const bool hard_space = strncmp(c, "\xC2\xA0", 2) == 0;
        c += hard_space;
        append(out, (char)(line_end ? ',' : hard_space ? ' ' : *c));
    }
}

static AdvsStatus include_file(ItemList *out, const char *path, AdvsError *error)
{
    uint8_t *bytes = malloc(MAX_FILE_BYTES + 1);
    if (!bytes)
        return FAIL_MEMORY(error);
    AdvsStatus status = ADVS_OK;
    FILE *file = fopen(path, "rbe");
    size_t size = file ? fread(bytes, 1, MAX_FILE_BYTES + 1, file) : 0;
    if (!file && errno == ENOMEM)
        status = FAIL_MEMORY(error);
    else if (!file || ferror(file))
        status = FAIL(error, ADVS_ERR_OPTION, "`pins`: cannot read '%s': %m; check the path", path);
    if (file)
        fclose(file);
    const bool too_long = size > MAX_FILE_BYTES;
    char *text = advs_decode_text((Span){bytes, size}, &size);
    if (!text)
        status = FAIL_MEMORY(error);
    else if (too_long || strlen(text) != size)
        status = FAIL(error, ADVS_ERR_OPTION,
                      "`pins`: '%s' is not a wiring file, which is text of up to 64 KiB with one "
                      "SIGNAL=CHANNEL a line",
                      path);
    else
        write_file_items(out, text);
    free(text);
    free(bytes);
    return status;
}

static AdvsStatus expand_files(Pins *pins, const char *list, AdvsError *error)
{
    ItemList out = {0};
    char *copy = strdup(list), *rest = copy;
    AdvsStatus status = copy ? ADVS_OK : FAIL_MEMORY(error);
    while (status == ADVS_OK && rest) {
        const char *item = trim(strsep(&rest, ","));
        if (*item == '@') {
            status = include_file(&out, item + 1, error);
        } else {
            while (*item)
                append(&out, *item++);
        }
        append(&out, ',');
    }
    append(&out, '\0');
    pins->text = out.text;
    if (out.failed)
        status = FAIL_MEMORY(error);
    free(copy);
    return status;
}

AdvsStatus advs_pins_parse(Pins *pins, const char *list, AdvsError *error)
{
    pins->text = NULL;
    pins->count = 0;
    if (!list)
        return ADVS_OK;
    TRY(expand_files(pins, list, error));
    for (char *rest = pins->text; rest;) {
        char *item = trim(strsep(&rest, ",\r\n"));
        if (*item)
            TRY(parse_item(pins, item, error));
    }
    if (!pins->count)
        return FAIL(error, ADVS_ERR_OPTION, "`pins` wires nothing; list SIGNAL=CHANNEL items");
    return ADVS_OK;
}

void advs_pins_clear(Pins *pins)
{
    free(pins->text);
    pins->text = NULL;
    pins->count = 0;
}
