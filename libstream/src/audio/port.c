#include "audio/port.h"

#include "base/options.h"
#include "chip/settings.h"

static AdvsStatus check_options(const Port *port, AdvsError *error)
{
    const char *name = advs_protocol_name(port->protocol);
    if (port->slots && port->protocol != PROTOCOL_TDM)
        return FAIL(error, ADVS_ERR_OPTION, "`slots` is for tdm, not %s; leave it out", name);
    if (port->delay >= 0 && !advs_port_has_lrclk(port))
        return FAIL(error, ADVS_ERR_OPTION, "%s has no frame clock; leave out `delay`", name);
    if (port->hbr && (port->protocol == PROTOCOL_DSD || port->protocol == PROTOCOL_TDM))
        return FAIL(error, ADVS_ERR_OPTION,
                    "HBR is not sent as %s; use i2s, left, right, aes3 or spdif", name);
    if (port->rate && (port->rate < 1 || port->rate > 1e8))
        return FAIL(error, ADVS_ERR_OPTION, "`rate` is out of range; give one such as 48000");
    return ADVS_OK;
}

static int allocation_of(const ChipSettings *settings, const AdvsOptions *options)
{
    const int sent = settings->value.at[MAP_INFOFRAME][AUDIO_ALLOCATION_REGISTER];
    const bool applies = advs_setting(settings, "AUDIO_INFO_RAW", 1) &&
                         !advs_option_text(options, OPT_HDMI_ORDER) &&
                         advs_speakers_allocated(sent, ALLOCATED_CHANNELS).count;
    return advs_option_int(options, OPT_SPEAKERS, applies ? sent : 0);
}

static const char *find_off_field(const ChipSettings *settings)
{
    static const char *const fields[] = {"TRI_AUDIO", "MUTE_AUDIO"};
    for (size_t i = 0; i < ARRAY_SIZE(fields); i++) {
        if (advs_setting(settings, fields[i], 0))
            return fields[i];
    }
    return NULL;
}

AdvsStatus advs_port_load(Port *port, const AdvsOptions *options, Protocol fallback,
                          AdvsError *error)
{
    ChipSettings settings;
    TRY(advs_settings_load(&settings, options, error));
    if (advs_setting(&settings, "DST_AUDIO_PCKT_DET", 0) &&
        !advs_option_text(options, OPT_PROTOCOL))
        return FAIL(
            error, ADVS_ERR_INPUT,
            "the source sends DST, which is DSD with lossless compression. The part detects "
            "it but cannot unpack it, and its form on the pins is not published; make the "
            "source send DSD or PCM, by leaving DST out of the EDID");
    const Protocol set_up = advs_settings_protocol(&settings);
    const Protocol protocol = (Protocol)advs_option_int(
        options, OPT_PROTOCOL, set_up == PROTOCOL_NONE ? fallback : set_up);
    if (protocol == PROTOCOL_NONE)
        return FAIL(error, ADVS_ERR_OPTION,
                    "the audio protocol is not known; give `protocol=i2s`, left, right, tdm, aes3, "
                    "spdif or dsd");

    const bool dsd = protocol == PROTOCOL_DSD;
    *port = (Port){
        .protocol = protocol,
        .bits = advs_option_int(options, OPT_BITS, 0),
        .slots = advs_option_int(options, OPT_SLOTS, 0),
        .channels = advs_option_int(options, OPT_CHANNELS, 0),
        .delay = advs_option_int(options, OPT_DELAY, -1),
        .hbr = advs_option_text(options, OPT_HBR)
                   ? advs_option_switch(options, OPT_HBR)
                   : protocol == set_up && advs_settings_say_hbr(&settings),
        .allocation = allocation_of(&settings, options),
        .off_field = find_off_field(&settings),
        .hdmi_order = advs_option_switch(options, OPT_HDMI_ORDER),
        .pcm = advs_option_switch(options, OPT_PCM),
        .rate = advs_option_real(options, OPT_AUDIO_RATE, 0),
    };
    if (protocol != PROTOCOL_TDM) {
        port->rotation = advs_setting(&settings, dsd ? "DSD_MAP_ROT" : "I2S_SPDIF_MAP_ROT", 0);
        port->reversed = advs_setting(&settings, dsd ? "DSD_MAP_INV" : "I2S_SPDIF_MAP_INV", 0);
    }
    if (protocol == PROTOCOL_RIGHT && !port->bits) {
        port->bits = advs_setting(&settings, "I2SBITWIDTH", 24);
        if (!port->bits)
            return FAIL(error, ADVS_ERR_OPTION,
                        "I2SBITWIDTH is 0, so there are no samples; set it or give `bits`");
    }
    return check_options(port, error);
}

