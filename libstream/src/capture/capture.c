#include <stdlib.h>
#include <unistd.h>

#include "base/options.h"
#include "base/workers.h"
#include "capture/formats.h"
#include "capture/readers/digits.h"
#include "capture/sink.h"

enum { PAUSE_BYTES = 16 << 20 };

typedef enum Stage {
    STAGE_DETECT,
    STAGE_HEADER,
    STAGE_SELECT,
    STAGE_READ,
    STAGE_LIST,
    STAGE_ENDED
} Stage;

/* One reading of the capture from its start. */
typedef struct Pass {
    Stage stage;
    AdvsOptions *options;
    const Reader *reader;
    Input input;
    ChangeLog log;
    void *attachment;
    uint64_t bytes_since_pause;
    AdvsStatus failure; /* given again by every later call */
    AdvsError error;
} Pass;

struct AdvsCapture {
    AdvsCaptureInfo info;
    AdvsOptions *options;
    Origin origin;
    HeldSamples samples; /* in place of the origin, if they have a size of word */
    Detection detection;
    Pass pass;
    bool held;
    EventSink sink, user_sink;
    AdvsEventCallback callback;
    void *opaque;
};

static void pass_event_on(void *opaque, const AdvsEvent *event)
{
    const AdvsCapture *capture = opaque;
    if (capture->callback && !capture->held)
        capture->callback(capture->opaque, event);
}

static AdvsStatus create(AdvsCapture **capture_handle, const char *path, const AdvsOptions *options,
                         AdvsError *error)
{
    const Reader *named;
    *capture_handle = NULL;
    TRY(advs_named_reader(&named, options, error));
    AdvsCapture *capture = calloc(1, sizeof(*capture));
    if (!capture)
        return FAIL_MEMORY(error);
    capture->sink = capture->user_sink = (EventSink){pass_event_on, capture};
    AdvsStatus status = advs_origin_open(&capture->origin, path, error);
    if (status == ADVS_OK)
        status = advs_options_copy(&capture->options, options, error);
    capture->info.bytes_total = capture->origin.size;
    if (status != ADVS_OK)
        advs_capture_free(&capture);
    *capture_handle = capture;
    return status;
}

AdvsStatus advs_capture_open(AdvsCapture **capture, const char *path, const AdvsOptions *options,
                             AdvsError *error)
{
    return create(capture, path ? path : "", options, error);
}

AdvsStatus advs_capture_new(AdvsCapture **capture, const AdvsOptions *options, AdvsError *error)
{
    return create(capture, NULL, options, error);
}

AdvsStatus advs_capture_from_samples(AdvsCapture **capture, const Block *samples, double step_rate,
                                     bool steps_are_samples, const AdvsOptions *options,
                                     AdvsError *error)
{
    TRY(create(capture, NULL, options, error));
    (*capture)->samples = (HeldSamples){*samples, step_rate, steps_are_samples};
    (*capture)->samples.words.word_bytes = sizeof(uint64_t);
    return ADVS_OK;
}

static void end_pass(Pass *pass)
{
    if (pass->input.state && pass->reader->close)
        pass->reader->close(&pass->input);
    free(pass->input.state);
    advs_log_clear(&pass->log);
    free(pass->attachment);
    advs_source_free(&pass->input.source);
    advs_zip_free(&pass->input.zip);
    advs_channels_clear(&pass->input.header.channels);
    advs_options_free(&pass->options);
    *pass = (Pass){0};
}

void advs_capture_free(AdvsCapture **capture_handle)
{
    AdvsCapture *capture = *capture_handle;
    if (!capture)
        return;
    end_pass(&capture->pass);
    if (capture->detection.spooling)
        close(capture->detection.spool);
    advs_origin_close(&capture->origin);
    advs_options_free(&capture->options);
    free(capture);
    *capture_handle = NULL;
}

void advs_capture_push(AdvsCapture *capture, const void *data, size_t size)
{
    Origin *origin = &capture->origin;
    if (!size || origin->ended)
        return;
    if (origin->fd < 0 && !origin->pushed.size)
        origin->pushed = (Span){data, size};
    else
        capture->pass.failure =
            FAIL(&capture->pass.error, ADVS_ERR_OPTION,
                 "bytes were pushed out of turn; push only to a capture from advs_capture_new(), "
                 "at the start or after ADVS_AGAIN");
}

