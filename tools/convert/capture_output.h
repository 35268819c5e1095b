/* A capture file being written, for encode and convert. Functions give an exit code. */
#ifndef TOOLS_CAPTURE_OUTPUT_H
#define TOOLS_CAPTURE_OUTPUT_H

#include <advstream/capture.h>

#include "common/output_file.h"

typedef struct CaptureOutput {
    OutputFile file;
    AdvsWriter *writer;
} CaptureOutput;

/* A NULL format goes by the extension, and is raw if that is unknown. */
int capture_output_open(CaptureOutput *output, const char *path, const char *format);

/* Finishes and commits the file when exit_code is 0, else discards it. Explains a failed write.
 * Also takes an output that is all zero or failed to open. */
int capture_output_close(CaptureOutput *output, int exit_code);

/* cli_check() for a call that only writes, whose failed write closing explains better. */
static inline int capture_output_check(AdvsStatus status, const AdvsError *error)
{
    return status == ADVS_ERR_IO ? EXIT_FAILED : cli_check(status, error);
}

#endif
