#include "input/detection.h"

/* The arguments of "advstream decode" or "advstream audio". */
static char *arguments_of(const AdvsCandidate *candidate)
{
    g_autoptr(GString) text = g_string_new(NULL);
    for (const char *const *word = candidate->args; *word; word++)
        g_string_append_printf(text, "%s%s", text->len ? " " : "", *word);
    return g_utf8_make_valid(text->str, -1);
}

/* The same as gst-launch-1.0 takes them. */
static char *properties_of(const AdvsCandidate *candidate)
{
    g_autoptr(GString) text = g_string_new(NULL);
    const AdvsOptionInfo *info;
    for (size_t i = 0; (info = advs_option_info(i)); i++) {
        const char *value = advs_options_get(candidate->options, info->name);
        if (value)
            g_string_append_printf(text, "%s%s=%s", text->len ? " " : "", info->name, value);
    }
    return g_utf8_make_valid(text->str, -1);
}

static void post_result(GstElement *element, const AdvsProbeResult *result)
{
    for (size_t i = 0; i < result->finding_count; i++) {
        const AdvsFinding *finding = result->findings[i];
        g_autofree char *evidence = g_utf8_make_valid(finding->evidence, -1);
        g_autofree char *fix = g_utf8_make_valid(finding->fix, -1);
        if (finding->severity == ADVS_FINDING_FAULT)
            GST_ELEMENT_WARNING(element, STREAM, DECODE,
                                ("%s: %s %s", finding->kind, evidence, fix), (NULL));
        else
            GST_ELEMENT_INFO(element, STREAM, DECODE, ("%s: %s %s", finding->kind, evidence, fix),
                             (NULL));
    }
    if (!result->best)
        return;
    g_autofree char *arguments = arguments_of(result->best);
    g_autofree char *properties = properties_of(result->best);
    GstStructure *about =
        gst_structure_new("advstream-detected", "arguments", G_TYPE_STRING, arguments, "properties",
                          G_TYPE_STRING, properties, NULL);
    gst_element_post_message(element, gst_message_new_element(GST_OBJECT(element), about));
}

static void list_candidates(const AdvsProbeResult *result, AdvsError *error)
{
    for (size_t i = 0; i < result->candidate_count; i++) {
        g_autofree char *properties = properties_of(result->candidates[i]);
        g_strlcat(error->message, "\n    ", sizeof(error->message));
        g_strlcat(error->message, properties, sizeof(error->message));
    }
}

AdvsStatus detection_apply(GstElement *element, const AdvsProbe *probe,
                           const AdvsProbeResult *result, AdvsOptions **options, AdvsError *error)
{
    if (!result->detected)
        return ADVS_OK;
    post_result(element, result);
    const AdvsStatus status = advs_probe_apply(probe, options, error);
    if (status == ADVS_ERR_NO_SIGNAL)
        list_candidates(result, error);
    return status;
}
