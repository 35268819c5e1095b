#ifndef TOOLS_INTERRUPT_H
#define TOOLS_INTERRUPT_H

#include <stdbool.h>

/* From now on Ctrl-C, SIGTERM or SIGHUP only sets a flag and breaks a blocked read, until it comes
 * again some seconds later. A closed pipe or a file size limit is a write error rather than a
 * signal. */
void interrupt_install(void);
bool interrupt_requested(void);

#define INTERRUPTED_MESSAGE "interrupted; keeping what has been read"

#endif
