#include "capture/formats.h"

#include <strings.h>

#include "base/options.h"

AdvsStatus advs_named_reader(const Reader **reader, const AdvsOptions *options, AdvsError *error)
{
    const char *name = advs_option_text(options, OPT_INPUT_FORMAT);
    *reader = name ? &advs_raw_reader : NULL;
    if (name && strcasecmp(name, "raw") != 0)
        return FAIL(error, ADVS_ERR_OPTION, "--input-format cannot be '%s'; use raw", name);
    return ADVS_OK;
}

AdvsStatus advs_detect_format(Detection *detection, Origin *origin, Input *input,
                              const Reader **reader, AdvsError *error)
{
    (void)detection;
    *reader = &advs_raw_reader;
    input->source = advs_origin_source(origin);
    return input->source ? ADVS_OK : FAIL_MEMORY(error);
}
