/* The InfoFrames and audio that a simulated source sends. */
#include <string.h>

#include "control/simulator/part.h"

typedef enum Sound { PCM, SILENT, COMPRESSED, DSD, HBR } Sound;

enum { LONGEST_BODY = 28, SD_LINES = 576 };

typedef struct InfoFrame {
    uint8_t version, length;
    uint8_t body[LONGEST_BODY]; /* the first byte is left for the checksum */
} InfoFrame;

/* In the order of the choices of "rate". */
static const struct {
    int hertz, n, status_code;
} rates[] = {{48000, 6144, 2},   {32000, 4096, 3},    {44100, 6272, 0},   {88200, 12544, 8},
             {96000, 12288, 10}, {176400, 25088, 12}, {192000, 24576, 14}};

static void store(AdvsSimulator *part, Packet packet, FieldId present, FieldId fresh,
                  InfoFrame *frame)
{
    uint8_t *header = &part->image.at[MAP_INFOFRAME][advs_packet_header(packet)];
    uint8_t *body = &part->image.at[MAP_INFOFRAME][advs_packet_body(packet)];
    if (frame) {
        frame->body[0] = -(header[0] + frame->version + frame->length);
        for (int i = 1; i <= frame->length; i++)
            frame->body[0] -= frame->body[i];
        if (!advs_part_get(part, present) || memcmp(body, frame->body, frame->length + 1) != 0)
            advs_part_flag(part, fresh, true);
        header[1] = frame->version;
        header[2] = frame->length;
        memcpy(body, frame->body, frame->length + 1);
    }
    advs_part_flag(part, present, frame);
}

/* HDMI 1.4 names the slower 2160p timings in its vendor InfoFrame. */
static int hdmi_vic(const Timing *timing)
{
    return timing->vic == 98 ? 4 : timing->vic >= 93 && timing->vic <= 95 ? 96 - timing->vic : 0;
}

static void receive_video(AdvsSimulator *part, const Request *source)
{
    InfoFrame avi = {2, 13}, vendor = {1, 5, {0, 0x03, 0x0C, 0x00, 0x20}};
    InfoFrame product = {1, 25, "?advctl\0\0simulated source\x09"};
    int colorspace = 0;
    if (source) {
        const Timing *timing = source->timing;
        const bool rgb = source->number[KEY_SENDS] == ENCODING_RGB, hd = timing->height > SD_LINES;
        const bool limited = source->number[KEY_RANGE];
        avi.body[1] = source->number[KEY_SENDS] << 5;
        avi.body[2] = (rgb ? 0 : 1 + hd) << 6 | (timing->vic ? 1 + hd : 0) << 4 | 8;
        avi.body[3] = (rgb ? 2 - limited : 0) << 2;
        avi.body[4] = hdmi_vic(timing) ? 0 : timing->vic;
        avi.body[5] = advs_source_repetition(source) - 1;
        vendor.body[5] = hdmi_vic(timing);
        colorspace = rgb ? !limited : 2 + hd;
    }
    const bool damaged = source && source->number[KEY_FAULT] == BAD_AVI;
    const bool muted = source && source->number[KEY_FAULT] == AV_MUTE;
    if (damaged)
        advs_part_flag(part, F_AVI_INF_CKS_ERR_RAW, true);
    store(part, PACKET_AVI, F_AVI_INFO_RAW, F_NEW_AVI_INFO_RAW, source && !damaged ? &avi : NULL);
    store(part, PACKET_SPD, F_SPD_INFO_RAW, F_NEW_SPD_INFO_RAW, source ? &product : NULL);
    store(part, PACKET_VENDOR, F_VS_INFO_RAW, F_NEW_VS_INFO_RAW, vendor.body[5] ? &vendor : NULL);
    advs_part_set(part, F_HDMI_COLORSPACE, damaged ? 0 : colorspace);
    advs_part_set(part, F_AV_MUTE, muted);
    advs_part_flag(part, F_AV_MUTE_RAW, muted);
}

static void receive_audio_clock(AdvsSimulator *part, Sound sound, int rate, int tmds_khz)
{
    const int n = rates[rate].n;
    if (n != advs_part_get(part, F_N))
        advs_part_flag(part, F_CHANGE_N_RAW, true);
    const int status_code = sound == HBR ? 9 : rates[rate].status_code;
    if (status_code != advs_part_get(part, F_CS_DATA_27_24))
        advs_part_flag(part, F_NEW_SAMP_RT_RAW, true);
    advs_part_set(part, F_N, n);
    advs_part_set(part, F_CTS, (int)(tmds_khz * INT64_C(1000) * n / 128 / rates[rate].hertz));
    advs_part_set(part, F_CS_DATA_27_24, status_code);
    advs_part_set(part, F_CS_DATA_1, sound != PCM);
    advs_part_set(part, F_CS_DATA_2, 1);
    advs_part_set(part, F_CS_DATA_32, sound == PCM);
    advs_part_set(part, F_CS_DATA_35_33, sound == PCM ? 5 : 1);
}

static void receive_audio(AdvsSimulator *part, const Request *source, int tmds_khz)
{
    static const uint8_t speakers[] = {0x00, 0x01, 0x03, 0x07, 0x0B, 0x0F, 0x13};
    const Sound sound = source ? (Sound)source->number[KEY_SOUND] : SILENT;
    const int channels = source ? advs_request_value(source, KEY_CHANNELS, 2) : 2;
    const bool sounding = sound != SILENT, multichannel = sound == PCM && channels > 2;
    InfoFrame frame = {1, 10, {0, channels - 1, 0, 0, speakers[channels - 2]}};
    store(part, PACKET_AUDIO, F_AUDIO_INFO_RAW, F_NEW_AUDIO_INFO_RAW, sounding ? &frame : NULL);
    advs_part_set(part, F_AUDIO_SAMPLE_PCKT_DET, sound == PCM || sound == COMPRESSED);
    advs_part_set(part, F_DSD_PACKET_DET, sound == DSD);
    advs_part_set(part, F_HBR_AUDIO_PCKT_DET, sound == HBR);
    advs_part_set(part, F_AUDIO_PLL_LOCKED, sounding);
    advs_part_set(part, F_AUDIO_CHANNEL_MODE, multichannel);
    advs_part_flag(part, F_AUDIO_CH_MD_RAW, multichannel);
    advs_part_flag(part, F_AUDIO_C_PCKT_RAW, sounding);
    advs_part_flag(part, F_CS_DATA_VALID_RAW, sounding && sound != DSD);
    advs_part_flag(part, F_INTERNAL_MUTE_RAW,
                   (sound == COMPRESSED || sound == HBR) &&
                       advs_part_get(part, F_MT_MSK_COMPRS_AUD));
    if (sounding)
        receive_audio_clock(part, sound,
                            sound == HBR ? (int)ARRAY_SIZE(rates) - 1 : source->number[KEY_RATE],
                            tmds_khz);
}

void advs_part_receive_packets(AdvsSimulator *part, const Request *source, int tmds_khz)
{
    receive_video(part, source);
    receive_audio(part, source, tmds_khz);
}