int advs_port_delay(const Port *port)
{
    if (port->delay >= 0)
        return port->delay;
    return port->protocol == PROTOCOL_I2S || port->protocol == PROTOCOL_TDM;
}

int advs_port_max_lines(const Port *port)
{
    if (port->protocol == PROTOCOL_TDM)
        return 1;
    return port->protocol == PROTOCOL_DSD ? AUDIO_PIN_COUNT : STEREO_LINES;
}

static Signal first_pin(const Port *port)
{
    return port->protocol == PROTOCOL_DSD ? SIGNAL_AP0 : SIGNAL_AP0 + 1;
}

Signal advs_port_pin(const Port *port, int line)
{
    const int count = advs_port_max_lines(port), pin = (line + port->rotation) % count;
    return (Signal)(first_pin(port) + (port->reversed ? count - 1 - pin : pin));
}

static void add_signal(SignalList *list, int signal)
{
    list->signals[list->count++] = (Signal)signal;
}

void advs_port_request(const Port *port, int lines, BusRequest *request)
{
    const bool spdif = port->protocol == PROTOCOL_SPDIF;
    *request = (BusRequest){.clock = spdif ? SIGNAL_NONE : SIGNAL_SCLK};
    WiringRequest *wiring = &request->wiring;
    wiring->wanted[SIGNAL_AP0] = spdif;
    if (!spdif) {
        wiring->wanted[SIGNAL_SCLK] = true;
        add_signal(&wiring->raw_layout, SIGNAL_SCLK);
    }
    if (advs_port_has_lrclk(port)) {
        wiring->wanted[SIGNAL_LRCLK] = wiring->wanted[SIGNAL_AP0 + 5] = true;
        add_signal(&wiring->raw_layout, SIGNAL_LRCLK);
    }
    for (int line = 0; line < advs_port_max_lines(port); line++) {
        wiring->wanted[first_pin(port) + line] = wiring->wanted[SIGNAL_LINE0 + line] = true;
        add_signal(&wiring->roles[ROLE_DATA], SIGNAL_LINE0 + line);
        if (line < lines || port->rotation || port->reversed)
            add_signal(&wiring->raw_layout, first_pin(port) + line);
    }
}

static Signal if_wired(const Wiring *wiring, int signal)
{
    return advs_is_wired(wiring, (Signal)signal) ? (Signal)signal : SIGNAL_NONE;
}

Signal advs_port_line_signal(const Port *port, const Wiring *wiring, int line)
{
    if (advs_is_wired(wiring, SIGNAL_LINE0))
        return if_wired(wiring, SIGNAL_LINE0 + line);
    if (port->protocol == PROTOCOL_SPDIF && advs_is_wired(wiring, SIGNAL_AP0)) {
        /* AP0 always has S/PDIF, while AP1 to AP4 usually have I2S. */
        const bool wants_more = port->hbr || port->channels > 2;
        if (!wants_more || !advs_is_wired(wiring, advs_port_pin(port, 0)))
            return line == 0 ? SIGNAL_AP0 : SIGNAL_NONE;
    }
    return if_wired(wiring, advs_port_pin(port, line));
}

Signal advs_port_lrclk(const Wiring *wiring)
{
    return advs_is_wired(wiring, SIGNAL_LRCLK) ? SIGNAL_LRCLK : if_wired(wiring, SIGNAL_AP0 + 5);
}

Speakers advs_port_speakers(const Port *port, int channels)
{
    int allocation = port->allocation;
    if (!allocation && port->hdmi_order)
        allocation = advs_usual_allocation(channels);
    return allocation && channels > 2 ? advs_speakers_allocated(allocation, channels)
                                      : advs_speakers_in_order(channels);
}
