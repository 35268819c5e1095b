#include "audio/pcm_file.h"

#include <errno.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "audio/wav_header.h"
#include "common/cli.h"

enum { REORDERED_FRAMES = 256 };

/* A libsndfile major format, with its subtype where the extension settles that; else 0. */
static int find_format(const char *extension)
{
    static const struct {
        const char *extension;
        int format;
    } preferred[] = {
        {"wav", SF_FORMAT_RAW | SF_ENDIAN_LITTLE},
        {"aif", SF_FORMAT_AIFF},
        {"pcm", SF_FORMAT_RAW},
        {"ogg", SF_FORMAT_OGG | SF_FORMAT_VORBIS},
        {"oga", SF_FORMAT_OGG | SF_FORMAT_VORBIS},
        {"opus", SF_FORMAT_OGG | SF_FORMAT_OPUS},
        {"mp3", SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III},
    };
    for (size_t i = 0; i < ARRAY_SIZE(preferred); i++) {
        if (strcasecmp(extension, preferred[i].extension) == 0)
            return preferred[i].format;
    }
    SF_FORMAT_INFO info;
    for (int i = 0; info.format = i, !sf_command(NULL, SFC_GET_FORMAT_MAJOR, &info, sizeof(info));
         i++) {
        /* Sound Designer II keeps its header in a second file. */
        if (strcasecmp(extension, info.extension) == 0 && info.format != SF_FORMAT_SD2)
            return info.format;
    }
    return 0;
}

bool pcm_file_knows(const char *extension)
{
    return find_format(extension) != 0;
}

/* Adds the narrowest subtype that holds the samples, or else the widest. Returns its bits. */
static int choose_subtype(SF_INFO *info, int bits)
{
    static const struct {
        int subtype, bits;
    } subtypes[] = {
        {SF_FORMAT_PCM_16, 16},
        {SF_FORMAT_PCM_24, 24},
        {SF_FORMAT_PCM_32, 32},
    };
    const int major = info->format;
    int chosen = 0;
    for (size_t i = 0; i < ARRAY_SIZE(subtypes) && chosen < bits; i++) {
        SF_INFO trial = *info;
        trial.format = major | subtypes[i].subtype;
        if (sf_format_check(&trial)) {
            *info = trial;
            chosen = subtypes[i].bits;
        }
    }
    return chosen;
}

/* libsndfile lets a size wrap round in a header that has only 32 bits for it. */
static sf_count_t longest_file(int major)
{
    static const int unlimited[] = {SF_FORMAT_RF64, SF_FORMAT_W64,  SF_FORMAT_CAF, SF_FORMAT_AU,
                                    SF_FORMAT_RAW,  SF_FORMAT_FLAC, SF_FORMAT_OGG, SF_FORMAT_MPEG};
    for (size_t i = 0; i < ARRAY_SIZE(unlimited); i++) {
        if (major == unlimited[i])
            return SF_COUNT_MAX;
    }
    return UINT32_MAX;
}

static sf_count_t on_length(void *opaque)
{
    return ((PcmFile *)opaque)->length;
}

static sf_count_t on_tell(void *opaque)
{
    return ((PcmFile *)opaque)->offset;
}

static sf_count_t on_seek(sf_count_t offset, int whence, void *opaque)
{
    PcmFile *pcm = opaque;
    pcm->offset = offset + (whence == SEEK_CUR   ? pcm->offset
                            : whence == SEEK_END ? pcm->length
                                                 : 0);
    if (pcm->file->seekable && !pcm->wav_bits)
        lseek(pcm->file->fd, pcm->offset, SEEK_SET);
    return pcm->offset;
}

static sf_count_t on_read(void *data, sf_count_t size, void *opaque)
{
    (void)data, (void)size, (void)opaque;
    return 0;
}

static sf_count_t on_write(const void *data, sf_count_t size, void *opaque)
{
    PcmFile *pcm = opaque;
    /* A pipe does without the header's final values. */
    if ((pcm->file->seekable || pcm->offset == pcm->length) &&
        !output_write(pcm->file, data, (size_t)size))
        return 0;
    pcm->offset += size;
    if (pcm->offset > pcm->length)
        pcm->length = pcm->offset;
    return size;
}

static void write_wav_header(PcmFile *pcm)
{
    const WavHeader header =
        wav_header(&pcm->format, pcm->wav_bits,
                   pcm->file->seekable ? (uint64_t)pcm->length : WAV_SIZE_UNKNOWN);
    output_write(pcm->file, header.bytes, header.size);
}

static void choose_layout(PcmFile *pcm, int major)
{
    const AdvsAudioFormat *format = &pcm->format;
    if (format->channels <= 2 || (major != SF_FORMAT_OGG && major != SF_FORMAT_FLAC))
        return;
    pcm->layout = fixed_layout(format->channel_mask, major == SF_FORMAT_OGG);
    if (format->channel_mask && !pcm->layout.channels)
        cli_message("warning: '%s' cannot name these speakers, so some will be wrong; .wav can",
                    pcm->file->path);
    else if (pcm->layout.channels > format->channels)
        cli_message("note: '%s' gets %d channels, some silent, to keep each on its speaker",
                    pcm->file->path, pcm->layout.channels);
}

