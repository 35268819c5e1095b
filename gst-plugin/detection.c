#include "detection.h"

/* The arguments of "advstream decode" or "advstream audio". */
static char *arguments_of(const AdvsCandidate *candidate)
{
    g_autoptr(GString) text = g_string_new(NULL);
    for (const char *const *word = candidate->args; *word; word++)
        g_string_append_printf(text, "%s%s", text->len ? " " : "", *word);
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
    GstStructure *about =
        gst_structure_new("advstream-detected", "arguments", G_TYPE_STRING, arguments, NULL);
    gst_element_post_message(element, gst_message_new_element(GST_OBJECT(element), about));
}

static AdvsStatus list_candidates(const AdvsProbeResult *result, AdvsError *error)
{
    g_autoptr(GString) text = g_string_new(
        "the capture does not show which is right; set the properties of one of these:");
    for (size_t i = 0; i < result->candidate_count; i++) {
        g_autofree char *arguments = arguments_of(result->candidates[i]);
        g_string_append_printf(text, "\n    %s", arguments);
    }
    g_strlcpy(error->message, text->str, sizeof(error->message));
    return ADVS_ERR_NO_SIGNAL;
}

AdvsStatus detection_apply(GstElement *element, const AdvsProbeResult *result, unsigned goal,
                           AdvsOptions **options, AdvsError *error)
{
    const char *option = goal == ADVS_PROBE_VIDEO ? "mode" : "protocol";
    if (!result->detected)
        return ADVS_OK;
    post_result(element, result);
    if (result->best) {
        advs_options_free(options);
        return advs_options_copy(options, result->best->options, error);
    }
    if (result->candidate_count)
        return list_candidates(result, error);
    /* The decoder has the better message for a wiring that is missing. */
    if (advs_options_get(*options, option))
        return ADVS_OK;
    g_snprintf(error->message, sizeof(error->message),
               "found no %s; give --%s and --pins, or see what 'advstream probe' finds",
               goal == ADVS_PROBE_VIDEO ? "video" : "audio", option);
    return ADVS_ERR_NO_SIGNAL;
}
