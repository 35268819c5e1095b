/* Streaming inflation, for gzip files and for whatever else is too big to hold. */
#define ZLIB_CONST
#include <inttypes.h>
#include <stdlib.h>
#include <zlib.h>

#include "capture/input/source.h"

enum { PIECE = 1 << 17, GZIP_WRAPPER = 16 };

typedef struct InflateSource {
    Source source;
    z_stream stream;
    bool gzip, between_members, output_waiting, damaged;
    uint8_t buffer[PIECE];
} InflateSource;

/* Gzip files may be joined end to end. Anything else after a member is padding. */
static AdvsStatus start_next_member(InflateSource *inflater, AdvsError *error)
{
    Span span;
    if (!inflater->gzip)
        return ADVS_END;
    TRY(advs_source_peek(inflater->source.below, 1, &span, error));
    if (span.data[0] != 0x1F)
        return ADVS_END;
    inflateReset(&inflater->stream);
    inflater->between_members = false;
    return ADVS_OK;
}

static AdvsStatus next_inflated(Source *source, Span *piece, AdvsError *error)
{
    InflateSource *inflater = (InflateSource *)source;
    z_stream *stream = &inflater->stream;
    if (inflater->damaged)
        return FAIL(error, ADVS_ERR_INPUT,
                    "the compressed data is damaged near byte %" PRIu64
                    " (%s); copy or save the capture again",
                    source->below->offset, stream->msg ? stream->msg : "no reason given");
    if (inflater->between_members)
        TRY(start_next_member(inflater, error));
    Span span = {0};
    if (!inflater->output_waiting) {
        const AdvsStatus status = advs_source_peek(source->below, 1, &span, error);
        source->cut = status == ADVS_END;
        TRY(status);
    }
    const uInt offered = (uInt)MIN(span.size, PIECE);
    stream->next_in = span.data;
    stream->avail_in = offered;
    stream->next_out = inflater->buffer;
    stream->avail_out = PIECE;
    const int result = inflate(stream, Z_NO_FLUSH);
    if (result == Z_MEM_ERROR)
        return FAIL_MEMORY(error);
    advs_source_skip(source->below, offered - stream->avail_in);
    inflater->between_members = result == Z_STREAM_END;
    inflater->output_waiting = result == Z_OK && stream->avail_out == 0;
    inflater->damaged = result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR;
    *piece = (Span){inflater->buffer, PIECE - stream->avail_out};
    return ADVS_OK;
}

static void close_inflater(Source *source)
{
    inflateEnd(&((InflateSource *)source)->stream);
}

Source *advs_inflate_source(Source *below, DeflateWrapper wrapper)
{
    static const int window_bits[] = {
        [IN_NO_WRAPPER] = -MAX_WBITS, [IN_ZLIB] = MAX_WBITS, [IN_GZIP] = MAX_WBITS + GZIP_WRAPPER};
    InflateSource *inflater = below ? calloc(1, sizeof(*inflater)) : NULL;
    if (!inflater || inflateInit2(&inflater->stream, window_bits[wrapper]) != Z_OK) {
        free(inflater);
        advs_source_free(&below);
        return NULL;
    }
    inflater->source = (Source){.next = next_inflated, .close = close_inflater, .below = below};
    inflater->gzip = wrapper == IN_GZIP;
    return &inflater->source;
}
