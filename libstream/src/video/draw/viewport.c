#include "video/draw/viewport.h"

#include "video/geometry/geometry.h"

enum { PAL_HEIGHT = 576, PAL_LINES = 625 };

/* HDMI packs the left eye before the right, and both eyes' first fields before their second. */
static AdvsStatus choose_eye(Viewport *viewport, View view, const FrameShape *shape,
                             AdvsError *error)
{
    const Timing *eye = shape->eye;
    if (!eye)
        return FAIL(error, ADVS_ERR_OPTION,
                    "`view` needs a whole frame of frame-packed 3D, which %dx%d is not; for "
                    "side-by-side or top-and-bottom pictures use `crop`",
                    shape->width, shape->height);
    const bool interlaced = eye->flags & TIMING_INTERLACED;
    const int lines = advs_timing_v_total(eye);
    viewport->format.height = viewport->format.full_height = eye->height;
    viewport->format.interlaced = interlaced;
    viewport->eye_top = view == VIEW_RIGHT ? (lines + interlaced) >> interlaced : 0;
    viewport->eye_rows = interlaced ? eye->height / 2 : 0;
    viewport->field_step = lines;
    return ADVS_OK;
}

static AdvsStatus apply_crop(Viewport *viewport, const VideoSetup *setup, AdvsError *error)
{
    const Crop *crop = &setup->crop;
    BusFormat *format = &viewport->format;
    if (crop->x + crop->width > format->width || crop->y + crop->height > format->height)
        return FAIL(error, ADVS_ERR_OPTION, "`crop` reaches outside the %dx%d frame", format->width,
                    format->height);
    const bool is_420 = format->sampling == SAMPLING_420;
    const int step = 1 << (format->interlaced + is_420);
    if (crop->y % step || (is_420 && crop->height % step))
        return FAIL(error, ADVS_ERR_OPTION, "for this video `crop` needs %s of %d",
                    is_420 ? "H and Y to be multiples" : "Y to be a multiple", step);
    viewport->first_pixel = crop->x * setup->repeat;
    viewport->crop_y = crop->y;
    format->width = crop->width;
    format->height = crop->height;
    return ADVS_OK;
}

static bool is_standard_definition(int width, int height)
{
    const bool has_width = width == 704 || width == 720 || width == 1440 || width == 2880;
    /* Game consoles send one field's lines as a progressive frame. */
    const int lines = 2 * height <= PAL_HEIGHT ? 2 * height : height;
    return has_width &&
           (lines == PAL_HEIGHT || (lines >= NTSC_HEIGHT && lines <= NTSC_MOST_HEIGHT));
}

static AVRational pixel_aspect(AVRational shape, int width, int height)
{
    /* Some containers keep each term in 16 bits. */
    AVRational pixel;
    av_reduce(&pixel.num, &pixel.den, (int64_t)shape.num * height, (int64_t)shape.den * width,
              UINT16_MAX);
    return (AVRational){MAX(pixel.num, 1), MAX(pixel.den, 1)};
}

/* The shape is the whole picture's, so a crop distorts nothing. Where the frame has its blanking,
 * the picture is what the crop cuts out. */
static AVRational choose_pixel_aspect(const VideoSetup *setup, int width, int height,
                                      bool has_blanking)
{
    if (setup->aspect.num && has_blanking && setup->crop.width)
        return pixel_aspect(setup->aspect, setup->crop.width, setup->crop.height);
    if (setup->aspect.num)
        return pixel_aspect(setup->aspect, width, height);
    if (has_blanking || !is_standard_definition(width, height))
        return (AVRational){1, 1};
    return pixel_aspect((AVRational){4, 3}, width, height);
}

AdvsStatus advs_viewport_init(Viewport *viewport, const VideoSetup *setup, const FrameShape *shape,
                              AdvsError *error)
{
    const PinMap *map = &setup->map;
    const int width = shape->width / setup->repeat / map->pixels * map->pixels;
    if (!width)
        return FAIL(error, ADVS_ERR_OPTION, "lines of %d pixels are too short for `repeat=%d`",
                    shape->width, setup->repeat);
    *viewport = (Viewport){
        {map->sampling, map->depth, width, shape->height, shape->interlaced, shape->full_height}};
    if (setup->view != VIEW_BOTH)
        TRY(choose_eye(viewport, setup->view, shape, error));
    /* Two eyes, one above the other, have the pixels and the colour space of one. */
    if (shape->eye)
        viewport->format.full_height = shape->eye->height;
    viewport->pixel_aspect =
        choose_pixel_aspect(setup, width, viewport->format.full_height, shape->has_blanking);
    /* The colour space goes by the picture, which is lower than a frame with its blanking. */
    if (shape->has_blanking && shape->full_height <= PAL_LINES + 1)
        viewport->format.full_height = MIN(shape->full_height, PAL_HEIGHT);
    return setup->crop.width ? apply_crop(viewport, setup, error) : ADVS_OK;
}

int advs_viewport_row(const Viewport *viewport, int y)
{
    int row = y - viewport->eye_top;
    if (viewport->eye_rows && row >= 0) {
        const int field = row >= viewport->field_step;
        row -= field * viewport->field_step;
        row = row < viewport->eye_rows ? 2 * row + field : -1;
    }
    row -= viewport->crop_y;
    return row >= 0 && row < viewport->format.height ? row : -1;
}
