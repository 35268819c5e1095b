#include "probe/request.h"

#include "audio/port.h"
#include "base/options.h"
#include "video/setup.h"

AdvsStatus advs_read_request(Request *request, unsigned goals, const AdvsOptions *options,
                             AdvsError *error)
{
    VideoSetup setup;
    Port port;
    WiringRequest *wiring = &request->bus.wiring;
    unsigned goal = 0;
    TRY(advs_settings_load(&setup.settings, options, error));
    if ((goals & ADVS_PROBE_VIDEO) && (advs_option_text(options, OPT_MODE) ||
                                       advs_setting(&setup.settings, "OP_FORMAT_SEL", -1) >= 0)) {
        TRY(advs_video_setup_init(&setup, options, error));
        advs_pin_map_request(&setup.map, &request->bus);
        request->has_order = advs_is_one_lane(&setup.map) && !advs_option_text(options, OPT_ORDER);
        goal = ADVS_PROBE_VIDEO;
    } else if ((goals & ADVS_PROBE_AUDIO) &&
               (advs_option_text(options, OPT_PROTOCOL) ||
                advs_setting(&setup.settings, "I2SOUTMODE", -1) >= 0)) {
        TRY(advs_port_load(&port, options, PROTOCOL_NONE, error));
        advs_port_request(&port, 1, &request->bus);
        goal = ADVS_PROBE_AUDIO;
    } else if (goals == ADVS_PROBE_I2C || goals == ADVS_PROBE_CEC) {
        wiring->raw_layout = goals == ADVS_PROBE_I2C ? (SignalList){2, {SIGNAL_SCL, SIGNAL_SDA}}
                                                     : (SignalList){1, {SIGNAL_CEC}};
        for (int i = 0; i < wiring->raw_layout.count; i++)
            wiring->wanted[wiring->raw_layout.signals[i]] = true;
        request->bus.clock = SIGNAL_NONE;
        goal = goals;
    }
    advs_complete_request(&request->bus);
    request->goal = goal == goals ? goal : 0;
    return ADVS_OK;
}

static bool mentions(const Pins *pins, Signal signal)
{
    for (const PinItem *item = pins->items; item < pins->items + pins->count; item++) {
        if (item->role == ROLE_COUNT && item->first == signal)
            return true;
    }
    return false;
}

bool advs_request_has_data(const Request *request, const Pins *pins)
{
    if (request->goal != ADVS_PROBE_VIDEO && request->goal != ADVS_PROBE_AUDIO)
        return false;
    return request->goal == ADVS_PROBE_VIDEO
               ? advs_pins_give_data(pins, SIGNAL_P0, SIGNAL_LLC - 1)
               : advs_pins_give_data(pins, SIGNAL_AP0, SIGNAL_SCL - 1);
}

bool advs_pins_settle(const Request *request, const Survey *survey)
{
    const Pins *pins = &survey->pins;
    const AdvsOptions *options = survey->options;
    if (request->goal == ADVS_PROBE_I2C)
        return mentions(pins, SIGNAL_SCL) && mentions(pins, SIGNAL_SDA);
    if (request->goal == ADVS_PROBE_CEC)
        return mentions(pins, SIGNAL_CEC);
    const Signal clock = request->bus.clock;
    if (!advs_request_has_data(request, pins) || (clock != SIGNAL_NONE && !mentions(pins, clock) &&
                                                  !advs_option_text(options, OPT_PIXEL_CLOCK)))
        return false;
    if (request->goal == ADVS_PROBE_AUDIO)
        return !request->bus.wiring.wanted[SIGNAL_LRCLK] || mentions(pins, SIGNAL_LRCLK);
    const SyncKind sync = (SyncKind)advs_option_int(options, OPT_SYNC, SYNC_AUTO);
    return sync == SYNC_AV || sync == SYNC_NONE ||
           (mentions(pins, SIGNAL_VS) && (mentions(pins, SIGNAL_DE) || mentions(pins, SIGNAL_HS)));
}

/* Whether the file has a channel that is neither wired nor named as another of the chip's pins. */
static bool has_strangers(const Survey *survey, const Connections *wired)
{
    const Channels *channels = &survey->channels;
    if (channels->count > MAX_SELECTED)
        return true;
    for (const Channel *channel = channels->list; channel < channels->list + channels->count;
         channel++) {
        bool is_known = advs_is_pin_name(channel);
        for (Signal signal = 0; signal < SIGNAL_COUNT; signal++)
            is_known |= wired->channel[signal] >= 0 &&
                        advs_is_alias(channel, &channels->list[wired->channel[signal]]);
        if (!is_known)
            return true;
    }
    return false;
}

Need advs_find_need(const Request *request, const Survey *survey)
{
    Connections wired;
    const WiringRequest *wiring = &request->bus.wiring;
    if (!request->goal)
        return NEED_SEARCH;
    /* If the user's wiring fails, the decoder has the better message. */
    if (advs_connect(&wired, &survey->pins, &survey->channels, wiring, NULL) != ADVS_OK)
        return advs_request_has_data(request, &survey->pins) ? NEED_NOTHING : NEED_SEARCH;
    if (!wiring->roles[ROLE_DATA].count) {
        for (int i = 0; i < wiring->raw_layout.count; i++) {
            if (wired.channel[wiring->raw_layout.signals[i]] < 0)
                return NEED_SEARCH;
        }
        return NEED_NOTHING;
    }
    /* A raw file means what its options say: with no clock wired, each sample is a word. */
    if (survey->channels.unnamed)
        return NEED_NOTHING;
    const bool lacks_order =
        request->has_order && (wired.channel[SIGNAL_DE] >= 0 || wired.channel[SIGNAL_HS] >= 0);
    const bool lacks_clock =
        request->bus.clock == SIGNAL_LLC && wired.channel[SIGNAL_LLC] < 0 && survey->on_chip;
    return lacks_order || lacks_clock || has_strangers(survey, &wired) ? NEED_REST : NEED_NOTHING;
}
