#include "audio/dsf_file.h"

#include <string.h>
#include <unistd.h>

enum { FILE_CHUNK = 28, FORMAT_CHUNK = 52, DATA_HEADER = 12 };
enum { HEADER_BYTES = FILE_CHUNK + FORMAT_CHUNK + DATA_HEADER };

static uint8_t *put_number(uint8_t *at, uint64_t value, size_t size)
{
    for (size_t i = 0; i < size; i++)
        *at++ = (uint8_t)(value >> 8 * i);
    return at;
}

static uint8_t *put_chunk(uint8_t *at, const char name[4], uint64_t size)
{
    return put_number(mempcpy(at, name, 4), size, 8);
}

static void write_header(const DsfFile *dsf)
{
    static const uint8_t channel_types[DSF_MAX_CHANNELS + 1] = {0, 1, 2, 3, 4, 6, 7};
    const AdvsAudioFormat *format = &dsf->format;
    const uint8_t type = format->channel_mask == 0xF ? 5 : channel_types[format->channels];
    uint8_t header[HEADER_BYTES], *at = put_chunk(header, "DSD ", FILE_CHUNK);
    at = put_number(at, HEADER_BYTES + dsf->data_bytes, 8);
    at = put_number(at, 0, 8); /* no tag */
    at = put_chunk(at, "fmt ", FORMAT_CHUNK);
    at = put_number(at, 1, 4); /* version */
    at = put_number(at, 0, 4); /* not compressed */
    at = put_number(at, type, 4);
    at = put_number(at, (uint64_t)format->channels, 4);
    at = put_number(at, (uint64_t)format->rate, 4);
    at = put_number(at, 1, 4); /* earliest bit lowest */
    at = put_number(at, dsf->bits, 8);
    at = put_number(at, DSF_BLOCK_BYTES, 4);
    at = put_number(at, 0, 4);
    put_chunk(at, "data", DATA_HEADER + dsf->data_bytes);
    output_write(dsf->file, header, sizeof(header));
}

void dsf_file_open(DsfFile *dsf, OutputFile *file, const AdvsAudioFormat *format)
{
    *dsf = (DsfFile){.file = file, .format = *format};
    write_header(dsf);
}

static void write_blocks(DsfFile *dsf)
{
    const size_t size = (size_t)dsf->format.channels * DSF_BLOCK_BYTES;
    for (int channel = 0; channel < dsf->format.channels; channel++)
        memset(dsf->blocks[channel] + dsf->filled, 0, DSF_BLOCK_BYTES - dsf->filled);
    output_write(dsf->file, dsf->blocks, size);
    dsf->data_bytes += size;
    dsf->filled = 0;
}

void dsf_file_write(DsfFile *dsf, const AdvsAudioPacket *packet)
{
    const size_t channels = (size_t)dsf->format.channels, plane = packet->size / channels;
    for (size_t done = 0; done < plane;) {
        const size_t room = DSF_BLOCK_BYTES - dsf->filled;
        const size_t size = plane - done < room ? plane - done : room;
        for (size_t channel = 0; channel < channels; channel++)
            memcpy(dsf->blocks[channel] + dsf->filled,
                   (const uint8_t *)packet->data + channel * plane + done, size);
        done += size;
        dsf->filled += size;
        if (dsf->filled == DSF_BLOCK_BYTES)
            write_blocks(dsf);
    }
    dsf->bits += packet->frames;
}

void dsf_file_close(DsfFile *dsf)
{
    if (!dsf->file)
        return;
    if (dsf->filled)
        write_blocks(dsf);
    lseek(dsf->file->fd, 0, SEEK_SET);
    write_header(dsf);
    dsf->file = NULL;
}
