/* Times, lost frames and rates. script.h explains the notation.
 *
 * Most frames here are 20 lines of 64 words, which at 32 kHz is 25 a second. */
#include <stdio.h>

#include "unit/unit.h"
#include "video/script.h"

#define FRAME "| -4 16 "
#define VGA "w640 p800 "
#define VGA_FRAME "| -45 480 "

static const struct {
    const char *name, *script, *outcome;
} cases[] = {
    {"a steady signal", "hz32000 (" FRAME ")3 |", "25@0.008 25@0.048 25@0.088"},
    {"with no clock, frames are counted from 0", "-500 (" FRAME ")3 |", "25?@0 25?@0.04 25?@0.08"},
    {"a given rate overrules the clock", "hz32000 fps=10 (" FRAME ")3 |",
     "10@0.008 10@0.108 10@0.208"},
    {"frames of 9 s are believed", "hz142.2222 (" FRAME ")2 |", "0.11111@1.8 0.11111@10.8"},
    {"frames of 11 s are not", "hz116 (" FRAME ")2 |", "25?@0 25?@0.04"},
    {"a standard's rate is assumed", VGA VGA_FRAME "|", "59.94?@0"},
    {"or measured, even from one frame", VGA "hz25.2e6 " VGA_FRAME "|", "60@0.001429"},
    {"a given timing's is not assumed", VGA "timing=vga " VGA_FRAME "|", "59.94@0"},
    {"nor measured on bare pixels", "w640 p640 hz1e6 sync=none timing=vga (| 480)2 |",
     "59.94@0 59.94@0.3072"},
    {"bare pixels of a size are measured", "w40 p40 hz1e4 sync=none size=40x25 (| 25)2 |",
     "10@0 10@0.1"},
    {"a timing that the signal contradicts is dropped", "timing=vga (" FRAME ")2 |",
     "25?@0 25?@0.04"},
    {"3D has the rate of one eye", "w1280 p1980 | -30 1470 |", "50?@0"},

    {"lost frames keep their time", "hz32000 (" FRAME ")2 -80 (" FRAME ")2 |",
     "25@0.008 25@0.048 (4 frames never came) /25@0.248 25@0.288"},
    {"also with no clock", "(" FRAME ")2 -20 " FRAME "|",
     "25?@0 25?@0.04 (1 frame never came) /25?@0.12"},
    {"also when the pixel clock stops", "hz32000 (" FRAME ")3 stall2560 " FRAME "|",
     "25@0.008 25@0.048 25@0.088 (2 frames never came) /25@0.208"},
    {"also right after the first", "hz32000 " FRAME "-40 (" FRAME ")2 |",
     "25@0.008 (2 frames never came) /25@0.128 25@0.168"},
    {"also between the only two of a standard", VGA VGA_FRAME "-525 " VGA_FRAME "|",
     "59.94?@0 (1 frame never came) /59.94?@0.03337"},
    {"also if the clock stops there", VGA "hz25.2e6 " VGA_FRAME "stall420000 " VGA_FRAME "|",
     "60@0.001429 (1 frame never came) /60@0.03476"},
    {"a standard with longer blanking has lost none", VGA "hz25.2e6 (-175 " VGA_FRAME ")2 |",
     "45@0.006984 45@0.02921"},
    {"a frame 0.45 periods late has lost none", "(" FRAME ")3 -9 " FRAME "|",
     "25?@0 25?@0.04 25?@0.08 25?@0.12"},
    {"one 0.55 late has", "(" FRAME ")3 -11 " FRAME "|",
     "25?@0 25?@0.04 25?@0.08 (1 frame never came) /25?@0.16"},
    {"a frame that lacks its top is not late", "(" FRAME ")3 | -17 3 " FRAME "|",
     "25?@0 25?@0.04 25?@0.08 (13 lines are missing and left black) 25?@0.12 25?@0.16"},
    {"nor one that lacks its first field", "(|1 -2 8 |2 -2 8)2 -10 |2 -2 8 |1 -2 8 |2 -2 8 |",
     "25?@0 25?@0.04 (a whole field is missing and left black) 25?@0.08 25?@0.12"},
    {"fields of different frames are not woven", "(|1 -2 8 |2 -2 8)2 |1 -2 8 -40 |2 -2 8 |",
     "25?@0 25?@0.04 (a whole field is missing and left black) 25?@0.08 (a whole field is missing "
     "and left black) (1 frame never came) /25?@0.16"},
    {"losing every other frame is no new rate", "(" FRAME ")2 (-20 " FRAME ")2 |",
     "25?@0 25?@0.04 (1 frame never came) /25?@0.12 (1 frame never came) /25?@0.2"},
    {"a gap cannot be counted", "(" FRAME ")2 -80 gap (" FRAME ")2 |",
     "25?@0 25?@0.04 /25?@0.08 25?@0.12"},
    {"nor one inside a frame", "(" FRAME ")2 | -4 8 gap 8 -80 " FRAME "|",
     "25?@0 25?@0.04 25?@0.08 /25?@0.12"},
    {"nor one in lines that are left out", "(" FRAME ")2 | -4 gap [9 -80 " FRAME "|",
     "25?@0 25?@0.04 (from here on there are no regular lines, and what there is was left out) "
     "/25?@0.08"},
    {"a signal that dies", "(" FRAME ")2 | -50",
     "25?@0 25?@0.04 (2 frames never came after the last one)"},
    {"an idle end of less than a frame", "(" FRAME ")2 | -23", "25?@0 25?@0.04"},
    {"a loss before a cut frame", "(" FRAME ")2 -40 | -4 5",
     "25?@0 25?@0.04 (2 frames never came)"},
    {"a loss before a cut line", "(" FRAME ")2 -40 | -4 ]9",
     "25?@0 25?@0.04 (2 frames never came after the last one)"},
    {"the start of a larger format is no loss", "(" FRAME ")2 w90 p200 | -1 50", "25?@0 25?@0.04"},

    {"a clock that is gated between frames", "hz64000 (stall1280 " FRAME ")3 |",
     "25@0.024 25@0.064 25@0.104"},
    {"a stall inside a frame is no new rate", "hz32000 (" FRAME ")2 | -4 3 stall300 13 " FRAME "|",
     "25@0.008 25@0.048 25@0.088 25@0.1374"},
    {"nor does it spoil the first", "hz32000 | -4 3 stall300 13 (" FRAME ")2 |",
     "25@0.008 25@0.05738 25@0.09738"},
    {"blanking of no whole lines", "hz32000 (| -3 +32 16)3 -39 | -3 +32 16 |",
     "25.641@0.007 25.641@0.046 25.641@0.085 (2 frames never came) /25.641@0.202"},
    {"such frames may never have been even", "(| -3 +32 16)2 -39 | -3 +32 16 |",
     "25?@0 25?@0.04 25?@0.08"},
    {"irregular lines have the rate of their frames", "hz1e4 (| 1 +9 1 +23 1 +60 1 +19 1 +5 1)2 |",
     "20@0 20@0.05"},
    {"and lose frames once those are even",
     "(| 1 +9 1 +23 1 +60 1 +19 1 +5 1)3 +500 | 1 +9 1 +23 1 +60 1 +19 1 +5 1 |",
     "25?@0 25?@0.04 25?@0.08 (1 frame never came) /25?@0.16"},
    {"a standard stripped of its blanking", "w640 p644 hz7728000 (| 480)2 |", "25@0 25@0.04"},
    {"one such frame has no period", "w640 p644 hz7728000 | 480 |", "59.94?@0"},
    {"a given rate is not assumed", "fps=10 (" FRAME ")2 |", "10@0 10@0.1"},
    {"a given timing leaves the rate to be measured", VGA "timing=vga hz25.2e6 " VGA_FRAME "|",
     "60@0.001429"},
    {"a period that gaps have hidden is found later", "(" FRAME "gap)2 (" FRAME ")3 -20 " FRAME "|",
     "25?@0 /25?@0.04 /25?@0.08 25?@0.12 25?@0.16 (1 frame never came) /25?@0.24"},
    {"irregular lines that turn regular at one rate",
     "(| 1 +9 1 +23 1 +60 1 +19 1 +5 1)2 (+116 | 6)2 |", "25?@0 25?@0.04 25?@0.08 25?@0.12"},
    {"noise ends the wait for a frame", "(" FRAME ")2 (| =11 =17 =23 =13 -40)2",
     "25?@0 25?@0.04 (from here on there are no regular lines, and what there is was left out)"},
    {"an early frame has lost none", "(" FRAME ")3 | -4 4 " FRAME "|",
     "25?@0 25?@0.04 25?@0.08 (12 lines are missing and left black) 25?@0.12 25?@0.16"},
    {"regular lines that turn irregular", "(" FRAME ")2 | -4 (1 +9 1 +23)8 |",
     "25?@0 25?@0.04 25?@0.08"},
    {"a standard's frames need not be whole lines", VGA "(+9 " VGA_FRAME ")2 -525 " VGA_FRAME "|",
     "59.94?@0 59.94?@0.01668 (1 frame never came) /59.94?@0.05005"},
    {"a single line has no rate", "hz1e6 1", "25?@0"},
    {"a cut first frame has lost none", "-100 9 (" FRAME ")2 |", "25?@0 25?@0.04"},
    {"a damaged frame cannot change the rate",
     "hz32000 (" FRAME ")2 clock1.5 | -4 7 -1 8 clock1 " FRAME "|",
     "25@0.008 25@0.048 (1 line is missing and left black) 25@0.092 25@0.148"},
    {"a new size at the same pace", "hz32000 (" FRAME ")2 w44 (" FRAME ")2 |",
     "25@0.008 25@0.048 25@0.088 25@0.128"},
    {"a pause at a new size loses no frames", "hz32000 (" FRAME ")2 -40 w44 (" FRAME ")2 |",
     "25@0.008 25@0.048 /25@0.168 25@0.208"},

    {"longer lines", "hz32000 (" FRAME ")2 p80 (" FRAME ")2 |",
     "25@0.008 25@0.048 (the rate changes from 25 to 20 frames a second) 20@0.09 20@0.14"},
    {"longer blanking", "hz32000 (" FRAME ")2 (-5 " FRAME ")2 |",
     "25@0.008 25@0.048 (the rate changes from 25 to 20 frames a second) 20@0.098 20@0.148"},
    {"a slower clock loses no frames", "hz32000 (" FRAME ")2 clock2 (" FRAME ")2 |",
     "25@0.008 25@0.048 (the rate changes from 25 to 12.5 frames a second) 12.5@0.096 12.5@0.176"},
    {"nor does a pause at a change", "hz32000 (" FRAME ")2 -100 p80 (" FRAME ")2 |",
     "25@0.008 25@0.048 (the rate changes from 25 to 20 frames a second) /20@0.29 20@0.34"},
    {"a change shows with no clock", "(" FRAME ")2 p80 (" FRAME ")2 |",
     "25?@0 25?@0.04 (the rate changes from a frame every 1280 positions to one every 1600) "
     "25?@0.08 25?@0.12"},
    {"and time runs on through it", "w1280 p1980 (| -30 720)2 p1650 (| -30 720)2 |",
     "50?@0 50?@0.02 (the rate changes from 50 to 60 frames a second) 60?@0.04 60?@0.05667"},
    {"and through a new size", "w1280 p1980 (| -30 720)2 " VGA "(" VGA_FRAME ")2 |",
     "50?@0 50?@0.02 59.94?@0.04 59.94?@0.05668"},
    {"a drift of 1.5% is no change", "hz32e5 clock100 (" FRAME ")2 clock101.5 " FRAME "|",
     "25@0.008 25@0.048 25@0.08812"},
    {"one of 2.5% is", "hz32e5 clock100 (" FRAME ")2 clock102.5 " FRAME "|",
     "25@0.008 25@0.048 (the rate changes from 25 to 24.39 frames a second) 24.39@0.0882"},
    {"so is the step from 60 to 59.94", "hz768e5 clock1000 (" FRAME ")2 clock1001.06 " FRAME "|",
     "60@0.003333 60@0.02 (the rate changes from 60 to 59.94 frames a second) 59.94@0.03667"},
    {"but not one that misses it", "hz768e5 clock1000 (" FRAME ")2 clock1001.15 " FRAME "|",
     "60@0.003333 60@0.02 60@0.03667"},
    {"nor one that a source wanders into",
     "hz768e5 clock1000 " FRAME "clock1000.5 " FRAME "clock1001 " FRAME "|",
     "60@0.003333 60@0.02 60@0.03668"},
    {"nor one in frames too short to show it", "hz32000 (" FRAME ")2 | -4 8 stall1 8 |",
     "25@0.008 25@0.048 25@0.088"},
};

START_TEST(frames_get_their_times)
{
    static Outcome outcome;
    char script[256];
    snprintf(script, sizeof(script), "timed %s", cases[_i].script);
    play_script(script, &outcome);
    ck_assert_msg(strcmp(outcome.text, cases[_i].outcome) == 0, "%s: %s", cases[_i].name,
                  outcome.text);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, frames_get_their_times, 0, ARRAY_SIZE(cases));
}
