#include "common/properties.h"

#include "common/report.h"

void properties_install(GObjectClass *object, unsigned users)
{
    const GParamFlags flags = G_PARAM_READWRITE | GST_PARAM_MUTABLE_READY;
    const AdvsOptionInfo *info;
    for (guint i = 0; (info = advs_option_info(i)); i++) {
        if (!(info->users & users))
            continue;
        g_autofree char *help = info->value_name
                                    ? g_strdup_printf("%s%s: %s", info->value_name,
                                                      info->repeatable ? "[,...]" : "", info->help)
                                    : g_strdup(info->help);
        g_object_class_install_property(
            object, FIRST_OPTION_PROPERTY + i,
            info->value_name ? g_param_spec_string(info->name, info->name, help, NULL, flags)
                             : g_param_spec_boolean(info->name, info->name, help, FALSE, flags));
    }
}

void properties_init(Properties *properties, GstElement *owner)
{
    *properties =
        (Properties){owner, g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free)};
}

void properties_clear(Properties *properties)
{
    g_hash_table_unref(properties->values);
}

void properties_set(Properties *properties, const GParamSpec *spec, const GValue *value)
{
    const char *text = G_VALUE_HOLDS_STRING(value)  ? g_value_get_string(value)
                       : g_value_get_boolean(value) ? "true"
                                                    : NULL;
    GST_OBJECT_LOCK(properties->owner);
    g_hash_table_insert(properties->values, g_strdup(spec->name), g_strdup(text));
    GST_OBJECT_UNLOCK(properties->owner);
}

void properties_get(const Properties *properties, const GParamSpec *spec, GValue *value)
{
    GST_OBJECT_LOCK(properties->owner);
    const char *text = g_hash_table_lookup(properties->values, spec->name);
    if (G_VALUE_HOLDS_STRING(value))
        g_value_set_string(value, text);
    else
        g_value_set_boolean(value, text != NULL);
    GST_OBJECT_UNLOCK(properties->owner);
}

AdvsStatus properties_to_options(const Properties *properties, AdvsOptions **options,
                                 AdvsError *error)
{
    AdvsStatus status = advs_options_new(options, error);
    const AdvsOptionInfo *info;
    GST_OBJECT_LOCK(properties->owner);
    for (size_t i = 0; status == ADVS_OK && (info = advs_option_info(i)); i++)
        status = advs_options_set(*options, info->name,
                                  g_hash_table_lookup(properties->values, info->name), error);
    GST_OBJECT_UNLOCK(properties->owner);
    if (status != ADVS_OK)
        advs_options_free(options);
    return status;
}

bool properties_check(const Properties *properties)
{
    AdvsOptions *options;
    AdvsError error;
    const AdvsStatus status = properties_to_options(properties, &options, &error);
    if (status != ADVS_OK)
        report_failure(properties->owner, status, &error);
    advs_options_free(&options);
    return status == ADVS_OK;
}
