/* Pictures for the colour tests. Samples are reached through libavutil, not through our code. */
#ifndef TESTS_COLOR_PICTURES_H
#define TESTS_COLOR_PICTURES_H

#include <advstream/color.h>

#include "unit/unit.h"

/* Zeroed planes with no padding, each its own allocation so that the sanitizers see overruns. */
AdvsPicture new_picture(const char *pix_fmt, const char *colorspace, int width, int height);
void free_picture(AdvsPicture *picture);

/* Components are in libavutil's order: Y, Cb, Cr or R, G, B, then alpha. */
int component_width(const AdvsPicture *picture, int component);
int component_height(const AdvsPicture *picture, int component);
int picture_depth(const AdvsPicture *picture);
int get_sample(const AdvsPicture *picture, int component, int x, int y);

/* The sample must still be 0. */
void set_sample(AdvsPicture *picture, int component, int x, int y, int value);
void fill_with_noise(AdvsPicture *picture, Random *random);

/* The same picture in another format. option may be NULL. */
AdvsPicture converted(const AdvsPicture *from, const char *pix_fmt, const char *colorspace,
                      const char *option, const char *value);
bool same_bytes(const AdvsPicture *a, const AdvsPicture *b);

#endif
