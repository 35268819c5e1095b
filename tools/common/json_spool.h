/* A JSON array that may grow longer than memory should hold. It is kept in a temporary file. */
#ifndef TOOLS_JSON_SPOOL_H
#define TOOLS_JSON_SPOOL_H

#include <jansson.h>
#include <stdio.h>

#include "common/output_file.h"

#define JSON_DIGITS JSON_REAL_PRECISION(12)

/* All zero is an empty array. */
typedef struct JsonSpool {
    FILE *file;
    bool has_lost; /* an item, for want of memory or space */
} JsonSpool;

/* Takes the item, which is NULL if there was no memory for it. */
void json_spool_add(JsonSpool *spool, json_t *item);

/* Writes the array as one more member of an object that is still open. False if it is not whole. */
bool json_spool_write(JsonSpool *spool, const char *key, OutputFile *output);
void json_spool_close(JsonSpool *spool);

#endif
