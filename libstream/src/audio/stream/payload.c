#include "audio/stream/payload.h"

typedef struct FoundBurst {
    Burst burst;
    size_t frame; /* from the queue's head */
    int word, stride;
} FoundBurst;

typedef enum Step { STEP_HUNGRY, STEP_MOVED, STEP_PACKET } Step;

/* Data for up to this many periods may be a cut burst, and another that has lost its header. */
enum { MOST_REMAINS = 2 };

void advs_payload_reset(Payload *payload)
{
    payload->mode = PAYLOAD_UNDECIDED;
    payload->format.rate = 0;
    payload->new_part = true;
    payload->first_word = payload->stride = payload->period = 0;
    payload->wanted = PACKET_FRAMES;
}

static const Frame *frames_of(const Payload *payload)
{
    return payload->queue.frames + payload->queue.head;
}

static void consume(Payload *payload, size_t frames)
{
    for (size_t i = 0; payload->mode == PAYLOAD_BURSTS && i < frames; i++) {
        if (frames_of(payload)[i].damage)
            payload->excused = payload->index + (int64_t)i + PAYLOAD_REACH;
    }
    payload->queue.head += frames;
    payload->index += (int64_t)frames;
    if (frames)
        payload->first_word = 0;
}

/* Whether that many frames are there, or as many as there ever will be. */
static bool have(Payload *payload, size_t frames, bool final)
{
    payload->wanted = frames;
    return final || advs_queue_length(&payload->queue) >= frames;
}

static uint16_t top_word(int32_t sample)
{
    return (uint16_t)((uint32_t)sample >> 16);
}

static bool parse_at(const Payload *payload, FoundBurst *found)
{
    const Frame *frames = frames_of(payload);
    const size_t stride = (size_t)found->stride,
                 first = found->frame * stride + (size_t)found->word;
    uint16_t words[BURST_PEEK_WORDS] = {0};
    for (size_t i = 0; i < BURST_PEEK_WORDS; i++) {
        if ((first + i) / stride < advs_queue_length(&payload->queue))
            words[i] = top_word(frames[(first + i) / stride].sample[(first + i) % stride]);
    }
    const bool after_stuffing =
        payload->mode == PAYLOAD_BURSTS || !found->frame ||
        !(frames[found->frame - 1].sample[0] | frames[found->frame - 1].sample[1]);
    return advs_burst_parse(words, after_stuffing, &found->burst);
}

/* Finds the first burst that starts within count frames. Any eight channels may be HBR. */
static bool find_burst(const Payload *payload, const Port *port, size_t count, FoundBurst *found)
{
    const Frame *frames = frames_of(payload);
    const int words = frames->channels == HBR_CHANNELS ? HBR_CHANNELS : 2;
    for (size_t frame = 0; !port->pcm && frame < count; frame++) {
        for (int word = frame ? 0 : payload->first_word; word < words; word++) {
            const uint16_t first = top_word(frames[frame].sample[word]);
            if (first != BURST_SYNC_WORD && first != DTS_SYNC_WORD)
                continue;
            *found = (FoundBurst){.frame = frame, .word = word, .stride = HBR_CHANNELS};
            if (words == HBR_CHANNELS && parse_at(payload, found) &&
                (port->hbr || payload->stride == HBR_CHANNELS ||
                 found->burst.content >= BURST_DTS_HD))
                return true;
            found->stride = 2;
            if (!port->hbr && word < 2 && parse_at(payload, found))
                return true;
        }
    }
    return false;
}

/* How many of count frames hold only zeros in the words that bursts use. */
static size_t count_stuffing(const Payload *payload, size_t count)
{
    const Frame *frames = frames_of(payload);
    const int words = payload->stride ? payload->stride : MIN(frames->channels, HBR_CHANNELS);
    for (size_t frame = 0; frame < count; frame++) {
        for (int word = frame ? 0 : payload->first_word; word < words; word++) {
            if (top_word(frames[frame].sample[word]))
                return frame;
        }
    }
    return count;
}

