/* Opens a capture with everything detected, and says what it holds and what is wrong with it.
 *
 *     cc open.c $(pkg-config --cflags --libs advstream) -o open
 *     ./open capture.sr
 */
#include <advstream/chip.h>
#include <advstream/events.h>
#include <advstream/open.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void print_mode(const AdvsOptions *options)
{
    const char *wanted = advs_options_get(options, "mode");
    AdvsModeInfo mode = {.struct_size = sizeof(mode)};
    for (size_t i = 0; wanted && advs_mode_info(advs_options_get(options, "chip"), i, &mode); i++) {
        char *end;
        const bool has_code = strtol(wanted, &end, 0) == mode.code && !*end;
        if (has_code || (mode.name && strcmp(mode.name, wanted) == 0)) {
            printf("mode %s: %d-bit %s\n", wanted, mode.depth, mode.sampling);
            return;
        }
    }
}

static void print_format(const AdvsVideoFrame *frame)
{
    AdvsTimingInfo timing = {.struct_size = sizeof(timing)};
    printf("%dx%d", frame->picture->width, frame->picture->height);
    for (size_t i = 0; frame->timing && advs_timing_info(i, &timing); i++) {
        if (strcmp(timing.name, frame->timing) == 0)
            printf(" of %dx%d, %s", timing.h_total, timing.v_total, timing.name);
    }
    printf("\n");
}

static void print_dropout(void *opaque, const AdvsEvent *event)
{
    (void)opaque;
    if (strcmp(event->kind, ADVS_EVENT_MISSING_FRAMES) == 0)
        printf("the link dropped out: %s\n", event->message);
}

static AdvsStatus describe(const AdvsOpened *opened, AdvsError *error)
{
    print_mode(opened->options);
    for (size_t i = 0; i < opened->detection->finding_count; i++) {
        const AdvsFinding *finding = opened->detection->findings[i];
        if (finding->severity == ADVS_FINDING_FAULT)
            printf("fault: %s\n", finding->evidence);
    }
    advs_capture_on_event(opened->capture, print_dropout, NULL);

    const AdvsVideoFrame *frame;
    AdvsStatus status;
    double end = 0;
    while ((status = advs_video_decoder_read(opened->video, &frame, error)) != ADVS_END &&
           status >= 0) {
        if (status == ADVS_AGAIN)
            continue;
        if (frame->new_format)
            print_format(frame);
        end = frame->play_time + frame->duration;
    }
    if (status == ADVS_END)
        printf("%.2f s\n", end);
    return status;
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("usage: open CAPTURE\n", stderr);
        return 2;
    }
    AdvsOpened *opened;
    AdvsError error;
    const bool done = advs_open_video(&opened, argv[1], NULL, &error) == ADVS_OK &&
                      describe(opened, &error) == ADVS_END;
    if (!done)
        fprintf(stderr, "%s\n", error.message);
    advs_opened_free(&opened);
    return !done;
}
