/* Compresses one picture into the bytes of a PNG file. */
#ifndef TOOLS_PNG_IMAGE_H
#define TOOLS_PNG_IMAGE_H

#include <advstream/video.h>

typedef struct PngImage PngImage;

bool png_holds(const char *pix_fmt);

/* Has the memory for frames of this size and pixel format. NULL when there is none. */
PngImage *png_image_new(const AdvsVideoFrame *format);
void png_image_free(PngImage *image);

/* Copies the picture, so that png_image_compress() can run later, on any thread. */
void png_image_load(PngImage *image, const AdvsPicture *picture);
void png_image_compress(PngImage *image);

/* The file that was compressed last. */
const uint8_t *png_image_file(const PngImage *image, size_t *size);

#endif
