/* The library's audio formats in GStreamer's terms. */
#ifndef GST_ADV_AUDIO_CAPS_H
#define GST_ADV_AUDIO_CAPS_H

#include <advstream/audio.h>
#include <gst/audio/audio.h>

/* Everything that advaudiodec can give. */
GstCaps *audio_caps_new(void);

/* The caps that this sound can leave with, the native ones first. */
GstCaps *audio_caps_of(const AdvsAudioFormat *format);

#endif
