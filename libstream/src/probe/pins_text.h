/* Builds the text of the option "pins". */
#ifndef ADVS_PROBE_PINS_TEXT_H
#define ADVS_PROBE_PINS_TEXT_H

#include "probe/scene.h"

typedef struct PinsText {
    const Scene *scene;
    const Hookup *hookup;
    bool by_bit; /* for a trial on traced words, instead of the capture */
    const char *text;
    int highest_number;
} PinsText;

/* Adds LEFT= and the channels of these signals, which are all wired. */
void advs_pins_text_add(PinsText *pins, const char *left, const Signal *signals, int count);

/* Adds each signal from first to last that known, which may be NULL, has differently. One that only
 * known has becomes "none". */
void advs_pins_text_add_signals(PinsText *pins, Signal first, Signal last, const Hookup *known);

/* Sets "pins", after or instead of the user's, and "word-bytes" if it is needed. */
void advs_pins_text_apply(const PinsText *pins, AdvsOptions *options, bool replace);

#endif
