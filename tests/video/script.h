/* Plays a script of lines through geometry and the timeline, and writes down what they make of it.
 *
 * A script is words with spaces between them. Lines start 40 words wide and 64 apart.
 *
 *     12        twelve lines              -3        the time of three lines passes
 *     =25       a line of 25 words        +7, <7    seven words are added, or lost
 *     [9, ]9    a line of 9 words, cut at its start or its end
 *     w40, p64  a new width, or period    #21       lines are numbered from here on
 *     |         vertical sync             |1, |2    the same, before a first or second field
 *     v         VS rises here             f1, f2    the field, with no sync
 *     gap       a gap in the capture      idle      DE has been idle since the capture's start
 *     nosav     the next line lacks a code          early2    VS shows the last 2 lines to be
 * blanking clock3    a word takes 3 positions  stall9    the clock stops for 9 positions hz1e6
 * positions a second        de, hv    the kind of sync, where it matters size=40x12 and so on: an
 * option     (...)3    three times over; these do not nest
 *
 * The outcome has a word for each picture and each event, with *N for N alike. A picture is its
 * size and scan; then, unless they are as expected, its lines' rows with x for none; then ! if it
 * is damaged, ? if partial and ~ if its lines were drawn ahead in vain. An event is its kind and
 * row. After the word "timed", a picture is its rate and play time instead, with / if it is
 * discontinuous, and an event has its message.
 */
#ifndef TESTS_VIDEO_SCRIPT_H
#define TESTS_VIDEO_SCRIPT_H

#include <stddef.h>

typedef struct Outcome {
    char text[1 << 15];
    size_t lines_predicted;
    size_t lines_before_first_picture;
} Outcome;

void play_script(const char *script, Outcome *outcome);

#endif
