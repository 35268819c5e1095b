#include "common/libav.h"

#include <dlfcn.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "common/cli.h"
#include "common/interrupt.h"

#define LIBRARY_NAME "libavformat.so." AV_STRINGIFY(LIBAVFORMAT_VERSION_MAJOR)

const Libav *libav_load(void)
{
    static const struct {
        const char *name;
        size_t offset;
    } functions[] = {
#define LOCATE(name) {#name, offsetof(Libav, name)},
        LIBAV_FUNCTIONS(LOCATE)
#undef LOCATE
    };
    static Libav av;
    static bool loaded;
    if (loaded)
        return &av;

    /* libavcodec comes with it, as its dependency. */
    void *library = dlopen(LIBRARY_NAME, RTLD_LAZY);
    for (size_t i = 0; i < ARRAY_SIZE(functions); i++) {
        void *function = library ? dlsym(library, functions[i].name) : NULL;
        if (!function) {
            cli_message("this file type needs FFmpeg's " LIBRARY_NAME ": %s", dlerror());
            return NULL;
        }
        memcpy((char *)&av + functions[i].offset, &function, sizeof(function));
    }
    av_log_set_level(AV_LOG_ERROR);
    loaded = true;
    return &av;
}

/* FFmpeg repeats a read that a signal has interrupted, unless this tells it to stop. */
static int should_stop(void *opaque)
{
    (void)opaque;
    return interrupt_requested();
}

int libav_open_input(const Libav *av, const char *path, AVFormatContext **input)
{
    /* The prefix keeps a name with a colon from being taken for a URL. */
    char url[PATH_MAX + 8];
    snprintf(url, sizeof(url), "file:%s", path);
    *input = av->avformat_alloc_context();
    if (!*input)
        return CLI_FAIL(EXIT_FAILED, "out of memory");
    (*input)->interrupt_callback.callback = should_stop;
    /* A name with % stands for numbered images only if no file has that very name. */
    AVDictionary *settings = NULL;
    int result = access(path, F_OK) == 0 ? av_dict_set(&settings, "pattern_type", "none", 0) : 0;
    if (result >= 0)
        result =
            av->avformat_open_input(input, strcmp(path, "-") ? url : "pipe:0", NULL, &settings);
    av_dict_free(&settings);
    if (result >= 0)
        result = av->avformat_find_stream_info(*input, NULL);
    if (result >= 0)
        return EXIT_OK;
    av->avformat_close_input(input);
    if (interrupt_requested())
        return CLI_FAIL(EXIT_FAILED, "interrupted at the start of '%s'; nothing is written", path);
    return CLI_FAIL(EXIT_FAILED, "cannot read '%s': %s; give a file that FFmpeg reads", path,
                    av_err2str(result));
}

int libav_read_packet(const Libav *av, AVFormatContext *input, AVPacket *packet)
{
    const int result = av->av_read_frame(input, packet);
    if (!interrupt_requested())
        return result;
    /* It may have been cut short. */
    av->av_packet_unref(packet);
    return AVERROR_EOF;
}
