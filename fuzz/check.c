/* The known-answer test. Option "frames" stands for --expect: a small card is then the picture. */
#include <advstream/check.h>
#include <string.h>

#include "fuzz.h"

enum { WIDTH = 64, HEIGHT = 16 };

static void digest_result(Run *run, const AdvsCheckResult *result)
{
    const AdvsProbeResult *report = result->report;
    REQUIRE(result->found || (!result->passed && !result->pin_count));
    fuzz_digest_text(run, result->summary);
    for (size_t i = 0; i < report->finding_count; i++) {
        fuzz_digest_text(run, report->findings[i]->evidence);
        for (size_t j = 0; j < report->findings[i]->channel_count; j++)
            REQUIRE(report->findings[i]->channels[j] < report->channel_count);
    }
    for (size_t i = 0; i < result->pin_count; i++) {
        const AdvsCheckPin *pin = result->pins[i];
        REQUIRE(pin->errors <= pin->compared && pin->first_error_count <= pin->errors);
        fuzz_digest_text(run, pin->carries);
        fuzz_digest_number(run, pin->errors);
    }
    const AdvsPicture *captured = result->captured;
    if (captured)
        fuzz_digest(run, captured->data[0], (size_t)(captured->stride[0] * captured->height));
}

static AdvsStatus expect_picture(Run *run, AdvsCheck *check)
{
    uint8_t pixels[HEIGHT][3 * WIDTH];
    const AdvsPicture picture = {sizeof(picture),      WIDTH, HEIGHT, "rgb24", .data = {pixels[0]},
                                 .stride = {3 * WIDTH}};
    TRY(advs_card_draw(&picture, 8, &run->error));
    return advs_check_expect_picture(check, &picture, &run->error);
}

static AdvsStatus examine(Run *run)
{
    AdvsCheck *check;
    const AdvsCheckResult *result = NULL;
    TRY(advs_check_new(&check, run->capture, run->options, &run->error));
    advs_check_keep_pictures(check);
    AdvsStatus status =
        advs_options_get(run->options, "frames") ? expect_picture(run, check) : ADVS_OK;
    while (status >= 0 && (status = advs_check_run(check, &result, &run->error)) == ADVS_AGAIN &&
           fuzz_goes_on(run, status))
        continue;
    if (result)
        digest_result(run, result);
    advs_check_free(&check);
    return status == ADVS_OK ? ADVS_END : status;
}

void fuzz_check(const Case *input)
{
    /* Searching every standard size would take seconds for each input. */
    fuzz_compare(input, strstr(input->line, "protocol=") ? "" : "size=64x16", examine);
}
