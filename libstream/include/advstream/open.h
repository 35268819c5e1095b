/* From a path to a decoder in one call, with whatever the options leave out detected.
 *
 *     if (advs_open_video(&opened, "capture.sr", NULL, &error) != ADVS_OK)
 *         return fail(error.message);
 *     while ((status = advs_video_decoder_read(opened->video, &frame, &error)) != ADVS_END) {
 *         ...
 *     }
 *     advs_opened_free(&opened);
 *
 * The call returns only when detection is over. To push the bytes, to show progress or to choose
 * among several candidates, take the steps in <advstream/probe.h> instead.
 */
#ifndef ADVSTREAM_OPEN_H
#define ADVSTREAM_OPEN_H

#include <advstream/audio.h>
#include <advstream/probe.h>
#include <advstream/video.h>

#ifdef __cplusplus
extern "C" {
#endif

/* It owns all that it points to. */
typedef struct AdvsOpened {
    AdvsCapture *capture;
    AdvsVideoDecoder *video;    /* NULL for audio */
    AdvsAudioDecoder *audio;    /* NULL for video */
    const AdvsOptions *options; /* the caller's, with what was detected */
    /* Look at its findings: a fault such as two swapped pins does not make the call fail. */
    const AdvsProbeResult *detection;
} AdvsOpened;

/* path is as for advs_capture_open(), and options may be NULL. A capture that shows nothing, or
 * can be read in several ways, is ADVS_ERR_NO_SIGNAL. No event is lost if advs_capture_on_event()
 * is called before the first read. */
ADVS_API AdvsStatus advs_open_video(AdvsOpened **opened, const char *path,
                                    const AdvsOptions *options, AdvsError *error);
ADVS_API AdvsStatus advs_open_audio(AdvsOpened **opened, const char *path,
                                    const AdvsOptions *options, AdvsError *error);
ADVS_API void advs_opened_free(AdvsOpened **opened);

#ifdef __cplusplus
}
#endif

#endif