static void begin_packet(Payload *payload, const AudioContext *context, AdvsAudioFormat format,
                         AdvsAudioPacket *packet)
{
    const AdvsAudioFormat before = payload->format;
    const uint64_t position = frames_of(payload)->start;
    /* The timeline has reported whatever starts a part. */
    const bool new_codec = !payload->new_part && (format.channels != before.channels ||
                                                  strcmp(format.codec, before.codec) != 0);
    const bool new_length =
        !payload->new_part && format.kind == ADVS_AUDIO_PCM && frames_of(payload)->new_word_length;
    const bool new_coding = !payload->new_part && (format.coded_rate != before.coded_rate ||
                                                   format.coded_channels != before.coded_channels);
    if (new_codec)
        AUDIO_EVENT(context, ADVS_EVENT_FORMAT_CHANGE, position, payload->index,
                    "the sound changes from %s to %s%s", before.codec, format.codec,
                    strcmp(format.codec, before.codec) == 0 ? " on another number of lines" : "");
    else if (new_length)
        AUDIO_EVENT(context, ADVS_EVENT_FORMAT_CHANGE, position, payload->index,
                    "the word length in the channel status changes");
    else if (new_coding)
        AUDIO_EVENT(context, ADVS_EVENT_FORMAT_CHANGE, position, payload->index,
                    "the TrueHD stream changes its rate or its channels");
    format.rate = before.rate;
    payload->format = format;
    *packet = (AdvsAudioPacket){
        .format = &payload->format,
        .index = payload->index,
        .position = position,
        .time = advs_audio_time(context, position),
        .new_format = payload->new_part || new_codec || new_length || new_coding,
    };
    payload->new_part = false;
}

static Step step_pcm(Payload *payload, AudioContext *context, bool final, AdvsAudioPacket *packet)
{
    /* A new word length is known only at the end of the block that starts with it. */
    const bool has_status = advs_port_is_iec60958(&context->port);
    if (!have(payload, PACKET_FRAMES + (has_status ? STATUS_BLOCK_FRAMES : 0) + BURST_PEEK_WORDS,
              final))
        return STEP_HUNGRY;
    size_t count = MIN(advs_queue_length(&payload->queue), PACKET_FRAMES);
    for (size_t i = 1; has_status && i < count; i++) {
        if (frames_of(payload)[i].new_word_length)
            count = i;
    }
    FoundBurst found;
    if (find_burst(payload, &context->port, count, &found)) {
        count = found.frame;
        if (!count) {
            payload->mode = PAYLOAD_BURSTS;
            return STEP_MOVED;
        }
    }
    begin_packet(payload, context, advs_pcm_format(context, frames_of(payload)), packet);
    advs_pcm_pack(&payload->pcm, context, frames_of(payload), count, packet);
    consume(payload, count);
    return STEP_PACKET;
}

static bool must_be_bursts(const AudioContext *context)
{
    return !context->port.pcm && (context->port.hbr || advs_status_denies_pcm(&context->status));
}

/* The channel status cannot tell, since it is read ahead of the frames. */
static bool follows_pcm(const Payload *payload, const Port *port, const FoundBurst *found)
{
    const Frame *frames = frames_of(payload);
    const bool header_is_clean = !(frames[found->frame].sample[found->word] & UINT16_MAX);
    return !port->hbr && header_is_clean && advs_is_surely_pcm(frames, found->frame);
}

/* A capture may begin within a burst, whose remains must not be taken for PCM. */
static Step step_undecided(Payload *payload, AudioContext *context, bool final)
{
    if (!context->port.pcm && !have(payload, PAYLOAD_REACH + BURST_PEEK_WORDS, final))
        return STEP_HUNGRY;
    const size_t count = MIN(advs_queue_length(&payload->queue), PAYLOAD_REACH);
    FoundBurst found;
    bool bursts = must_be_bursts(context);
    if (find_burst(payload, &context->port, count, &found)) {
        const int period = found.burst.period / 2 / found.stride;
        const size_t remains = found.frame - count_stuffing(payload, found.frame);
        bursts |= !period || remains <= MOST_REMAINS * (size_t)period;
        bursts &= !follows_pcm(payload, &context->port, &found);
    }
    payload->mode = bursts ? PAYLOAD_BURSTS : PAYLOAD_PCM;
    return STEP_MOVED;
}

