#include "video/tally.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_FORMATS_REPORTED = 1000, MOST_NOTES_PRINTED = 3 };

/* Hours of speech. Any more is still in the packets' own entries. */
enum { CAPTIONS_SIZE = 1 << 20 };

static void add_caption(Tally *tally, const char *text)
{
    const size_t length = strlen(text);
    if (!tally->captions)
        tally->captions = calloc(1, CAPTIONS_SIZE);
    tally->job->list.has_lost |= !tally->captions;
    if (!tally->captions || tally->captions_length + length >= CAPTIONS_SIZE)
        return;
    memcpy(tally->captions + tally->captions_length, text, length + 1);
    tally->captions_length += length;
}

static void take_packet(void *opaque, const AdvsAncillary *packet)
{
    static const char digits[] = "0123456789ABCDEF";
    Tally *tally = opaque;
    char data[2 * UINT8_MAX + 1] = "";
    for (size_t i = 0; i < packet->size && i < UINT8_MAX; i++) {
        data[2 * i] = digits[packet->data[i] >> 4];
        data[2 * i + 1] = digits[packet->data[i] & 0xF];
    }
    json_spool_add(&tally->job->list,
                   json_pack("{so so si si ss sb ss? ss? sI}", "frame",
                             job_json_index(packet->frame), "line", job_json_index(packet->line),
                             "did", packet->did, "sdid", packet->sdid, "data", data, "checksum_ok",
                             packet->checksum_ok, "name", packet->name, "text", packet->text,
                             "position", (json_int_t)packet->position));
    if (packet->text)
        add_caption(tally, packet->text);
}

void tally_start(Tally *tally, Job *job, AdvsVideoDecoder *decoder)
{
    *tally = (Tally){job, .formats = json_array()};
    if (!job->report_path)
        return;
    job->list_key = "ancillary";
    advs_video_decoder_on_ancillary(decoder, take_packet, tally);
}

static json_t *json_format(const AdvsVideoFrame *frame, double rate)
{
    const AdvsPicture *picture = frame->picture;
    char aspect[32];
    snprintf(aspect, sizeof(aspect), "%d:%d", frame->pixel_aspect_num, frame->pixel_aspect_den);
    return json_pack("{sI si si sb ss ss sf sb ss? ss ss sb sb sb so}", "first_frame",
                     (json_int_t)frame->index, "width", picture->width, "height", picture->height,
                     "interlaced", picture->interlaced, "pix_fmt", picture->pix_fmt, "colorspace",
                     picture->colorspace, "fps", rate, "fps_assumed", frame->rate_assumed, "timing",
                     frame->timing, "sync", frame->sync, "pixel_aspect", aspect, "frame_packed",
                     frame->frame_packed, "starts_mid_line", frame->starts_mid_line,
                     "ends_mid_line", frame->ends_mid_line, "note",
                     frame->note ? job_json_message(frame->note) : json_null());
}

static void take_format(Tally *tally, const AdvsVideoFrame *frame)
{
    const AdvsPicture *picture = frame->picture;
    const double rate = (double)frame->rate_num / frame->rate_den;
    const size_t earlier = json_array_size(tally->formats);
    if (!tally->frames)
        snprintf(tally->description, sizeof(tally->description),
                 "%dx%d%s %s (%s), %.5g fps%s%s%s, sync %s", picture->width, picture->height,
                 picture->interlaced ? " interlaced" : "", picture->pix_fmt, picture->colorspace,
                 rate, frame->rate_assumed ? " assumed" : "", frame->timing ? ", timing " : "",
                 frame->timing ? frame->timing : "", frame->sync);
    if (frame->note && earlier < MOST_NOTES_PRINTED)
        cli_message("note: %s", frame->note);
    if (earlier < MOST_FORMATS_REPORTED)
        json_array_append_new(tally->formats, json_format(frame, rate));
}

void tally_frame(Tally *tally, const AdvsVideoFrame *frame)
{
    if (frame->new_format)
        take_format(tally, frame);
    tally->frames++;
    tally->damaged += frame->damaged;
    tally->partial += frame->partial;
    tally->lost += frame->frames_lost;
}

static void summarise(const Tally *tally)
{
    const uint64_t events = tally->job->event_count;
    char partial[40] = "", damaged[40] = "", lost[40] = "";
    if (tally->partial)
        snprintf(partial, sizeof(partial), " (%" PRId64 " cut off)", tally->partial);
    if (tally->damaged)
        snprintf(damaged, sizeof(damaged), ", %" PRId64 " damaged", tally->damaged);
    if (tally->lost)
        snprintf(lost, sizeof(lost), ", %" PRId64 " more missing", tally->lost);
    cli_message("%" PRId64 " frame%s%s%s%s: %s; %" PRIu64 " event%s", tally->frames,
                tally->frames == 1 ? "" : "s", partial, damaged, lost, tally->description, events,
                events == 1 ? "" : "s");
}

void tally_finish(Tally *tally, const char *mode, bool went_well)
{
    if (went_well)
        summarise(tally);
    json_object_update_new(tally->job->report,
                           json_pack("{so sI sI sI sI so so}", "mode", job_json_text(mode),
                                     "frames", (json_int_t)tally->frames, "damaged_frames",
                                     (json_int_t)tally->damaged, "partial_frames",
                                     (json_int_t)tally->partial, "missing_frames",
                                     (json_int_t)tally->lost, "formats", tally->formats, "captions",
                                     job_json_text(tally->captions)));
    free(tally->captions);
}
