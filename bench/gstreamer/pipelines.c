/* gst-launch-1.0 from start to exit, on a file in the page cache. */
#include <stdio.h>
#include <unistd.h>

#include "video/clip.h"

enum { CHECKED_BYTES = 10 * 1000 * 1000, TIMED_BYTES = 2000 * 1000 * 1000 };

#define PLUGIN BUILD_FOLDER "/gst-plugin/libgstadvstream.so"

/* A registry of its own, so that the user's is left as it is. */
#define LAUNCH                                                                                     \
    "env GST_REGISTRY=registry.bin GST_PLUGIN_PATH=" BUILD_FOLDER "/gst-plugin gst-launch-1.0 -q " \
    "filesrc location=uyvy.bin "
#define ELEMENT "! advvideodec mode=0x80 sync=none size=1920x1080 threads=1 ! "
#define STOCK                                                                                      \
    "! rawvideoparse format=uyvy width=1920 height=1080 ! videoconvert n-threads=1 ! "             \
    "video/x-raw,format=Y42B ! "
#define TOOL                                                                                       \
    ADVSTREAM_TOOL " decode uyvy.bin --mode 0x80 --sync none --size 1920x1080 --threads 1 -f "

static bool outputs_agree(const Clip *clip)
{
    return clip_save(clip, "uyvy.bin", CHECKED_BYTES) &&
           bench_run_command(&(Command){LAUNCH ELEMENT "fdsink", "element.raw"}) &&
           bench_run_command(&(Command){LAUNCH STOCK "fdsink", "stock.raw"}) &&
           bench_run_command(&(Command){TOOL "raw -o -", "tool.raw"}) &&
           bench_same_files("element.raw", "stock.raw") &&
           bench_same_files("element.raw", "tool.raw");
}

static void measure(Bench *bench, const char *name, double megapixels, const char *pipeline)
{
    Command element = {pipeline}, stock = {LAUNCH STOCK "fakesink"}, tool = {TOOL "null"};
    if (bench_wants(bench, name))
        bench_measure(bench, &(Row){name, megapixels, "Mpx/s",
                                    .ours = {"advvideodec", bench_run_command, &element},
                                    .peers = {{"videoconvert", bench_run_command, &stock, 1.5},
                                              {"library", bench_run_command, &tool, 1 / 1.3}}});
}

void bench_gstreamer(Bench *bench)
{
    static const char pulled[] = "gstreamer/1080p-422/pulled",
                      pushed[] = "gstreamer/1080p-422/pushed";
    if (!(bench_wants(bench, pulled) || bench_wants(bench, pushed)) ||
        !bench_has_peer(bench, pulled, "the plugin", access(PLUGIN, F_OK) == 0) ||
        !bench_needs_program(bench, pulled, "gst-launch-1.0"))
        return;
    Clip clip;
    clip_make(&clip, "mode=0x80 sync=none size=1920x1080");
    bench_expect(bench, outputs_agree(&clip), pulled, "the frames differ");
    const double megapixels = clip_save(&clip, "uyvy.bin", TIMED_BYTES) * 1920e-6 * 1080;
    clip_free(&clip);
    measure(bench, pulled, megapixels, LAUNCH ELEMENT "fakesink");
    /* tee stops the decoder from pulling. */
    measure(bench, pushed, megapixels, LAUNCH "blocksize=262144 ! tee " ELEMENT "fakesink");
    remove("uyvy.bin");
}
