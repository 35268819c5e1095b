/* What the registers say about the incoming signal. */
#ifndef ADVS_CONTROL_STATUS_INPUT_H
#define ADVS_CONTROL_STATUS_INPUT_H

#include "chip/registers/source.h"
#include "control/setup/setup.h"

/* The fields that each HDMI port has its own of. */
typedef struct PortFields {
    char letter;
    FieldId five_volts, edid_asked, edid_served, hot_plug, hot_plug_value, hot_plug_floating;
    FieldId unterminated, background, clock, lock, lock_changed, encrypted, hdcp_begun;
} PortFields;

const PortFields *advs_port_fields(int port);

typedef struct Input {
    const PortFields *port;
    bool locked;
    bool valid; /* the rest is set only if so */
    Encoding encoding;
    int depth;
    int repetition; /* the part keeps one of this many pixels */
    Timing timing;  /* as measured, in picture pixels, with no name */
    int h_total, v_total;
    double tmds_mhz, pixel_mhz, frame_rate; /* 0 when unknown */
    bool clock_measured;                    /* if not, they are those of the standard timing */
    const Timing *standard;                 /* NULL for none */
    char name[64];
} Input;

typedef struct Snapshot {
    Chip chip;
    RegisterImage image;
    Input input;
    const PixelMode *mode; /* NULL for a reserved code */
    bool background_measured;
} Snapshot;

static inline bool advs_snapshot_is_2x(const Snapshot *snapshot)
{
    return snapshot->mode && (snapshot->mode->flags & MODE_2X);
}

/* The link's clock as the part measures it. */
static inline int advs_measured_tmds_khz(const RegisterImage *image)
{
    return advs_value(image, F_TMDSFREQ) * 1000 + advs_value(image, F_TMDSFREQ_FRAC) * 1000 / 128;
}

/* With everything, also all that a status needs; without, only what input and mode do. */
AdvsStatus advs_snapshot_take(Snapshot *snapshot, AdvsDevice *device, bool everything,
                              AdvsError *error);

/* Has the part measure its other port, and adds the result to a snapshot of everything. */
AdvsStatus advs_snapshot_background(Snapshot *snapshot, AdvsDevice *device, AdvsError *error);

/* The kind of audio packets that arrive, or NULL. */
const char *advs_audio_packets(const Snapshot *snapshot);

/* From N and CTS; 0 when unknown. */
int advs_source_audio_rate(const Snapshot *snapshot);

/* Whether video goes round the colour processing. */
bool advs_bypasses_cp(const Snapshot *snapshot);

/* What the pixel bus carries, as the option "colorspace" names it; NULL under a custom matrix. */
const char *advs_bus_colorspace(const Snapshot *snapshot);

/* Where a packet lands in the InfoFrame map. Its bit in PACKET_FLAGS is its index. */
typedef enum Packet {
    PACKET_AVI,
    PACKET_AUDIO,
    PACKET_SPD,
    PACKET_MPEG,
    PACKET_VENDOR,
    PACKET_ACP,
    PACKET_ISRC1,
    PACKET_ISRC2,
    PACKET_GAMUT, /* flagged by GAMUT_MDATA_RAW instead */
    PACKET_COUNT,
} Packet;

enum { PACKET_FLAGS = 0x60 };

/* The values of INTRQ2_MUX_SEL. */
enum { INT2_ON_MCLK = 1, INT2_ON_SCLK, INT2_ON_HPA_A };

static inline int advs_packet_header(Packet packet)
{
    return 0xE0 + 3 * (int)packet;
}

static inline int advs_packet_body(Packet packet)
{
    return (uint8_t[]){0x00, 0x1C, 0x2A, 0x46, 0x54, 0x70, 0x8C, 0xA8, 0xC4}[packet];
}

/* The parts of a status. */
void advs_report_steps(const Report *report, const Snapshot *snapshot);
void advs_report_warnings(const Report *report, const Snapshot *snapshot);
void advs_report_input(const Report *report, const Snapshot *snapshot);
void advs_report_background(const Report *report, const Snapshot *snapshot);
void advs_report_packets(const Report *report, const Snapshot *snapshot);
void advs_report_audio(const Report *report, const Snapshot *snapshot);
void advs_report_hdcp(const Report *report, const Snapshot *snapshot);
void advs_report_cec(const Report *report, const Snapshot *snapshot);
void advs_report_color(const Report *report, const Snapshot *snapshot);
void advs_report_output(const Report *report, const Snapshot *snapshot);
void advs_report_decode(const Report *report, const Snapshot *snapshot);

#endif
