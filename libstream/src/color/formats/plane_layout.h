#ifndef ADVS_COLOR_PLANE_LAYOUT_H
#define ADVS_COLOR_PLANE_LAYOUT_H

#include <stddef.h>

typedef struct PlaneLayout {
    int count;
    size_t row_bytes[4];
    int rows[4];
} PlaneLayout;

#endif
