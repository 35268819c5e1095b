/* How the audio port is set up, and which pins carry what. Shared by decoder and encoder. */
#ifndef ADVS_AUDIO_PORT_H
#define ADVS_AUDIO_PORT_H

#include <advstream/audio.h>

#include "audio/formats/speakers.h"
#include "capture/bus.h"
#include "chip/registers/source.h"

enum {
    STEREO_LINES = 4, /* that I2S and S/PDIF can use */
    HBR_CHANNELS = 2 * STEREO_LINES,
    USUAL_TDM_SLOTS = 8, /* what the ADV7612 sends */
    MIN_SLOT_BITS = 8,
    MAX_SLOT_BITS = 256,
};

typedef struct Port {
    Protocol protocol;
    int bits, slots, channels; /* 0 when not given */
    int delay;                 /* -1 when not given */
    int rotation;
    bool reversed;
    int allocation;        /* of channels to speakers; 0 when not known */
    const char *off_field; /* a setting that keeps sound off the pins, or NULL */
    bool hbr, hdmi_order, pcm;
    double rate; /* 0 when not given */
} Port;

/* The protocol is the option, else that of the chip's settings, else the fallback. Settings that
 * show DST give ADVS_ERR_INPUT. */
AdvsStatus advs_port_load(Port *port, const AdvsOptions *options, Protocol fallback,
                          AdvsError *error);

static inline bool advs_port_has_lrclk(const Port *port)
{
    return port->protocol != PROTOCOL_SPDIF && port->protocol != PROTOCOL_DSD;
}

static inline bool advs_port_is_iec60958(const Port *port)
{
    return port->protocol == PROTOCOL_SPDIF || port->protocol == PROTOCOL_AES3;
}

int advs_port_delay(const Port *port);
int advs_port_max_lines(const Port *port);

/* The AP pin of a line, after MAP_ROT and MAP_INV. */
Signal advs_port_pin(const Port *port, int line);

/* Asks for the port's signals, with the first lines of its pins in a file that has no names. */
void advs_port_request(const Port *port, int lines, BusRequest *request);

/* What is wired for a line, by role or by pin; SIGNAL_NONE if nothing is. */
Signal advs_port_line_signal(const Port *port, const Wiring *wiring, int line);
Signal advs_port_lrclk(const Wiring *wiring);

/* The speakers for that many of the port's channels. */
Speakers advs_port_speakers(const Port *port, int channels);

#endif
