#include "audio/context.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

/* Crystals and analyzers are far more exact than this, and standard rates are 8% apart or more. */
static const double RATE_TOLERANCE = 0.01;
enum { HIGHEST_STANDARD_RATE = 100000000, HIGHEST_RATE = 1000000000 };

static double snap_rate(double rate)
{
    static const int families[] = {8000, 11025, 12000};
    for (size_t i = 0; i < ARRAY_SIZE(families); i++) {
        for (int standard = families[i]; standard < HIGHEST_STANDARD_RATE; standard *= 2) {
            if (fabs(rate - standard) <= RATE_TOLERANCE * standard)
                return standard;
        }
    }
    return rate;
}

AdvsStatus advs_audio_rate(AudioContext *context, double period, int *rate, AdvsError *error)
{
    const double given = context->port.rate, position_rate = context->capture->position_rate;
    if (!given && position_rate <= 0)
        return FAIL(error, ADVS_ERR_OPTION,
                    "the capture has %s audio but no sample rate; give the analyzer's with "
                    "`sample-rate` or the sound's with `rate`",
                    context->info.protocol);
    if (!context->first_period)
        context->first_period = period;
    const double change = context->first_period / period;
    double hertz = snap_rate(given ? given * change : position_rate / period);
    if (given && (!context->clocked || fabs(change - 1) < RATE_TOLERANCE))
        hertz = given;
    if (hertz < 1 || hertz > HIGHEST_RATE)
        return FAIL(error, ADVS_ERR_INPUT,
                    "the sound's rate comes out at %.0f Hz; check `sample-rate`, or give `rate`",
                    hertz);
    *rate = (int)lround(hertz);
    return ADVS_OK;
}

double advs_audio_time(const AudioContext *context, uint64_t position)
{
    const double rate = context->capture->position_rate;
    return (double)position / (rate > 0 ? rate : context->port.rate * context->first_period);
}

void advs_audio_note_period(AudioContext *context, double period)
{
    context->info.measured_rate = context->capture->position_rate / period;
}

Speakers advs_audio_speakers(const AudioContext *context, int channels)
{
    if (!context->skips_lines)
        return advs_port_speakers(&context->port, channels);
    Speakers speakers = advs_speakers_in_order(channels);
    speakers.mask = channels > 2 ? 0 : speakers.mask;
    return speakers;
}

bool advs_audio_hold_stray(AudioContext *context, const AdvsEvent *event)
{
    StrayPulses *strays = &context->strays;
    if (strcmp(event->kind, ADVS_EVENT_CLOCK_GLITCH) != 0)
        return false;
    if (strays->added - strays->taken < ARRAY_SIZE(strays->positions))
        strays->positions[strays->added++ % ARRAY_SIZE(strays->positions)] = event->position;
    return true;
}

static int describe_lane(const Lane *lane, char *text, size_t size)
{
    char name[32] = "LRCLK";
    if (lane->signal >= SIGNAL_LINE0)
        snprintf(name, sizeof(name), "data line %d", lane->signal - SIGNAL_LINE0 + 1);
    else if (lane->signal >= SIGNAL_AP0)
        snprintf(name, sizeof(name), "AP%d", lane->signal - SIGNAL_AP0);
    if (!lane->changes)
        return snprintf(text, size, ", %s stays %s", name, lane->level ? "high" : "low");
    if (lane->changes >= MANY_CHANGES)
        return snprintf(text, size, ", %s changes %d times or more", name, MANY_CHANGES);
    return snprintf(text, size, ", %s changes %" PRIu64 " time%s", name, lane->changes,
                    lane->changes == 1 ? "" : "s");
}

AdvsStatus advs_audio_no_signal(const AudioContext *context, AdvsError *error)
{
    const Lanes *lanes = &context->lanes;
    const bool spdif = context->port.protocol == PROTOCOL_SPDIF;
    if (!context->capture->position)
        return FAIL(error, ADVS_ERR_NO_SIGNAL, "the capture has no samples; record it again");
    char pins[64 * (MAX_LANES + 2)];
    int length;
    if (spdif)
        length = snprintf(pins, sizeof(pins), "the capture is %" PRIu64 " steps long",
                          context->capture->position);
    else if (context->clocked)
        length = snprintf(pins, sizeof(pins), "SCLK has %" PRIu64 " cycles", lanes->total);
    else
        length = snprintf(pins, sizeof(pins),
                          "SCLK is not wired, so each of %" PRIu64 " samples counts as a clock",
                          lanes->total);
    for (int lane = 0; lanes->total && lane < lanes->lane_count; lane++)
        length += describe_lane(&lanes->lane[lane], pins + length, sizeof(pins) - (size_t)length);
    return FAIL(
        error, ADVS_ERR_NO_SIGNAL, "no %s audio found: %s; %s", context->info.protocol, pins,
        context->hint[0] ? context->hint : "check `protocol` and `pins`, or run 'advstream probe'");
}
