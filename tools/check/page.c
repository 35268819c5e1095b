/* The check's parts of an HTML page, in the style of the probe's. */
#include <inttypes.h>
#include <libavutil/base64.h>
#include <libavutil/common.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "check/outputs.h"
#include "video/png_image.h"

enum {
    FEW_ROWS = 48, /* are shown as wide strips, one above the other */
    SHOWN_WIDTH = 960,
    CLOSE_WIDTH = 40,
    CLOSE_HEIGHT = 12,
    DECADES = 9, /* of error rate along a bar */
};

static const char *const view_names[] = {"Expected", "Captured", "Difference"};

static bool put_image(FILE *out, const AdvsPicture *picture, const char *name, int height)
{
    PngImage *image = png_image_new(&(AdvsVideoFrame){picture});
    if (!image)
        return false;
    png_image_load(image, picture);
    png_image_compress(image);
    size_t size;
    const uint8_t *file = png_image_file(image, &size);
    char *text = malloc(AV_BASE64_SIZE(size));
    if (text) {
        av_base64_encode(text, (int)AV_BASE64_SIZE(size), file, (int)size);
        fprintf(out, "<div><p class=\"dim\">%s</p><img alt=\"%s\" ", name, name);
        if (height)
            fprintf(out, "style=\"height:%dpx;image-rendering:pixelated\" ", height);
        fprintf(out, "src=\"data:image/png;base64,%s\"></div>\n", text);
    }
    free(text);
    png_image_free(image);
    return text;
}

static uint8_t *pixel_at(const AdvsPicture *picture, int x, int y)
{
    return picture->data[0] + y * picture->stride[0] + 3 * x;
}

static bool is_wrong(const AdvsPicture *difference, int x, int y)
{
    return pixel_at(difference, x, y)[0] > pixel_at(difference, x, y)[1];
}

/* Takes every step'th pixel. In a difference, a wrong one is spread so that it cannot be lost. */
static bool put_reduced(FILE *out, const AdvsPicture *picture, int view, bool is_strip)
{
    const int step = (picture->width + SHOWN_WIDTH - 1) / SHOWN_WIDTH, down = is_strip ? 1 : step;
    const int reach = is_strip ? 1 : 2 + picture->width / step / 256;
    AdvsPicture small = {sizeof(small), (picture->width + step - 1) / step,
                         (picture->height + down - 1) / down, "rgb24"};
    small.stride[0] = 3 * small.width;
    if (!(small.data[0] = malloc((size_t)small.stride[0] * (size_t)small.height)))
        return false;
    for (int y = 0; y < small.height; y++) {
        for (int x = 0; x < small.width; x++)
            memcpy(pixel_at(&small, x, y), pixel_at(picture, x * step, y * down), 3);
    }
    for (int y = 0; view == 2 && y < picture->height; y++) {
        for (int x = 0; x < picture->width; x++) {
            const int tall = is_strip ? 1 : reach;
            for (int i = 0; is_wrong(picture, x, y) && i < reach * tall; i++)
                memcpy(pixel_at(&small, FFMIN(x / step + i % reach, small.width - 1),
                                FFMIN(y / down + i / reach, small.height - 1)),
                       pixel_at(picture, x, y), 3);
        }
    }
    const bool done =
        put_image(out, &small, view_names[view], is_strip ? av_clip(16 * small.height, 24, 96) : 0);
    free(small.data[0]);
    return done;
}

static void open_grid(FILE *out, int columns)
{
    fprintf(out, "<div class=\"cards\" style=\"grid-template-columns:repeat(%d,1fr)\">\n", columns);
}

static bool put_close_up(FILE *out, const AdvsPicture *const views[3])
{
    const AdvsPicture *difference = views[2];
    int at = 0;
    while (at < difference->width * difference->height &&
           !is_wrong(difference, at % difference->width, at / difference->width))
        at++;
    if (at == difference->width * difference->height)
        return true;
    const int width = FFMIN(CLOSE_WIDTH, difference->width);
    const int height = FFMIN(CLOSE_HEIGHT, difference->height);
    const int x = av_clip(at % difference->width - width / 2, 0, difference->width - width);
    const int y = av_clip(at / difference->width - height / 2, 0, difference->height - height);
    bool done = true;
    fputs("<h2>Around the topmost error</h2>\n", out);
    open_grid(out, 3);
    for (int view = 0; view < 3; view++) {
        const AdvsPicture part = {sizeof(part),
                                  width,
                                  height,
                                  "rgb24",
                                  .data = {pixel_at(views[view], x, y)},
                                  .stride = {views[view]->stride[0]}};
        done &= put_image(out, &part, view_names[view], FFMAX(8 * height, 24));
    }
    fputs("</div>\n", out);
    return done;
}