static void copy_burst(Payload *payload, const FoundBurst *found, AdvsAudioPacket *packet)
{
    const Frame *frame = frames_of(payload);
    int word = found->word + found->burst.header_words;
    for (int at = 0; at < found->burst.bytes; at += 2, word++) {
        for (; word >= found->stride; word -= found->stride)
            packet->damaged |= frame++->damage != DAMAGE_NONE;
        const uint16_t pair = top_word(frame->sample[word]);
        payload->bytes[at] = (uint8_t)(pair >> 8);
        payload->bytes[at + 1] = (uint8_t)pair;
    }
    packet->damaged |= frame->damage != DAMAGE_NONE;
}

static size_t unwrap_mat(Payload *payload, AudioContext *context, bool *damaged)
{
    MatReader *mat = &payload->mat;
    if (!payload->stride || payload->index != payload->next_burst)
        mat->substreams = 0, mat->carried = 0;
    mat->skipped = false;
    const size_t size = advs_mat_read(mat, payload->bytes);
    if (mat->skipped && !*damaged && payload->index > payload->excused)
        AUDIO_EVENT(context, ADVS_EVENT_BURST_ERROR, frames_of(payload)->start, payload->index,
                    "a TrueHD unit is malformed; the stream resumes at its next major sync");
    *damaged |= mat->skipped;
    return size;
}

static bool make_burst_packet(Payload *payload, AudioContext *context, const FoundBurst *found,
                              AdvsAudioPacket *packet)
{
    const Burst *burst = &found->burst;
    AdvsAudioPacket unwrapped = {.damaged = burst->error};
    copy_burst(payload, found, &unwrapped);
    const char *codec = burst->codec;
    const uint8_t *data = payload->bytes;
    const size_t size = burst->content == BURST_MAT
                            ? unwrap_mat(payload, context, &unwrapped.damaged)
                            : advs_burst_trim(burst, &data);
    if (burst->error)
        AUDIO_EVENT(context, ADVS_EVENT_BURST_ERROR, frames_of(payload)->start, payload->index,
                    "the source has marked a %s burst as faulty", codec);
    context->info.bursts++;
    payload->stride = found->stride;
    payload->period = burst->period / 2 / found->stride;
    payload->next_burst = payload->index + payload->period;
    if (!size)
        return false;
    AdvsAudioFormat format = {ADVS_AUDIO_COMPRESSED, codec, 0, found->stride, 16};
    if (burst->content == BURST_MAT) {
        format.coded_rate = payload->mat.rate;
        format.coded_channels = payload->mat.channels;
    }
    begin_packet(payload, context, format, packet);
    packet->data = data;
    packet->size = size;
    packet->frames = (size_t)payload->period;
    packet->damaged = unwrapped.damaged;
    return true;
}

static void note_empty_burst(Payload *payload, AudioContext *context, const Burst *burst)
{
    context->info.null_bursts += burst->content == BURST_NULL;
    context->info.pause_bursts += burst->content == BURST_PAUSE;
    if (burst->content != BURST_UNKNOWN)
        return;
    /* Its length may be in either unit, so what follows may be more of it. */
    payload->excused = payload->index + PAYLOAD_REACH;
    if (payload->unknown_type != burst->type + 1)
        AUDIO_EVENT(context, ADVS_EVENT_BURST_TYPE, frames_of(payload)->start, payload->index,
                    "bursts of data type %d are left out; `pcm` keeps them wrapped", burst->type);
    payload->unknown_type = burst->type + 1;
}

static Step take_burst(Payload *payload, AudioContext *context, const FoundBurst *found, bool final,
                       AdvsAudioPacket *packet)
{
    const Burst *burst = &found->burst;
    const size_t stride = (size_t)found->stride, length = advs_queue_length(&payload->queue);
    const size_t words = (size_t)found->word + burst->header_words + (burst->bytes + 1) / 2;
    const size_t frames = (words + stride - 1) / stride;
    if (!have(payload, frames, final))
        return STEP_HUNGRY;
    if (burst->codec)
        context->info.codec = burst->codec;
    if (frames > length) {
        consume(payload, length);
        return STEP_MOVED;
    }
    bool made = false;
    if (burst->codec)
        made = make_burst_packet(payload, context, found, packet);
    else
        note_empty_burst(payload, context, burst);
    consume(payload, words / stride);
    payload->first_word = (int)(words % stride);
    return made ? STEP_PACKET : STEP_MOVED;
}