void advs_capture_end(AdvsCapture *capture)
{
    if (capture->origin.fd < 0)
        capture->origin.ended = true;
    else
        capture->origin.stopped = true;
}

void **advs_capture_attachment(AdvsCapture *capture)
{
    return &capture->pass.attachment;
}

bool advs_capture_is_stopped(const AdvsCapture *capture)
{
    return capture->origin.stopped;
}

void advs_capture_on_event(AdvsCapture *capture, AdvsEventCallback callback, void *opaque)
{
    capture->callback = callback;
    capture->opaque = opaque;
}

EventSink *advs_capture_sink(AdvsCapture *capture)
{
    return &capture->sink;
}

const EventSink *advs_capture_user_sink(AdvsCapture *capture)
{
    return &capture->user_sink;
}

const AdvsCaptureInfo *advs_capture_info(const AdvsCapture *capture)
{
    return &capture->info;
}

const char *advs_capture_channel_name(const AdvsCapture *capture, size_t channel)
{
    if (channel >= capture->info.channel_count)
        return NULL;
    return capture->pass.input.header.channels.list[channel].name;
}

void advs_capture_hold(AdvsCapture *capture)
{
    capture->held = capture->origin.keeping = true;
}

void advs_capture_rewind(AdvsCapture *capture, bool release)
{
    /* A file that is still being spooled has yet to be read at all. */
    Source *arriving = NULL;
    if (capture->detection.spooling && !capture->detection.spooled) {
        arriving = capture->pass.input.source;
        capture->pass.input.source = NULL;
    }
    end_pass(&capture->pass);
    capture->pass.input.source = arriving;
    capture->detection.compressed = capture->detection.unwrapped_fst = false;
    capture->detection.look = 0;
    capture->info = (AdvsCaptureInfo){.bytes_total = capture->origin.size};
    if (release)
        capture->held = capture->origin.keeping = false;
}

AdvsStatus advs_capture_merge_options(AdvsOptions **merged, const AdvsCapture *capture,
                                      const AdvsOptions *options, AdvsError *error)
{
    AdvsStatus status = advs_options_copy(merged, options, error);
    for (int id = 0; status == ADVS_OK && id < OPTION_COUNT; id++) {
        if (!advs_option_text(options, (OptionId)id))
            status = advs_options_set(*merged, advs_option_info((size_t)id)->name,
                                      advs_option_text(capture->options, (OptionId)id), error);
    }
    if (status != ADVS_OK)
        advs_options_free(merged);
    return status;
}

/* Ends every step: notes the progress, and keeps a failure for later calls. */
static AdvsStatus conclude(AdvsCapture *capture, AdvsStatus status, AdvsError *error)
{
    Pass *pass = &capture->pass;
    const Input *input = &pass->input;
    capture->info.bytes_read = capture->origin.offset;
    if ((input->zip || input->file_size) && !capture->detection.spooling)
        capture->info.bytes_read = input->zip ? input->zip->bytes_read : input->file_progress;
    if (status < 0) {
        pass->failure = status;
        advs_set_message(error, "%s", pass->error.message);
    }
    return status;
}

static void publish_header(AdvsCapture *capture)
{
    CaptureHeader *header = &capture->pass.input.header;
    if (!capture->pass.input.held && advs_option_text(capture->pass.options, OPT_SAMPLE_RATE)) {
        header->sample_rate = advs_option_real(capture->pass.options, OPT_SAMPLE_RATE, 0);
        header->rate_is_estimated = false;
    }
    if (!header->timed || header->steps_are_samples)
        header->step_rate = header->sample_rate;
    capture->info.format = capture->pass.reader->name;
    capture->info.channel_count = header->channels.count;
    capture->info.sample_rate = header->sample_rate;
    capture->info.position_rate = header->step_rate;
    capture->sink.position_rate = capture->user_sink.position_rate = header->step_rate;
}

