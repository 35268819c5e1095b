#include "audio/caps.h"

#include <string.h>

#define PCM_CAPS(formats) "audio/x-raw, layout=interleaved, format={" formats "}"

/* A parser adds the stream's rate and channels. TrueHD has none, so the library finds those. */
static const struct {
    const char *codec, *caps;
} streams[] = {
    {"ac3", "audio/x-ac3"},
    {"eac3", "audio/x-eac3"},
    {"dts", "audio/x-dts"},
    {"truehd", "audio/x-true-hd"},
    {"mp1", "audio/mpeg, mpegversion=1, layer=1"},
    {"mp2", "audio/mpeg, mpegversion=1, layer=2"},
    {"mp3", "audio/mpeg, mpegversion=1, layer=3"},
    {"aac", "audio/mpeg, mpegversion=4, stream-format=adts"},
};

/* Formats that hold every bit, narrowest first; then the others, widest first. */
static GstCaps *pcm_caps_new(int bits)
{
    return gst_caps_from_string(bits <= 16   ? PCM_CAPS("S16LE, S24LE, S32LE, S24_32LE")
                                : bits <= 24 ? PCM_CAPS("S24LE, S32LE, S24_32LE, S16LE")
                                             : PCM_CAPS("S32LE, S24LE, S24_32LE, S16LE"));
}

GstCaps *audio_caps_new(void)
{
    GstCaps *caps = pcm_caps_new(32);
    gst_caps_set_simple(caps, "rate", GST_TYPE_INT_RANGE, 1, G_MAXINT, "channels",
                        GST_TYPE_INT_RANGE, 1, G_MAXINT, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(streams); i++)
        gst_caps_append(caps, gst_caps_from_string(streams[i].caps));
    return caps;
}

/* The order is a WAV file's, but GStreamer has a second LFE before the side speakers. */
static guint64 channel_mask_of(uint32_t wav_mask)
{
    const guint64 below = (1U << GST_AUDIO_CHANNEL_POSITION_LFE2) - 1;
    return (wav_mask & below) | (wav_mask & ~below) << 1;
}

GstCaps *audio_caps_of(const AdvsAudioFormat *format)
{
    for (size_t i = 0; i < G_N_ELEMENTS(streams); i++) {
        if (strcmp(format->codec, streams[i].codec) != 0)
            continue;
        GstCaps *caps = gst_caps_from_string(streams[i].caps);
        if (format->coded_rate && format->coded_channels)
            gst_caps_set_simple(caps, "rate", G_TYPE_INT, format->coded_rate, "channels",
                                G_TYPE_INT, format->coded_channels, NULL);
        return caps;
    }
    if (format->kind != ADVS_AUDIO_PCM)
        return gst_caps_new_empty();
    GstCaps *caps = pcm_caps_new(format->bits);
    gst_caps_set_simple(caps, "rate", G_TYPE_INT, format->rate, "channels", G_TYPE_INT,
                        format->channels, NULL);
    if (format->channels > 2 || (format->channels == 2 && format->channel_mask))
        gst_caps_set_simple(caps, "channel-mask", GST_TYPE_BITMASK,
                            channel_mask_of(format->channel_mask), NULL);
    return caps;
}
