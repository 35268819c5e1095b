#include "audio/summary.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/job.h"

enum { PARTS_LISTED = 1000 };

void summary_take_user_bits(UserBlock *block, const AdvsAudioPacket *packet)
{
    const size_t channels = (size_t)packet->format->channels;
    for (size_t frame = 0; packet->subframes && frame < packet->frames; frame++) {
        const uint8_t *subframes = packet->subframes + frame * channels;
        const bool starts = subframes[0] & ADVS_SUBFRAME_BLOCK_START;
        if (block->any && (starts || block->bits == USER_BLOCK_BITS)) {
            block->bits = USER_BLOCK_BITS;
            return;
        }
        if (starts)
            block->bits = 0;
        else if (!block->bits || block->bits == USER_BLOCK_BITS)
            continue;
        for (size_t side = 0; side < 2; side++, block->bits++) {
            const bool set = side < channels && subframes[side] & ADVS_SUBFRAME_USER;
            block->bytes[block->bits / 8] |= (uint8_t)(set << block->bits % 8);
            block->any |= set;
        }
    }
}

const char *summary_codec_title(const char *codec)
{
    static const char *const titles[][2] = {
        {"pcm", "PCM"},          {"dsd", "DSD"},          {"ac3", "AC-3"},
        {"eac3", "E-AC-3"},      {"dts", "DTS"},          {"truehd", "TrueHD"},
        {"mp1", "MPEG layer 1"}, {"mp2", "MPEG layer 2"}, {"mp3", "MPEG layer 3"},
        {"aac", "AAC"},
    };
    for (size_t i = 0; i < ARRAY_SIZE(titles); i++) {
        if (strcmp(codec, titles[i][0]) == 0)
            return titles[i][1];
    }
    return codec;
}

static const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

void summary_add_part(json_t *parts, const char *path, const AdvsAudioFormat *format,
                      uint64_t frames, double start_time)
{
    const double seconds = (double)frames / format->rate;
    char layout[80];
    if (format->kind == ADVS_AUDIO_COMPRESSED)
        snprintf(layout, sizeof(layout), "from IEC 61937%s at",
                 format->channels > 2 ? " on four lines (HBR)" : "");
    else
        snprintf(layout, sizeof(layout), "in %d channel%s of %d bit%s at", format->channels,
                 plural((uint64_t)format->channels), format->bits, plural((uint64_t)format->bits));
    cli_message("%s: %.6g s of %s %s %d Hz", path ? path : "not written", seconds,
                summary_codec_title(format->codec), layout, format->rate);
    if (json_array_size(parts) < PARTS_LISTED)
        json_array_append_new(parts, json_pack("{so ss si si si sI sf sf}", "path",
                                               job_json_text(path), "codec", format->codec, "rate",
                                               format->rate, "channels", format->channels, "bits",
                                               format->bits, "frames", (json_int_t)frames, "start",
                                               start_time, "duration", seconds));
}

static void add_channel_status(json_t *report, const AdvsAudioDecoder *decoder)
{
    json_t *object = json_object();
    char line[1024] = "";
    size_t length = 0;
    const AdvsItem *field;
    for (size_t i = 0; (field = advs_audio_decoder_channel_status(decoder, i)); i++) {
        const bool absent = strcmp(field->text, "not indicated") == 0;
        json_object_set_new(object, field->name,
                            absent              ? json_null()
                            : field->has_number ? json_integer((json_int_t)field->number)
                                                : json_string(field->text));
        if (!absent && strcmp(field->name, "bytes") != 0 && length < sizeof(line))
            length += (size_t)snprintf(line + length, sizeof(line) - length, "%s%s %s",
                                       length ? ", " : "", field->name, field->text);
    }
    for (char *c = line; (c = strchr(c, '_'));)
        *c = ' ';
    cli_message("channel status: %s", length ? line : "not seen; it starts once in 192 frames");
    json_object_set(report, "channel_status", length ? object : json_null());
    json_decref(object);
}

/* A sink that believes the status would play at the wrong speed. HBR's is that of all its lines. */
static void compare_rates(const json_t *report, const AdvsAudioInfo *info)
{
    const json_t *status = json_object_get(report, "channel_status");
    const double stated = json_number_value(json_object_get(status, "sample_rate"));
    const double ratio = stated && info->measured_rate ? stated / info->measured_rate : 1;
    if (fabs(ratio - 1) > 0.02 && fabs(ratio / info->lines - 1) > 0.02)
        cli_message("note: the channel status gives another rate than the one measured");
}

static void add_user_data(json_t *report, const UserBlock *user)
{
    char hex[2 * sizeof(user->bytes) + 1];
    for (size_t i = 0; i < sizeof(user->bytes); i++)
        snprintf(hex + 2 * i, 3, "%02X", user->bytes[i]);
    json_object_set_new(report, "user_data", job_json_text(user->any ? hex : NULL));
}

static void add_counts(json_t *report, const AdvsAudioInfo *info)
{
    const struct {
        const char *key, *words;
        uint64_t count;
    } counts[] = {
        {"lost_frames", "frames lost", info->lost_frames},
        {"parity_errors", "parity errors", info->parity_errors},
        {"invalid_samples", "samples marked invalid", info->invalid_samples},
        {"user_bits_set", "user bits set", info->user_bits_set},
        {"bursts", "audio bursts", info->bursts},
        {"null_bursts", "null bursts", info->null_bursts},
        {"pause_bursts", "pause bursts", info->pause_bursts},
        {"muted_frames",
         strcmp(info->protocol, "dsd") == 0 ? "bits of mute pattern" : "frames muted",
         info->muted_frames},
    };
    char line[64 * ARRAY_SIZE(counts)];
    size_t length = 0;
    for (size_t i = 0; i < ARRAY_SIZE(counts); i++) {
        json_object_set_new(report, counts[i].key, json_integer((json_int_t)counts[i].count));
        if (counts[i].count)
            length += (size_t)snprintf(line + length, sizeof(line) - length, "%s%s: %" PRIu64,
                                       length ? ", " : "", counts[i].words, counts[i].count);
    }
    if (length)
        cli_message("%s", line);
}

void summary_add_signal(json_t *report, const AdvsAudioDecoder *decoder, const UserBlock *user)
{
    const AdvsAudioInfo *info = advs_audio_decoder_info(decoder);
    char slots[40] = "", rate[60] = "";
    if (info->slot_bits)
        snprintf(slots, sizeof(slots), ", %d clocks a slot", info->slot_bits);
    if (info->measured_rate > 0)
        snprintf(rate, sizeof(rate), ", measured at %.1f Hz", info->measured_rate);
    cli_message("%s on %d line%s%s%s", info->protocol, info->lines, plural((uint64_t)info->lines),
                slots, rate);
    json_object_update_new(
        report,
        json_pack("{ss si so so}", "protocol", info->protocol, "lines", info->lines, "slot_bits",
                  info->slot_bits ? json_integer(info->slot_bits) : json_null(), "measured_rate",
                  rate[0] ? json_real(info->measured_rate) : json_null()));
    if (strcmp(info->protocol, "spdif") == 0 || strcmp(info->protocol, "aes3") == 0) {
        add_channel_status(report, decoder);
        compare_rates(report, info);
        add_user_data(report, user);
    }
    add_counts(report, info);
}