static AdvsStatus read_header(AdvsCapture *capture, const AdvsOptions *options, AdvsError *error)
{
    Pass *pass = &capture->pass;
    TRY(pass->failure);
    if (!pass->options) {
        TRY(advs_capture_merge_options(&pass->options, capture, options, error));
        pass->input.options = pass->options;
        pass->input.sink = &capture->sink;
    }
    if (pass->stage == STAGE_DETECT) {
        if (capture->samples.words.word_bytes) {
            pass->input.held = &capture->samples;
            pass->reader = &advs_memory_reader;
        } else {
            TRY(advs_detect_format(&capture->detection, &capture->origin, &pass->input,
                                   &pass->reader, error));
        }
        pass->input.state = calloc(1, pass->reader->state_size);
        if (!pass->input.state)
            return FAIL_MEMORY(error);
        pass->stage = STAGE_HEADER;
    }
    if (pass->stage != STAGE_HEADER)
        return ADVS_OK;
    const AdvsStatus status = pass->reader->open(&pass->input, error);
    if (status == ADVS_END)
        return FAIL(error, ADVS_ERR_INPUT,
                    "the %s file ends before its first sample; copy or save the capture again",
                    pass->reader->name);
    TRY(status);
    if (!pass->input.header.channels.count)
        return FAIL(error, ADVS_ERR_INPUT,
                    "the %s file has no channels; enable some and capture again",
                    pass->reader->name);
    publish_header(capture);
    pass->stage = STAGE_SELECT;
    return ADVS_OK;
}

AdvsStatus advs_capture_start(AdvsCapture *capture, const AdvsOptions *options,
                              const CaptureHeader **header, AdvsError *error)
{
    *header = &capture->pass.input.header;
    return conclude(capture, read_header(capture, options, &capture->pass.error), error);
}

/* The place of the channel, or of an alias of it, among those that the reader is asked for. */
static int add_once(Input *input, int channel)
{
    ChannelList *wanted = &input->selection.wanted;
    for (int i = 0; i < wanted->count; i++) {
        if (advs_is_alias(advs_selected_channel(input, i), &input->header.channels.list[channel]))
            return i;
    }
    input->selection.bit[wanted->count] = wanted->count;
    wanted->channels[wanted->count] = channel;
    return wanted->count++;
}

static void start_raw(AdvsCapture *capture, int word_bytes)
{
    AdvsCaptureInfo *info = &capture->info;
    info->channel_count = MIN(info->channel_count, 8 * (size_t)word_bytes);
    if (capture->detection.compressed)
        return;
    if (!capture->pass.input.source->offset && info->channel_count % 8 == 0)
        info->word_bytes = word_bytes;
    if (advs_thread_count(capture->pass.options) > 1)
        advs_origin_read_ahead(&capture->origin);
}

AdvsStatus advs_capture_select(AdvsCapture *capture, Selection *selection, AdvsError *error)
{
    Pass *pass = &capture->pass;
    Input *input = &pass->input;
    if (pass->stage != STAGE_SELECT)
        return FAIL(error, ADVS_ERR_OPTION, "the capture has been read before; open it again");
    for (int i = 0; i < selection->wanted.count; i++) {
        const int channel = selection->wanted.channels[i];
        selection->bit[i] = add_once(input, channel);
        if (selection->pulled_up >> i & 1 ||
            advs_is_open_drain(&input->header.channels.list[channel]))
            input->selection.pulled_up |= UINT64_C(1) << selection->bit[i];
    }
    input->selection.min_word_bytes = selection->min_word_bytes;
    /* Kernels are fastest on words whose size is a power of two. */
    input->selection.word_bytes = 1;
    while (8 * input->selection.word_bytes < input->selection.wanted.count)
        input->selection.word_bytes *= 2;
    if (pass->reader->select)
        TRY(conclude(capture, pass->reader->select(input, &pass->error), error));

    for (int i = 0; i < selection->wanted.count; i++)
        selection->bit[i] = input->selection.bit[selection->bit[i]];
    selection->word_bytes = input->selection.word_bytes;
    if (pass->reader == &advs_raw_reader)
        start_raw(capture, selection->word_bytes);
    pass->stage = STAGE_READ;
    return ADVS_OK;
}

