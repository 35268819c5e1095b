/* Small text files as users' editors and shells save them. */
#ifndef ADVS_CHIP_REGISTERS_TEXT_FILE_H
#define ADVS_CHIP_REGISTERS_TEXT_FILE_H

#include "base/common.h"

enum { TEXT_FILE_LIMIT = 64 << 20 };

/* Gives a string to free(): UTF-8 with no byte-order mark or terminal colours, lines ended by "\n",
 * and plain spaces for no-break ones. UTF-16 is converted. name is for messages. */
AdvsStatus advs_text_from_bytes(char **text, const void *bytes, size_t size, const char *name,
                                AdvsError *error);
AdvsStatus advs_text_from_file(char **text, const char *path, AdvsError *error);

#endif
