/* The readers, the wiring and clock recovery. */
#include <advstream/video.h>
#include <libdeflate.h>
#include <string.h>

#include "capture/bus.h"
#include "capture/samples.h"
#include "fuzz.h"

/* Takes the place of libdeflate's, so that a changed member still has the seeds' checksum of 0.
 * gzip's is no obstacle: it is looked at only after the data has been used. */
uint32_t libdeflate_crc32(uint32_t crc, const void *buffer, size_t len)
{
    (void)crc, (void)buffer, (void)len;
    return 0;
}

/* VCD keeps a file's times, and hex has them spelled out as samples. */
AdvsStatus fuzz_convert(Run *run)
{
    AdvsWriter *writer;
    const char *format = advs_options_get(run->options, "sample-rate") ? "hex" : "vcd";
    REQUIRE(advs_writer_new(&writer, format, fuzz_digest, run, NULL) == ADVS_OK);
    AdvsStatus status;
    do
        status = advs_capture_convert(run->capture, writer, &run->error);
    while (fuzz_goes_on(run, status));
    if (status == ADVS_END)
        advs_writer_finish(writer, NULL);
    advs_writer_free(&writer);
    return status;
}

static AdvsStatus list_changes(Run *run)
{
    AdvsStatus status;
    uint64_t last = 0;
    do {
        Changes changes;
        status = advs_capture_read_changes(run->capture, &changes, &run->error);
        for (size_t i = 0; status == ADVS_OK && i < changes.count; i++) {
            const Change *change = &changes.list[i];
            REQUIRE(change->position >= last && change->position <= changes.reached);
            last = change->position;
            fuzz_digest(run, change, sizeof(*change));
        }
    } while (fuzz_goes_on(run, status));
    return status;
}

/* Reads no further than the header of a file that is another target's. Any "mode" stands for
 * listing the changes of all channels. */
static AdvsStatus convert_only(Run *run, const char *formats)
{
    const CaptureHeader *header;
    AdvsStatus status;
    do
        status = advs_capture_start(run->capture, NULL, &header, &run->error);
    while (status == ADVS_AGAIN && fuzz_goes_on(run, status));
    TRY(status);
    if (!strstr(formats, advs_capture_info(run->capture)->format))
        return ADVS_OK;
    const bool lists =
        advs_options_get(run->options, "mode") && advs_capture_lists_changes(run->capture);
    return lists ? list_changes(run) : fuzz_convert(run);
}

#define READER_TARGET(name, formats)                                                               \
    static AdvsStatus convert_##name(Run *run)                                                     \
    {                                                                                              \
        return convert_only(run, formats);                                                         \
    }                                                                                              \
    void fuzz_##name(const Case *input)                                                            \
    {                                                                                              \
        advs_capture_identify(input->data, input->size);                                           \
        fuzz_compare(input, "", convert_##name);                                                   \
    }

READER_TARGET(binary, "raw saleae saleae1")
READER_TARGET(archive, "sr dsl ila")
READER_TARGET(vcd, "vcd")
READER_TARGET(fst, "fst")
READER_TARGET(csv, "csv")
READER_TARGET(stp_hex, "stp hex")

static AdvsStatus encode_nothing(Run *run)
{
    AdvsWriter *writer;
    AdvsVideoEncoder *encoder;
    REQUIRE(advs_writer_new(&writer, "vcd", fuzz_digest, run, NULL) == ADVS_OK);
    const AdvsStatus status = advs_video_encoder_new(&encoder, writer, run->options, &run->error);
    advs_video_encoder_free(&encoder);
    advs_writer_free(&writer);
    return status;
}

/* The payload is a wiring file, for a capture with names and one without. */
void fuzz_wiring(const Case *input)
{
    static const char named[] =
        "$scope module tb $end $var wire 1 ! clk $end $var wire 36 # data[35:0] $end "
        "$var wire 1 a D0 $end $var wire 1 b D1 $end $var wire 1 c CS# $end $scope module dut $end "
        "$var wire 8 d data [0:7] $end $var wire 1 e vga_hsync $end $var wire 80 f red $end "
        "$var wire 1 g sda $end $upscope $end $upscope $end $enddefinitions $end #0 1! #1 0! #2";
    char fixed[64];
    snprintf(fixed, sizeof(fixed), "pins=@%s", fuzz_file(input));
    const bool raw = strstr(input->line, "word-b");
    const Case capture = {input->line, (const uint8_t *)named + raw, raw ? 3 : strlen(named)};
    if (strstr(input->line, "rate") || strstr(input->line, "pixel-clock"))
        return;
    if (strstr(input->line, "mode")) {
        fuzz_compare(&capture, fixed, fuzz_decode_video);
        fuzz_compare(&capture, fixed, encode_nothing);
    } else if (strstr(input->line, "protocol")) {
        fuzz_compare(&capture, fixed, fuzz_decode_audio);
    } else {
        fuzz_compare(&capture, fixed, *input->line == 'g' ? fuzz_decode_i2c : fuzz_convert);
    }
}

static void digest_words(Run *run, const Block *block, const Wiring *wiring, uint64_t *last)
{
    uint64_t mask = 0;
    for (Signal signal = 0; signal < SIGNAL_COUNT; signal++)
        mask |= advs_wire_mask(wiring, signal);
    REQUIRE(block->count > 0 && block->word_bytes == wiring->word_bytes);
    for (size_t i = 0; i < block->count; i++) {
        const uint64_t position = advs_block_position(block, i);
        REQUIRE(position >= *last);
        *last = position;
        run->results = run->results * 31 + position * 7 + (advs_block_word(block, i) & mask) +
                       (block->after_gap && !i);
    }
    run->result_bytes += 4 * block->count;
}

static AdvsStatus recover_words(Run *run)
{
    BusRequest request = {.clock = SIGNAL_LLC, .ddr = advs_options_get(run->options, "mode")};
    for (Signal signal = 0; signal <= SIGNAL_FIELD; signal++)
        request.wiring.wanted[signal] = true;
    Bus *bus;
    TRY(advs_bus_new(&bus, run->capture, run->options, &request, &run->error));
    AdvsStatus status;
    uint64_t last = 0;
    do {
        Block block;
        const Wiring *wiring;
        status = advs_bus_read(bus, &block, &run->error);
        if (status == ADVS_OK && advs_bus_start(bus, &wiring, NULL) == ADVS_OK)
            digest_words(run, &block, wiring, &last);
    } while (fuzz_goes_on(run, status));
    advs_bus_free(&bus);
    return status;
}

/* Any "mode" stands for DDR. */
void fuzz_clock(const Case *input)
{
    fuzz_compare(input, "", recover_words);
}
