/* Captures in any supported file format: the input of every decoder, the output of every encoder.
 *
 * A capture either reads a file by itself or is pushed bytes. Both are pulled the same way:
 *
 *     while ((status = advs_video_decoder_read(decoder, &frame, &error)) != ADVS_END) {
 *         if (status < 0)
 *             return fail(error.message);
 *         if (status == ADVS_OK)
 *             show(frame);
 *         else if (pushing && (size = fread(buffer, 1, sizeof(buffer), file)) > 0)
 *             advs_capture_push(capture, buffer, size);
 *         else if (pushing)
 *             advs_capture_end(capture);
 *     }
 *
 * Results never depend on where the pieces were cut. One decoder at a time reads a capture, and is
 * freed before it.
 */
#ifndef ADVSTREAM_CAPTURE_H
#define ADVSTREAM_CAPTURE_H

#include <advstream/common.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct AdvsCapture AdvsCapture;

/* Reads a file, a folder of Saleae binaries, or standard input for "-". Its decoder returns
 * ADVS_AGAIN every few megabytes and when a signal interrupts a read, so that the caller can show
 * progress or stop. */
ADVS_API AdvsStatus advs_capture_open(AdvsCapture **capture, const char *path,
                                      const AdvsOptions *options, AdvsError *error);

/* A capture whose bytes come from advs_capture_push(). */
ADVS_API AdvsStatus advs_capture_new(AdvsCapture **capture, const AdvsOptions *options,
                                     AdvsError *error);
ADVS_API void advs_capture_free(AdvsCapture **capture);

/* Call this at the start or after ADVS_AGAIN. The bytes are borrowed until the next ADVS_AGAIN,
 * ADVS_END or failure. */
ADVS_API void advs_capture_push(AdvsCapture *capture, const void *data, size_t size);

/* Nothing more will be pushed. On an opened file: stop here, as though it ended. */
ADVS_API void advs_capture_end(AdvsCapture *capture);

/* Events of the capture and of its decoder arrive during the decoder's calls, on its thread. */
ADVS_API void advs_capture_on_event(AdvsCapture *capture, AdvsEventCallback callback, void *opaque);

typedef struct AdvsCaptureInfo {
    const char *format;   /* as "input-format" names it; NULL until the header has been read */
    size_t channel_count; /* one-bit channels; 0 until the header has been read */
    double sample_rate;   /* in Hz; 0 when unknown */
    double position_rate; /* positions a second; 0 when unknown */
    uint64_t position;    /* how far reading has come, which at the end is the length */
    uint64_t bytes_read;
    uint64_t bytes_total; /* 0 when unknown */
    int word_bytes;       /* of an uncompressed raw file, once known; otherwise 0 */
} AdvsCaptureInfo;

/* Lasts as long as the capture and follows its progress. */
ADVS_API const AdvsCaptureInfo *advs_capture_info(const AdvsCapture *capture);
ADVS_API const char *advs_capture_channel_name(const AdvsCapture *capture, size_t channel);

/* The format of a file that starts with these bytes, as "input-format" names it, if it has a
 * signature; else NULL. A kilobyte is enough. */
ADVS_API const char *advs_capture_identify(const void *data, size_t size);

/* Writes a capture file, front to back, through a callback that returns false when it fails. */
typedef struct AdvsWriter AdvsWriter;
typedef bool (*AdvsWriteCallback)(void *opaque, const void *data, size_t size);

/* format is "raw", "sr", "vcd" or "hex". */
ADVS_API AdvsStatus advs_writer_new(AdvsWriter **writer, const char *format,
                                    AdvsWriteCallback callback, void *opaque, AdvsError *error);
ADVS_API AdvsStatus advs_writer_finish(AdvsWriter *writer, AdvsError *error);
ADVS_API void advs_writer_free(AdvsWriter **writer);

/* A capture that lists changes can stand for any number of samples, so advs_capture_convert()
 * refuses to spell out more than 256 MiB plus 64 KiB for each change. This lifts that limit. */
ADVS_API void advs_writer_allow_any_size(AdvsWriter *writer);

/* How many samples, or changes, it has been given. */
ADVS_API uint64_t advs_writer_sample_count(const AdvsWriter *writer);

/* Copies the capture to an unused writer, in place of a decoder. Repeat it after ADVS_AGAIN until
 * ADVS_END, then finish the writer. The capture's option "pins" chooses and renames channels.
 * With a NULL writer the capture is only read, which completes its info. */
ADVS_API AdvsStatus advs_capture_convert(AdvsCapture *capture, AdvsWriter *writer,
                                         AdvsError *error);

#ifdef __cplusplus
}
#endif

#endif
