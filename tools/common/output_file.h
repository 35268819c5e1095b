/* Output that never harms an existing file: written beside its name, renamed when whole. */
#ifndef TOOLS_OUTPUT_FILE_H
#define TOOLS_OUTPUT_FILE_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

#include "common/cli.h"

/* All zero is a closed file. Functions that return int print any failure and give an exit code. */
typedef struct OutputFile {
    bool is_open, seekable;
    int fd;
    int write_errno; /* of the first failed write */
    char path[PATH_MAX];
    char temporary[PATH_MAX + 32]; /* empty for "-", devices and pipes */
} OutputFile;

/* Whether the path is standard output, a pipe or a device. Those are written in place, and their
 * names tell no format. */
bool output_is_stream(const char *path);

/* Refuses the inputs that output_guard_inputs() has been told of. */
int output_open(OutputFile *file, const char *path);

/* An AdvsWriteCallback whose opaque is the OutputFile. output_failure() explains a failure. */
bool output_write(void *file, const void *data, size_t size);

/* Prints the failed write, if there was one. */
int output_failure(const OutputFile *file);

/* Closes the file and gives it its name, unless a write has failed. */
int output_commit(OutputFile *file);

/* From now on, what is committed after Ctrl-C does not replace a file, since its input was cut
 * short. It is set aside: "a.wav" becomes "a-interrupted.wav". The run should then fail. */
void output_spare_on_interrupt(void);
bool output_any_set_aside(void);

/* Closes and removes what has not been committed. */
void output_discard(OutputFile *file);

/* The part of path after its last dot, or "". */
const char *output_extension(const char *path);

/* Part 1 of "a.wav" is itself; part 2 is "a-2.wav". */
void output_part_name(char name[PATH_MAX], const char *path, int part);

#endif