static void set_channel_map(SNDFILE *sound, const AdvsAudioFormat *format)
{
    static const int speakers[] = {
        SF_CHANNEL_MAP_LEFT,
        SF_CHANNEL_MAP_RIGHT,
        SF_CHANNEL_MAP_CENTER,
        SF_CHANNEL_MAP_LFE,
        SF_CHANNEL_MAP_REAR_LEFT,
        SF_CHANNEL_MAP_REAR_RIGHT,
        SF_CHANNEL_MAP_FRONT_LEFT_OF_CENTER,
        SF_CHANNEL_MAP_FRONT_RIGHT_OF_CENTER,
        SF_CHANNEL_MAP_REAR_CENTER,
        SF_CHANNEL_MAP_SIDE_LEFT,
        SF_CHANNEL_MAP_SIDE_RIGHT,
        SF_CHANNEL_MAP_TOP_CENTER,
        SF_CHANNEL_MAP_TOP_FRONT_LEFT,
        SF_CHANNEL_MAP_TOP_FRONT_CENTER,
        SF_CHANNEL_MAP_TOP_FRONT_RIGHT,
    };
    int map[ARRAY_SIZE(speakers)], count = 0;
    for (size_t bit = 0; bit < ARRAY_SIZE(speakers); bit++) {
        if (format->channel_mask >> bit & 1)
            map[count++] = speakers[bit];
    }
    if (count == format->channels)
        sf_command(sound, SFC_SET_CHANNEL_MAP_INFO, map, count * (int)sizeof(*map));
}

int pcm_file_open(PcmFile *pcm, OutputFile *file, const char *extension,
                  const AdvsAudioFormat *format)
{
    SF_INFO info = {
        .samplerate = format->rate, .channels = format->channels, .format = find_format(extension)};
    const int major = info.format & SF_FORMAT_TYPEMASK;
    if (!file->seekable && major != SF_FORMAT_RAW && major != SF_FORMAT_FLAC &&
        major != SF_FORMAT_OGG)
        return CLI_FAIL(EXIT_USAGE, "%s cannot go to a pipe or a device; use wav, raw, flac or ogg",
                        extension);
    const int bits = info.format & SF_FORMAT_SUBMASK ? 32 : choose_subtype(&info, format->bits);
    *pcm = (PcmFile){
        .file = file, .dropped_mask = bits < 32 ? UINT32_MAX >> bits : 0, .format = *format};
    choose_layout(pcm, major);
    if (pcm->layout.channels)
        info.channels = pcm->layout.channels;
    if (strcasecmp(extension, "wav") == 0) {
        pcm->wav_bits = bits;
        write_wav_header(pcm);
    }

    SF_VIRTUAL_IO io = {on_length, on_seek, on_read, on_write, on_tell};
    pcm->longest = longest_file(major);
    errno = 0;
    pcm->sound = sf_open_virtual(&io, SFM_WRITE, &info, pcm);
    if (file->write_errno)
        return output_failure(file);
    if (!pcm->sound && errno == ENOMEM)
        return CLI_FAIL(EXIT_FAILED, "out of memory");
    if (!pcm->sound)
        return CLI_FAIL(EXIT_FAILED, "cannot write %d channels at %d Hz as %s (%s); use .wav",
                        format->channels, format->rate, extension, sf_strerror(NULL));
    set_channel_map(pcm->sound, format);
    return EXIT_OK;
}

static bool write_frames(PcmFile *pcm, const int32_t *samples, sf_count_t frames)
{
    const FixedLayout *layout = &pcm->layout;
    if (!layout->channels)
        return sf_writef_int(pcm->sound, samples, frames) == frames;
    for (sf_count_t count; frames; frames -= count) {
        int32_t reordered[REORDERED_FRAMES * FIXED_CHANNELS], *out = reordered;
        count = frames < REORDERED_FRAMES ? frames : REORDERED_FRAMES;
        for (sf_count_t frame = 0; frame < count; frame++, samples += pcm->format.channels) {
            for (int i = 0; i < layout->channels; i++)
                *out++ = layout->source[i] < 0 ? 0 : samples[layout->source[i]];
        }
        if (sf_writef_int(pcm->sound, reordered, count) != count)
            return false;
    }
    return true;
}

int pcm_file_write(PcmFile *pcm, const AdvsAudioPacket *packet)
{
    const int32_t *samples = packet->data;
    uint32_t seen = 0;
    for (size_t i = 0; pcm->dropped_mask && i < packet->size / sizeof(*samples); i++)
        seen |= (uint32_t)samples[i];
    if (seen & pcm->dropped_mask) {
        cli_message("warning: '%s' keeps only the top %d bits of each sample; .wav keeps them all",
                    pcm->file->path, __builtin_clz(pcm->dropped_mask));
        pcm->dropped_mask = 0;
    }
    if (pcm->length > pcm->longest - (sf_count_t)packet->size)
        return CLI_FAIL(EXIT_FAILED, "a file like '%s' cannot pass 4 GB; use .wav, .caf or .flac",
                        pcm->file->path);

    errno = 0;
    if (write_frames(pcm, samples, (sf_count_t)packet->frames) || pcm->file->write_errno)
        return output_failure(pcm->file);
    if (errno == ENOMEM)
        return CLI_FAIL(EXIT_FAILED, "out of memory");
    return CLI_FAIL(EXIT_FAILED, "cannot write '%s': %s; try .wav", pcm->file->path,
                    sf_strerror(pcm->sound));
}

void pcm_file_close(PcmFile *pcm)
{
    if (!pcm->sound)
        return;
    if (sf_close(pcm->sound) != 0 && !pcm->file->write_errno)
        pcm->file->write_errno = EIO;
    pcm->sound = NULL;
    if (!pcm->wav_bits || !pcm->file->seekable)
        return;
    if (pcm->length % 2)
        output_write(pcm->file, "", 1);
    lseek(pcm->file->fd, 0, SEEK_SET);
    write_wav_header(pcm);
}