static void report_cut(AdvsCapture *capture)
{
    const Input *input = &capture->pass.input;
    const EventPlace place = AT_POSITION(capture->info.position);
    if (advs_source_is_cut(input->source) || (input->zip && input->zip->cut) ||
        (input->cut && capture->pass.reader != &advs_raw_reader))
        advs_post_event(&capture->sink, ADVS_EVENT_TRUNCATED, place,
                        "the file is cut short; what came before the cut was read");
    else if (input->cut)
        advs_post_event(&capture->sink, ADVS_EVENT_TRUNCATED, place,
                        "the file ends inside a word; if it is whole, check `word-bytes`");
}

AdvsStatus advs_capture_pace(AdvsCapture *capture, size_t bytes_made)
{
    Pass *pass = &capture->pass;
    /* What has come through a pipe cannot be had again, so that much is still used. */
    const Origin *origin = &capture->origin;
    if (origin->stopped &&
        (bytes_made || origin->size || origin->is_folder || capture->detection.spooled))
        return ADVS_END;
    pass->bytes_since_pause += bytes_made;
    if (pass->bytes_since_pause < PAUSE_BYTES || capture->origin.fd < 0)
        return ADVS_OK;
    pass->bytes_since_pause = 0;
    return ADVS_AGAIN;
}

static void end_reading(AdvsCapture *capture)
{
    capture->pass.stage = STAGE_ENDED;
    if (!capture->origin.stopped)
        report_cut(capture);
}

static AdvsStatus read_block(AdvsCapture *capture, Block *block, AdvsError *error)
{
    Pass *pass = &capture->pass;
    TRY(pass->failure);
    if (pass->stage != STAGE_READ)
        return ADVS_END;
    TRY(advs_capture_pace(capture, 0));
    const AdvsStatus status = pass->reader->read(&pass->input, block, error);
    if (status == ADVS_END)
        end_reading(capture);
    TRY(status);
    pass->bytes_since_pause += block->count * (size_t)block->word_bytes;
    if (block->positions) {
        capture->info.position = block->positions[block->count - 1];
    } else {
        block->first_position = capture->info.position;
        capture->info.position += block->count;
    }
    return ADVS_OK;
}

AdvsStatus advs_capture_read(AdvsCapture *capture, Block *block, AdvsError *error)
{
    return conclude(capture, read_block(capture, block, &capture->pass.error), error);
}

bool advs_capture_lists_changes(const AdvsCapture *capture)
{
    return capture->pass.stage >= STAGE_SELECT && capture->pass.reader->list;
}

static AdvsStatus list_changes(AdvsCapture *capture, Changes *changes, AdvsError *error)
{
    Pass *pass = &capture->pass;
    ChangeLog *log = &pass->log;
    TRY(pass->failure);
    if (pass->stage == STAGE_SELECT && pass->reader->list) {
        TRY(advs_log_init(log, &pass->input.header.channels, error));
        pass->input.log = log;
        if (pass->reader->select)
            TRY(pass->reader->select(&pass->input, error));
        pass->stage = STAGE_LIST;
    }
    if (pass->stage != STAGE_LIST)
        return ADVS_END;
    TRY(advs_capture_pace(capture, 0));
    log->changes.count = 0;
    log->after_gap = false;
    const AdvsStatus status = pass->reader->list(&pass->input, error);
    capture->info.position = log->position;
    if (status == ADVS_END) {
        advs_log_commit(log);
        end_reading(capture);
    } else if (status != ADVS_OK) {
        return status;
    }
    pass->bytes_since_pause += log->changes.count * sizeof(Change);
    *changes = (Changes){log->changes.list, log->changes.count, log->position, log->after_gap};
    return log->changes.out_of_memory ? FAIL_MEMORY(error) : ADVS_OK;
}

AdvsStatus advs_capture_read_changes(AdvsCapture *capture, Changes *changes, AdvsError *error)
{
    return conclude(capture, list_changes(capture, changes, &capture->pass.error), error);
}
