/* The library names an option between backticks, as in `sync=none`, because its callers set options
 * in different ways. The tools show it as it is typed: --sync none. */
#ifndef TOOLS_SPELLING_H
#define TOOLS_SPELLING_H

#include <advstream/capture.h>

typedef struct Respelled {
    char text[4096];
} Respelled;

/* The text with its options as they are typed. respell(text).text lasts to the end of the
 * statement. cli_message() and the help texts do this by themselves. */
Respelled respell(const char *text);

/* Backticks that come from the command line, or from this capture's channel names, are the user's
 * own and stay as they are. Both are borrowed, and NULL forgets them. */
void respell_spare_arguments(char *const *argv);
void respell_spare_channels(const AdvsCapture *capture);

#endif