/* Whether there is more data before the first burst than the remains of another could be. */
static bool follows_other_data(const Payload *payload, const FoundBurst *found)
{
    const Frame *frames = frames_of(payload);
    const int period = found->burst.period / 2 / found->stride;
    int filled = 0;
    for (size_t i = 0; i < found->frame; i++)
        filled += frames[i].sample[0] || frames[i].sample[1];
    return period && filled > period;
}

/* Data between bursts is one that has lost its header, unless it is PCM. */
static Step skip_stray_data(Payload *payload, AudioContext *context, bool final)
{
    if (!have(payload, PAYLOAD_REACH + BURST_PEEK_WORDS, final))
        return STEP_HUNGRY;
    const size_t count = MIN(advs_queue_length(&payload->queue), PAYLOAD_REACH);
    FoundBurst found = {0};
    const bool has_burst = find_burst(payload, &context->port, count, &found);
    const bool bursts_are_over =
        !must_be_bursts(context) &&
        (count == PAYLOAD_REACH ||
         count > MOST_REMAINS * (size_t)payload->period + BURST_PEEK_WORDS);
    if (has_burst ? follows_pcm(payload, &context->port, &found) : bursts_are_over) {
        payload->mode = PAYLOAD_PCM;
        payload->first_word = payload->stride = 0;
        return STEP_MOVED;
    }
    found.frame = has_burst ? found.frame : count;
    const bool excused = payload->index <= payload->excused || frames_of(payload)->damage;
    if (payload->stride ? !excused && count > BURST_PEEK_WORDS
                        : has_burst && follows_other_data(payload, &found))
        AUDIO_EVENT(context, ADVS_EVENT_BURST_LOST, frames_of(payload)->start, payload->index,
                    "data with no IEC 61937 header before it is left out");
    if (found.frame == PAYLOAD_REACH)
        payload->excused = payload->index + PAYLOAD_REACH;
    consume(payload, found.frame);
    return STEP_MOVED;
}

static Step step_bursts(Payload *payload, AudioContext *context, bool final,
                        AdvsAudioPacket *packet)
{
    const size_t stuffing = count_stuffing(payload, advs_queue_length(&payload->queue));
    if (stuffing) {
        consume(payload, stuffing);
        return STEP_MOVED;
    }
    if (!have(payload, BURST_PEEK_WORDS, final))
        return STEP_HUNGRY;
    FoundBurst found;
    if (find_burst(payload, &context->port, 1, &found))
        return take_burst(payload, context, &found, final, packet);
    return skip_stray_data(payload, context, final);
}

static AdvsStatus measure_rate(Payload *payload, AudioContext *context, AdvsError *error)
{
    const Frame *frames = frames_of(payload);
    const size_t count = MIN(advs_queue_length(&payload->queue), PACKET_FRAMES);
    double total = 0, counted = 0;
    for (size_t i = 0; i < count; i++) {
        if (frames[i].damage != DAMAGE_LOST) {
            total += (double)(frames[i].end - frames[i].start);
            counted++;
        }
    }
    return advs_audio_rate(context, total / counted, &payload->format.rate, error);
}

AdvsStatus advs_payload_read(Payload *payload, AudioContext *context, bool final,
                             AdvsAudioPacket *packet, AdvsError *error)
{
    Step step = STEP_MOVED;
    packet->format = NULL;
    if (!payload->format.rate) {
        if (!have(payload, PACKET_FRAMES, final) || !advs_queue_length(&payload->queue))
            return ADVS_OK;
        TRY(measure_rate(payload, context, error));
    }
    while (step == STEP_MOVED && advs_queue_length(&payload->queue)) {
        if (payload->mode == PAYLOAD_UNDECIDED)
            step = step_undecided(payload, context, final);
        else if (payload->mode == PAYLOAD_PCM)
            step = step_pcm(payload, context, final, packet);
        else
            step = step_bursts(payload, context, final, packet);
    }
    return ADVS_OK;
}
