/* libavformat and libavcodec, loaded on first use: linking them adds some 50 ms to every start. */
#ifndef TOOLS_LIBAV_H
#define TOOLS_LIBAV_H

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/channel_layout.h>
#include <libavutil/mem.h>

/* What an AVIOContext passes to its writer. */
#if LIBAVFORMAT_VERSION_MAJOR < 61
typedef uint8_t WrittenByte;
#else
typedef const uint8_t WrittenByte;
#endif

#define LIBAV_FUNCTIONS(X)                                                                         \
    X(av_find_best_stream)                                                                         \
    X(av_guess_frame_rate)                                                                         \
    X(av_interleaved_write_frame)                                                                  \
    X(av_packet_alloc)                                                                             \
    X(av_packet_free)                                                                              \
    X(av_packet_unref)                                                                             \
    X(av_read_frame)                                                                               \
    X(av_write_trailer)                                                                            \
    X(avcodec_alloc_context3)                                                                      \
    X(avcodec_find_decoder)                                                                        \
    X(avcodec_find_encoder)                                                                        \
    X(avcodec_free_context)                                                                        \
    X(avcodec_get_name)                                                                            \
    X(avcodec_open2)                                                                               \
    X(avcodec_parameters_from_context)                                                             \
    X(avcodec_parameters_to_context)                                                               \
    X(avcodec_pix_fmt_to_codec_tag)                                                                \
    X(avcodec_profile_name)                                                                        \
    X(avcodec_receive_frame)                                                                       \
    X(avcodec_receive_packet)                                                                      \
    X(avcodec_send_frame)                                                                          \
    X(avcodec_send_packet)                                                                         \
    X(avformat_alloc_context)                                                                      \
    X(avformat_alloc_output_context2)                                                              \
    X(avformat_close_input)                                                                        \
    X(avformat_find_stream_info)                                                                   \
    X(avformat_free_context)                                                                       \
    X(avformat_new_stream)                                                                         \
    X(avformat_open_input)                                                                         \
    X(avformat_write_header)                                                                       \
    X(avio_alloc_context)                                                                          \
    X(avio_context_free)

typedef struct Libav {
#define DECLARE(name) __typeof__(name) *(name);
    LIBAV_FUNCTIONS(DECLARE)
#undef DECLARE
} Libav;

/* NULL, after a message, when the libraries cannot be loaded. */
const Libav *libav_load(void);

/* Opens a local file, or standard input for "-", and finds its streams. Returns an exit code. */
int libav_open_input(const Libav *av, const char *path, AVFormatContext **input);

/* av_read_frame(), for which Ctrl-C is the input's end. */
int libav_read_packet(const Libav *av, AVFormatContext *input, AVPacket *packet);

#endif
