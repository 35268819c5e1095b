/* The library's options as an element's properties: switches are booleans, the rest strings. */
#ifndef GST_ADV_PROPERTIES_H
#define GST_ADV_PROPERTIES_H

#include <advstream/common.h>

#include "plugin.h"

/* Ids below this are the element's own. */
enum { FIRST_OPTION_PROPERTY = 16 };

/* Guarded by the owner's object lock. */
typedef struct Properties {
    GstElement *owner;
    GHashTable *values; /* option names to their text */
} Properties;

/* Installs every option that one of these ADVS_FOR_* reads. */
void properties_install(GObjectClass *object, unsigned users);

void properties_init(Properties *properties, GstElement *owner);
void properties_clear(Properties *properties);
void properties_set(Properties *properties, const GParamSpec *spec, const GValue *value);
void properties_get(const Properties *properties, const GParamSpec *spec, GValue *value);

/* A setter cannot fail, so this is where a misspelt value comes out. */
AdvsStatus properties_to_options(const Properties *properties, AdvsOptions **options,
                                 AdvsError *error);

/* Posts the error for such a value. */
bool properties_check(const Properties *properties);

#endif
