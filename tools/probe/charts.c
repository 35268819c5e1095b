/* The page's pictures: inline PNG and SVG. */
#include <libavutil/base64.h>
#include <libavutil/common.h>
#include <libavutil/mem.h>
#include <libavutil/tx.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "probe/outputs.h"
#include "video/png_image.h"

enum { FLATTEST_PICTURE = 6, LEVEL_MARGIN = 14 };
enum { CHART_WIDTH = 960, CHART_HEIGHT = 160, LABEL_WIDTH = 150, ROW_HEIGHT = 15 };
enum { MOST_POINTS = 2048, FLOOR_DB = 140 };

/* Too few lines to see at their own shape. */
static bool is_strip(const AdvsPicture *picture)
{
    return picture->height * FLATTEST_PICTURE < picture->width;
}

static bool put_png(FILE *out, const AdvsPicture *picture)
{
    PngImage *image = png_image_new(&(AdvsVideoFrame){.picture = picture});
    if (!image)
        return false;
    size_t size;
    png_image_load(image, picture);
    png_image_compress(image);
    const uint8_t *file = png_image_file(image, &size);
    char *text = malloc(AV_BASE64_SIZE(size));
    const bool done = text && av_base64_encode(text, (int)AV_BASE64_SIZE(size), file, (int)size);
    if (done)
        fprintf(out, "<img alt=\"the decoded picture\"%s src=\"data:image/png;base64,%s\">",
                is_strip(picture) ? " class=\"strip\"" : "", text);
    free(text);
    png_image_free(image);
    return done;
}

bool chart_picture(FILE *out, const AdvsCandidate *candidate)
{
    const int height = candidate->picture->height;
    int damaged = 0;
    fputs("<div class=\"picture\">", out);
    const bool done = put_png(out, candidate->picture);
    for (int y = 0, run; y < height; y += run + 1) {
        for (run = 0; y + run < height && candidate->damaged_rows[y + run];)
            run++;
        if (run)
            fprintf(
                out,
                "<i class=\"damaged\" title=\"line %d\" style=\"top:%.3f%%;height:%.3f%%\"></i>", y,
                100.0 * y / height, 100.0 * run / height);
        damaged += run;
    }
    fputs("</div>", out);
    if (is_strip(candidate->picture))
        fprintf(out, "<p class=\"dim\">%d line%s, drawn taller</p>", height,
                height == 1 ? "" : "s");
    if (damaged)
        fprintf(out, "<p class=\"fault\">Damaged lines, marked in red: %d</p>", damaged);
    return done;
}

static double level_height(const AdvsWaveform *waveform, int value)
{
    return CHART_HEIGHT - LEVEL_MARGIN -
           (CHART_HEIGHT - 2.0 * LEVEL_MARGIN) * value / waveform->most;
}

void chart_component(FILE *out, const AdvsWaveform *waveform)
{
    const bool is_chroma = waveform->name[0] == 'C';
    const int levels[] = {waveform->low, waveform->high};
    const char *const labels[] = {is_chroma ? "least" : "black", is_chroma ? "most" : "white"};
    int least = waveform->most, most = 0;
    fprintf(out, "<svg class=\"plot scope\" role=\"img\" aria-label=\"%s\" viewBox=\"0 0 %d %d\">",
            waveform->name, CHART_WIDTH, CHART_HEIGHT);
    for (size_t i = 0; i < ARRAY_SIZE(levels); i++) {
        const double y = level_height(waveform, levels[i]);
        fprintf(out,
                "<path class=\"level\" d=\"M0 %.1fH%d\"/><text x=\"4\" y=\"%.1f\">%s, %d</text>", y,
                CHART_WIDTH, i ? y - 3 : y + LEVEL_MARGIN - 3, labels[i], levels[i]);
    }
    fputs("<polyline class=\"line\" points=\"", out);
    for (size_t i = 0; i < waveform->count; i++) {
        least = FFMIN(least, waveform->values[i]);
        most = FFMAX(most, waveform->values[i]);
        fprintf(out, "%.1f,%.1f ", CHART_WIDTH * ((double)i + 0.5) / (double)waveform->count,
                level_height(waveform, waveform->values[i]));
    }
    fprintf(out, "\"/></svg><p class=\"dim\"><b>%s</b>: %zu samples of one line, from %d to %d</p>",
            waveform->name, waveform->count, least, most);
}

static void put_trace(FILE *out, const char *levels, int top)
{
    const double step = (double)(CHART_WIDTH - LABEL_WIDTH) / (double)strlen(levels);
    const int low = top + ROW_HEIGHT - 4;
    for (int busy = 0; busy < 2; busy++) {
        fprintf(out, "<path class=\"%s\" d=\"M%d %d", busy ? "busy" : "line", LABEL_WIDTH,
                *levels == '1' ? top : low);
        for (size_t i = 0, run; levels[i]; i += run) {
            run = strspn(levels + i, (char[]){levels[i], 0});
            const double from = LABEL_WIDTH + step * (double)i, to = from + step * (double)run;
            if (busy && levels[i] == 'x')
                fprintf(out, "M%.1f %dH%.1fV%dH%.1fZ", from, top, to, low, from);
            else if (!busy)
                fprintf(out, "V%dH%.1f", levels[i] == '1' ? top : low, to);
        }
        fputs("\"/>", out);
    }
}

