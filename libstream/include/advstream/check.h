/* The known-answer test: a card to show or play, and an exact verdict on a capture of it.
 *
 *     advs_check_new(&check, capture, options, &error);
 *     while ((status = advs_check_run(check, &result, &error)) == ADVS_AGAIN)
 *         push_more_if_pushing(capture);
 *     if (status == ADVS_OK)
 *         puts(result->summary);
 *     advs_check_free(&check);
 *
 * docs/check.md defines the cards. They never change, so one from any release checks.
 */
#ifndef ADVSTREAM_CHECK_H
#define ADVSTREAM_CHECK_H

#include <advstream/audio.h>
#include <advstream/probe.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Draws the card of the picture's size, from 32x8 to 8192x8192. depth is 8, 10 or 12. pix_fmt
 * is "rgb24", or "rgb48be" or "gbrp16le" with each sample's bits repeated below it. */
ADVS_API AdvsStatus advs_card_draw(const AdvsPicture *picture, int depth, AdvsError *error);

enum {
    ADVS_CARD_RATE = 48000,
    ADVS_CARD_BITS = 24,
    ADVS_CARD_FRAMES = 10 * ADVS_CARD_RATE,
    ADVS_CARD_MOST_CHANNELS = 16,
};

/* Frames of the sound card, interleaved and in the top bits. It repeats after ADVS_CARD_FRAMES. */
ADVS_API AdvsStatus advs_card_sound(int32_t *samples, int channels, size_t first, size_t frames,
                                    AdvsError *error);

typedef struct AdvsCheckPlace {
    uint64_t position; /* in the capture */
    int64_t frame;     /* counts pictures, or sample frames of sound, from the first one seen */
    int line, pixel;   /* -1 for sound */
} AdvsCheckPlace;

/* A channel that was identified: a probe, or one channel of the sound. */
typedef struct AdvsCheckPin {
    const char *channel;
    const char *carries; /* such as "R7", "Y3", "C0", "DE" or "channel 2" */
    const char *pin;     /* the chip's pin for that in this mode, such as "P35"; else NULL */
    const char *fault;   /* the kind of the finding that blames it, or NULL */
    /* Against what it should carry: bits, or samples of sound. 0 compared: it was not judged. */
    uint64_t compared, errors;
    const AdvsCheckPlace *const *first_errors;
    size_t first_error_count;
} AdvsCheckPin;

typedef struct AdvsCheckResult {
    bool passed; /* it was found, and no finding is a fault */
    bool found;  /* the picture or sound is there, and was compared */
    bool exact;  /* it passed with its values unchanged, so that nothing was allowed for */
    bool is_sound;
    const char *summary; /* such as "24 of 24 pins right, 0 errors in 22,176 bits" */
    /* The findings and the channels' names. Once found, best decodes the capture. */
    const AdvsProbeResult *report;
    const AdvsCheckPin *const *pins;
    size_t pin_count;
    uint64_t compared, errors; /* over the data pins */

    /* After advs_check_keep_pictures(), the lines that were captured, as rgb24; else NULL. Each is
     * the first copy of that line with an error, or failing that the first. */
    const AdvsPicture *expected, *captured, *difference;
} AdvsCheckResult;

typedef struct AdvsCheck AdvsCheck;

/* Takes the options of the decoders, and needs none; "size" is the card's. options may be NULL.
 * Nothing may have read the capture yet. */
ADVS_API AdvsStatus advs_check_new(AdvsCheck **check, AdvsCapture *capture,
                                   const AdvsOptions *options, AdvsError *error);

/* Free it before its capture. */
ADVS_API void advs_check_free(AdvsCheck **check);

/* Before the first run: what to expect in place of the card. It is copied. Sound is PCM. */
ADVS_API AdvsStatus advs_check_expect_picture(AdvsCheck *check, const AdvsPicture *picture,
                                              AdvsError *error);
ADVS_API AdvsStatus advs_check_expect_sound(AdvsCheck *check, const AdvsAudioInput *sound,
                                            AdvsError *error);

/* Before the first run: asks for the result's pictures. */
ADVS_API void advs_check_keep_pictures(AdvsCheck *check);

/* Reads the whole capture. ADVS_OK gives the result, which lasts as long as the check. A capture
 * that does not match is no failure. A failure is final. */
ADVS_API AdvsStatus advs_check_run(AdvsCheck *check, const AdvsCheckResult **result,
                                   AdvsError *error);

#ifdef __cplusplus
}
#endif

#endif
