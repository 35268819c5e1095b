/* Finding out what a capture holds, how it is wired and what is wrong with it.
 *
 * A probe reads the start of a capture that nothing has read yet, and leaves it rewound:
 *
 *     advs_probe_new(&probe, capture, options, ADVS_PROBE_VIDEO, &error);
 *     while ((status = advs_probe_run(probe, &result, &error)) == ADVS_AGAIN)
 *         push_more_if_pushing(capture);
 *     if (status == ADVS_OK && result->best)
 *         advs_video_decoder_new(&decoder, capture, result->best->options, &error);
 *     advs_probe_free(&probe);
 *
 * Bytes that were pushed to the probe are kept for the decoder; do not push them again.
 */
#ifndef ADVSTREAM_PROBE_H
#define ADVSTREAM_PROBE_H

#include <advstream/capture.h>
#include <advstream/color.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What to look for. With one kind of signal alone, options that already say enough are taken as
 * they are. If they give the mode or protocol and the data pins, the probe looks for the clock and
 * the syncs only in a file, or in bytes that have been pushed before it first runs. */
enum {
    ADVS_PROBE_VIDEO = 1 << 0,
    ADVS_PROBE_AUDIO = 1 << 1,
    ADVS_PROBE_I2C = 1 << 2,
    ADVS_PROBE_DIAGNOSE = 1 << 3, /* always look, and fill in pictures, sound and traces too */
    ADVS_PROBE_CEC = 1 << 4,
    ADVS_PROBE_ALL = (1 << 5) - 1,
};

typedef struct AdvsProbeChannel {
    const char *name;
    const char *role; /* such as "LLC", "P23" or "SDA"; NULL when it has none */
    bool examined;    /* closely, as in a wide file only some are; the rest is for those */
    uint64_t edges;
    double high;   /* the part of the time that it is 1 */
    double margin; /* from its changes to the nearest clock edge in use, in words; else -1 */
    /* Its level across a few lines or frames, and across a few clocks: one character a step, which
     * is '0', '1', or 'x' where it changes. NULL without ADVS_PROBE_DIAGNOSE. */
    const char *overview, *close_up;
} AdvsProbeChannel;

/* One component along one line, as the bus carries it. */
typedef struct AdvsWaveform {
    const char *name; /* "R", "Y", "Cb", ... */
    const uint16_t *values;
    size_t count;
    int most;      /* the highest value that its bits can hold */
    int low, high; /* the nominal range: black and white, or chroma's two ends */
} AdvsWaveform;

/* One way to decode the capture. */
typedef struct AdvsCandidate {
    const char *command;        /* "decode", "audio", "i2c" or "cec" */
    const char *description;    /* one line for people */
    const AdvsOptions *options; /* the caller's, with what was found */
    const char *const *args;    /* the same as command-line arguments, up to a NULL */
    const char *extension;      /* of a file that suits the result: "png", "wav", "ac3", ... */

    const AdvsPicture *picture; /* the first frame as rgb24, or NULL */
    const bool *damaged_rows;   /* one for each of its rows */
    const int32_t *sound;       /* the start of the loudest channel, or NULL */
    size_t sound_frames;
    int sound_rate;
    const AdvsWaveform *const *waveforms; /* of a line in the middle of the picture */
    size_t waveform_count;
} AdvsCandidate;

typedef enum AdvsSeverity {
    ADVS_FINDING_FAULT,
    ADVS_FINDING_UNKNOWN, /* the capture cannot show this, so something was assumed or skipped */
    ADVS_FINDING_NOTE,
} AdvsSeverity;

typedef struct AdvsFinding {
    const char *kind; /* a stable name such as "stuck"; see docs/diagnosis.md */
    AdvsSeverity severity;
    const char *evidence;
    const char *fix;        /* what to try; may be empty */
    const size_t *channels; /* indices into the result's channels */
    size_t channel_count;
} AdvsFinding;

typedef struct AdvsProbeResult {
    bool detected;             /* false when the options said enough; best then holds just those */
    const AdvsCandidate *best; /* the first candidate if it is clearly right, else NULL */
    const AdvsCandidate *const *candidates; /* the likeliest first */
    size_t candidate_count;
    const AdvsFinding *const *findings; /* by severity */
    size_t finding_count;
    const AdvsProbeChannel *const *channels;
    size_t channel_count;
    uint64_t examined;                     /* how far the probe looked, in positions */
    uint64_t overview_span, close_up_span; /* of the channels' traces, likewise */
    int word_bytes;                        /* found for a raw file that needed it; else 0 */
} AdvsProbeResult;

typedef struct AdvsProbe AdvsProbe;

/* Options that are set narrow the search. options may be NULL. Reads nothing yet. */
ADVS_API AdvsStatus advs_probe_new(AdvsProbe **probe, AdvsCapture *capture,
                                   const AdvsOptions *options, unsigned goals, AdvsError *error);

/* Free it before its capture. A decoder made from its result may outlive it. */
ADVS_API void advs_probe_free(AdvsProbe **probe);

/* ADVS_OK gives the result, which lasts as long as the probe. Finding nothing is no failure: the
 * result then has no candidate, and its findings say why. */
ADVS_API AdvsStatus advs_probe_run(AdvsProbe *probe, const AdvsProbeResult **result,
                                   AdvsError *error);

/* After a run with one goal, replaces *options with the best candidate's. If there are several
 * answers, or none and too few options for a decoder to try, fails with ADVS_ERR_NO_SIGNAL and
 * says so. *options may be NULL, and stays as it was unless there is a best candidate. */
ADVS_API AdvsStatus advs_probe_apply(const AdvsProbe *probe, AdvsOptions **options,
                                     AdvsError *error);

#ifdef __cplusplus
}
#endif

#endif
