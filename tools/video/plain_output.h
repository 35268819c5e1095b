/* Raw frames and Y4M, which need no other library. A failed write is left in the file. */
#ifndef TOOLS_PLAIN_OUTPUT_H
#define TOOLS_PLAIN_OUTPUT_H

#include <advstream/video.h>

#include "common/output_file.h"

void raw_write_frame(OutputFile *file, const AdvsPicture *picture);

bool y4m_holds(const char *pix_fmt);
void y4m_write_header(OutputFile *file, const AdvsVideoFrame *frame);
void y4m_write_frame(OutputFile *file, const AdvsPicture *picture);

#endif
