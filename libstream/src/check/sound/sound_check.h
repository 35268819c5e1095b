/* The check of sound, from a capture whose protocol is known to its outcome. */
#ifndef ADVS_CHECK_SOUND_CHECK_H
#define ADVS_CHECK_SOUND_CHECK_H

#include "check/sound/listener.h"

/* It starts as zeros. */
typedef struct SoundCheck {
    AdvsOptions *options; /* for the decoder */
    AdvsAudioDecoder *decoder;
    Listener listener;
} SoundCheck;

void advs_sound_check_release(SoundCheck *check);

/* Repeat it, with the same arguments, while it gives ADVS_AGAIN. */
AdvsStatus advs_sound_check_run(SoundCheck *check, AdvsCapture *capture, const AdvsOptions *options,
                                Tracks *tracks, Outcome *outcome, AdvsError *error);

#endif
