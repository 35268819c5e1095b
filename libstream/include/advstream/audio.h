/* The audio port: captures to sound, and sound to captures. */
#ifndef ADVSTREAM_AUDIO_H
#define ADVSTREAM_AUDIO_H

#include <advstream/capture.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum AdvsAudioKind {
    /* Interleaved int32_t, with each sample in the top bits. */
    ADVS_AUDIO_PCM,
    /* From the decoder: whole frames of the codec. To the encoder: IEC 61937 bursts, as PCM. */
    ADVS_AUDIO_COMPRESSED,
    /* One plane of (frames + 7) / 8 bytes for each channel in turn, earliest bit lowest. */
    ADVS_AUDIO_DSD,
} AdvsAudioKind;

/* What IEC 60958 sends beside each sample. */
enum {
    ADVS_SUBFRAME_INVALID = 1 << 0, /* the validity bit */
    ADVS_SUBFRAME_USER = 1 << 1,
    ADVS_SUBFRAME_STATUS = 1 << 2,
    ADVS_SUBFRAME_BLOCK_START = 1 << 3,
    ADVS_SUBFRAME_BAD_PARITY = 1 << 4,
};

typedef struct AdvsAudioFormat {
    AdvsAudioKind kind;
    /* "pcm", "dsd", or FFmpeg's name: "ac3", "eac3", "dts", "truehd", "mp1", "mp2", "mp3", "aac" */
    const char *codec;
    int rate;              /* sample frames a second; of the carrier for compressed audio */
    int channels;          /* of the carrier for compressed audio, so 8 for HBR and otherwise 2 */
    int bits;              /* that count in each sample */
    uint32_t channel_mask; /* the channels' speakers, as in a WAV file; 0 when they have none */
    int coded_rate, coded_channels; /* of the sound within TrueHD; otherwise 0 */
} AdvsAudioFormat;

/* time is never negative. When the capture has no rate, it is worked out from the option "rate" and
 * the length of the first frames. */
typedef struct AdvsAudioPacket {
    const AdvsAudioFormat *format;
    const void *data;
    size_t size;              /* in bytes */
    size_t frames;            /* how long it lasts, at the format's rate */
    int64_t index;            /* of its first sample frame; counts on through changes of format */
    uint64_t position;        /* of that frame in the capture */
    double time;              /* of that frame, in seconds from the capture's start */
    const uint8_t *subframes; /* for PCM from IEC 60958, ADVS_SUBFRAME_* a sample; else NULL */
    bool new_format;          /* the first packet, or the format has changed */
    bool damaged; /* some of it is silence in place of lost data, or not to be trusted */
} AdvsAudioPacket;

/* What the decoder has seen so far, which runs ahead of its packets. */
typedef struct AdvsAudioInfo {
    const char *protocol;
    int lines;            /* data lines in use */
    int slot_bits;        /* bit clocks a sample; 0 for spdif and dsd */
    double measured_rate; /* frames, or DSD bits, a second on each line; 0 without a sample rate */
    uint64_t lost_frames; /* replaced by silence */
    uint64_t parity_errors, invalid_samples, user_bits_set; /* IEC 60958 */
    uint64_t bursts, null_bursts, pause_bursts;             /* IEC 61937 */
    uint64_t muted_frames;  /* zeros after the chip's ramp, or DSD bits of the mute pattern */
    bool has_speakers;      /* options or settings say which speaker each channel is for */
    uint64_t status_blocks; /* IEC 60958 blocks that have begun on the first line */
    const char *codec;      /* of the latest IEC 61937 burst, even one that is cut; or NULL */
} AdvsAudioInfo;

typedef struct AdvsAudioDecoder AdvsAudioDecoder;

/* Needs the option "protocol", or chip settings that give it. Reads nothing yet. */
ADVS_API AdvsStatus advs_audio_decoder_new(AdvsAudioDecoder **decoder, AdvsCapture *capture,
                                           const AdvsOptions *options, AdvsError *error);
ADVS_API void advs_audio_decoder_free(AdvsAudioDecoder **decoder);

/* ADVS_OK gives a packet, which lasts until the next call. IEC 61937 is unwrapped unless the option
 * "pcm" is set; DSD becomes PCM with the option "decimate". A capture with no sound at all ends in
 * ADVS_ERR_NO_SIGNAL instead of ADVS_END. One that has sound but no sample rate, with no option
 * "rate", gives ADVS_ERR_OPTION. A failure is final. */
ADVS_API AdvsStatus advs_audio_decoder_read(AdvsAudioDecoder *decoder,
                                            const AdvsAudioPacket **packet, AdvsError *error);

/* Lasts as long as the decoder and follows its progress. */
ADVS_API const AdvsAudioInfo *advs_audio_decoder_info(const AdvsAudioDecoder *decoder);

/* Lists the first channel's latest IEC 60958 status, under names such as "sample_rate"; see
 * docs/audio.md. NULL past the last item, and until status has been seen. An item lasts until the
 * next read. */
ADVS_API const AdvsItem *advs_audio_decoder_channel_status(const AdvsAudioDecoder *decoder,
                                                           size_t index);

/* Sound for the encoder. All but data and frames stay the same from one write to the next. */
typedef struct AdvsAudioInput {
    size_t struct_size;
    AdvsAudioKind kind;
    int rate, channels, bits;
    const void *data;
    size_t frames;
} AdvsAudioInput;

typedef struct AdvsAudioEncoder AdvsAudioEncoder;

/* With no protocol set, DSD is sent as "dsd" and the rest as "i2s". Free it before its writer. */
ADVS_API AdvsStatus advs_audio_encoder_new(AdvsAudioEncoder **encoder, AdvsWriter *writer,
                                           const AdvsOptions *options, AdvsError *error);
ADVS_API void advs_audio_encoder_free(AdvsAudioEncoder **encoder);

/* PCM for the protocol "dsd" is modulated. */
ADVS_API AdvsStatus advs_audio_encoder_write(AdvsAudioEncoder *encoder, const AdvsAudioInput *input,
                                             AdvsError *error);

/* Closes the last frame. advs_writer_finish() follows. */
ADVS_API AdvsStatus advs_audio_encoder_finish(AdvsAudioEncoder *encoder, AdvsError *error);

#ifdef __cplusplus
}
#endif

#endif