static bool is_drawn(const AdvsProbeChannel *channel)
{
    return channel->overview && (channel->edges || channel->role);
}

void chart_traces(FILE *out, const AdvsProbeResult *result, bool close_up)
{
    enum { MOST_ROWS = 64 };
    int rows = 0, row = 0;
    for (size_t i = 0; i < result->channel_count; i++)
        rows += is_drawn(result->channels[i]) && rows < MOST_ROWS;
    fprintf(out, "<svg role=\"img\" aria-label=\"timing diagram\" viewBox=\"0 0 %d %d\">",
            CHART_WIDTH, rows * ROW_HEIGHT + 2);
    for (size_t i = 0; i < result->channel_count && row < rows; i++) {
        const AdvsProbeChannel *channel = result->channels[i];
        if (!is_drawn(channel))
            continue;
        const int top = 2 + ROW_HEIGHT * row++;
        const bool adds = channel->role && strcmp(channel->role, channel->name) != 0;
        fprintf(out, "<text x=\"%d\" y=\"%d\" text-anchor=\"end\">", LABEL_WIDTH - 8, top + 10);
        text_put(out, channel->name, true);
        fprintf(out, " <tspan class=\"role\">%s</tspan></text>", adds ? channel->role : "");
        put_trace(out, close_up ? channel->close_up : channel->overview, top);
    }
    fputs("</svg>\n", out);
}

static void put_curve(FILE *out, const char *label, const float *heights, size_t count)
{
    fprintf(out,
            "<svg class=\"plot\" role=\"img\" aria-label=\"%s\" viewBox=\"0 0 %d %d\">"
            "<polyline class=\"line\" points=\"",
            label, CHART_WIDTH, CHART_HEIGHT);
    for (size_t i = 0; i < count; i++)
        fprintf(out, "%.1f,%.1f ", (double)CHART_WIDTH * (double)i / (double)(count - 1),
                CHART_HEIGHT * (1 - fmin(fmax(heights[i], 0), 1)));
    fputs("\"/></svg>", out);
}

void chart_waveform(FILE *out, const AdvsCandidate *candidate)
{
    const size_t count = FFMIN(candidate->sound_frames, CHART_WIDTH);
    float heights[CHART_WIDTH];
    double peak = 1;
    for (size_t i = 0; i < count; i++)
        peak = fmax(peak, fabs((double)candidate->sound[i]));
    for (size_t i = 0; i < count; i++)
        heights[i] = (float)(0.5 + 0.48 * candidate->sound[i] / peak);
    put_curve(out, "waveform", heights, count);
    fprintf(out,
            "<p class=\"dim\">%zu samples of the loudest channel; the peak is at %.1f dBFS</p>",
            count, 20 * log10(peak * 0x1p-31));
}

bool chart_spectrum(FILE *out, const AdvsCandidate *candidate)
{
    size_t count = MOST_POINTS;
    while (count > candidate->sound_frames)
        count /= 2;
    AVTXContext *context = NULL;
    av_tx_fn transform;
    AVComplexFloat *points = av_calloc(2 * count, sizeof(*points));
    const bool ready = points && av_tx_init(&context, &transform, AV_TX_FLOAT_FFT, 0, (int)count,
                                            &(float){1}, 0) >= 0;
    if (ready) {
        AVComplexFloat *bins = points + count;
        float heights[MOST_POINTS / 2] = {0};
        size_t strongest = 1;
        for (size_t i = 0; i < count; i++)
            points[i].re = (float)(candidate->sound[i] * 0x1p-30 / (double)count *
                                   (1 - cos(2 * M_PI * (double)i / (double)count)));
        transform(context, bins, points, sizeof(*points));
        for (size_t i = 0; i < count / 2; i++) {
            heights[i] = 1 + 20 * log10f(hypotf(bins[i].re, bins[i].im) + 1e-12F) / FLOOR_DB;
            strongest = i > 1 && heights[i] > heights[strongest] ? i : strongest;
        }
        put_curve(out, "spectrum", heights, count / 2);
        fprintf(out,
                "<p class=\"dim\">Spectrum from 0 to %d Hz and from -%d to 0 dBFS; strongest near "
                "%.0f Hz</p>",
                candidate->sound_rate / 2, FLOOR_DB,
                (double)strongest * candidate->sound_rate / (double)count);
    }
    av_tx_uninit(&context);
    av_free(points);
    return ready;
}