static bool put_pictures(FILE *out, const AdvsCheckResult *result)
{
    const AdvsPicture *const views[] = {result->expected, result->captured, result->difference};
    const bool is_strip = views[0]->height <= FEW_ROWS;
    bool done = true;
    fputs("<h2>Pictures</h2><p class=\"dim\">Grey was not captured. Wrong pixels are red, and "
          "enlarged.</p>\n",
          out);
    open_grid(out, is_strip ? 1 : 3);
    for (int view = 0; view < 3; view++)
        done &= put_reduced(out, views[view], view, is_strip);
    fputs("</div>\n", out);
    return done && put_close_up(out, views);
}

/* The cells for errors, what was compared, and their ratio as a number and a logarithmic bar. */
static void put_counts(FILE *out, uint64_t errors, uint64_t compared)
{
    if (!compared) {
        fputs("<td><td class=\"dim\">not judged<td><td>", out);
        return;
    }
    const double rate = (double)errors / (double)compared;
    fprintf(out, "<td>%" PRIu64 "<td>%" PRIu64 "<td>%.2g<td>", errors, compared, rate);
    if (errors)
        fprintf(out, "<div class=\"bar\" style=\"background:var(--fault);width:%.0f%%\"></div>",
                fmax(100 + 100 * log10(rate) / DECADES, 2));
}

static const char count_heads[] = "<th>Errors<th>Compared<th>Rate<th style=\"width:18%\">";

static void put_pins(FILE *out, const AdvsCheckResult *result)
{
    fprintf(out, "<h2>%s</h2>\n<table><tr><th>Channel<th>Carries%s<th>Fault<th>First error\n",
            result->is_sound ? "Channels" : "Pins", count_heads);
    for (size_t i = 0; i < result->pin_count; i++) {
        const AdvsCheckPin *pin = result->pins[i];
        fputs("<tr><td>", out);
        text_put(out, pin->channel, true);
        fprintf(out, "<td>%s", pin->carries);
        put_counts(out, pin->errors, pin->compared);
        fprintf(out, "<td class=\"fault\">%s<td>", pin->fault ? pin->fault : "");
        const AdvsCheckPlace *place = pin->first_error_count ? pin->first_errors[0] : NULL;
        if (place)
            fprintf(out, "frame %" PRId64, place->frame);
        if (place && place->line >= 0)
            fprintf(out, ", line %d, pixel %d", place->line, place->pixel);
        fputc('\n', out);
    }
    fputs("</table>\n", out);
}

static void put_verdict(FILE *out, bool passed)
{
    fputs(passed ? "<b style=\"color:#1a8a3c\">PASS</b>" : "<b class=\"fault\">FAIL</b>", out);
}

bool check_put_section(FILE *out, const char *input, const AdvsCheckResult *result)
{
    const AdvsProbeResult *report = result->report;
    fputs("<h1 style=\"margin-top:20px\">", out);
    put_verdict(out, result->passed);
    fprintf(out, " %s</h1><p class=\"dim\">", result->summary);
    text_put(out, input, true);
    fprintf(out, "%s%s</p>\n", report->best ? ": " : "",
            report->best ? report->best->description : "");
    for (size_t i = 0; i < report->finding_count; i++)
        page_put_finding(out, report->findings[i]);
    const bool done = !result->expected || put_pictures(out, result);
    if (result->pin_count)
        put_pins(out, result);
    return done;
}

void check_put_sweep(FILE *out, const Row *rows, size_t count, const Eye *eye)
{
    fputs("<h1>", out);
    sweep_put_conclusion(out, rows, count, eye, true);
    fprintf(out, "</h1><p class=\"dim\">%s</p>\n<table><tr><th>Capture<th>Result%s<th>Faults\n",
            sweep_chose_phase(rows, count) ? PHASE_HINT : "", count_heads);
    for (const Row *row = rows; row < rows + count; row++) {
        fputs("<tr><td>", out);
        text_put(out, row->input, true);
        fputs("<td>", out);
        put_verdict(out, row->passed);
        put_counts(out, row->errors, row->compared);
        fputs("<td>", out);
        text_put(out, row->remark, true);
        fputc('\n', out);
    }
    fputs("</table>\n", out);
}
