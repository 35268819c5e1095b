/* Chooses what was done to the values, and the mode, from many lines. */
#ifndef ADVS_CHECK_FIT_H
#define ADVS_CHECK_FIT_H

#include "check/picture/locate.h"

/* The conversion, among the modes whose lines have as many words. A few lines are enough. */
void advs_fit_conversion(Model *model, Evidence *evidence, const Given *given);

/* The strictest look with that conversion which leaves only faults of pins, and the mode that
 * suits the channels and their names. It leaves the evidence expecting that model. */
void advs_fit_look_and_mode(Model *model, Evidence *evidence, const Given *given, const Tap *tap);

#endif
