/* Requests as the public API takes them: "NAME=VALUE" pairs joined by commas. */
#ifndef ADVS_CONTROL_REQUEST_H
#define ADVS_CONTROL_REQUEST_H

#include <advstream/control.h>

#include "chip/registers/fields.h"
#include "chip/timings.h"

typedef enum Key {
#define KEY(id, ...) KEY_##id,
#include "control/request.def"
#undef KEY
    KEY_COUNT
} Key;

/* A topic of our own: names that are not keys are left for the caller to read as fields. */
enum { TOPIC_FIELDS = 1 << 30 };

typedef struct Request {
    bool given[KEY_COUNT];
    int number[KEY_COUNT]; /* an integer or a choice; 0 when not given */
    char text[KEY_COUNT][sizeof(((Assignment *)0)->value)];
    const Timing *timing; /* NULL when not given */
} Request;

AdvsStatus advs_request_parse(Request *request, const char *list, unsigned topics,
                              AdvsError *error);

/* The inverse of parsing. */
void advs_request_format(const Request *request, char *list, size_t size);

/* KEY_COUNT when no key of those topics has the name. */
Key advs_key_by_name(const char *name, unsigned topics);

/* The field that takes the key's value, or FIELD_COUNT. */
FieldId advs_key_field(Key key);

static inline int advs_request_value(const Request *request, Key key, int fallback)
{
    return request->given[key] ? request->number[key] : fallback;
}

Chip advs_request_chip(const Request *request);

/* The IO map's 8-bit address, from "chip" and "address". */
AdvsStatus advs_request_address(const Request *request, uint8_t *address, AdvsError *error);

#endif
