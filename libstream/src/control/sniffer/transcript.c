#include "control/sniffer/transcript.h"

#include <string.h>

enum { DDC_SEGMENT_ADDRESS = 0x30, DDC_EDID_ADDRESS = 0x50, ROW_SIZE = 16 };

/* Shorter gaps are the host's own pace. Longer ones are idle time, which a script need not copy. */
enum { SHORTEST_DELAY_MS = 5, LONGEST_DELAY_MS = 2000 };

void advs_transcript_init(Transcript *transcript, Chip chip)
{
    advs_tracker_init(&transcript->tracker, chip);
    transcript->annotator.chip = chip;
    transcript->last_write_end = -1;
}

static bool keep_text(void *opaque, const void *data, size_t size)
{
    Transcript *transcript = opaque;
    if (size >= sizeof(transcript->text) - transcript->length)
        return false;
    memcpy(transcript->text + transcript->length, data, size);
    transcript->length += size;
    return true;
}

/* A script has no line for it, since a line names a register and a value. */
static void show_lone_byte(Transcript *transcript, TextOutput *output)
{
    advs_print(output, "; %02X %02X ; a write of one byte\n", transcript->lone_device << 1,
               transcript->pointer[transcript->lone_device]);
}

static void add_short_write(Transcript *transcript, TextOutput *output,
                            const AdvsI2cTransfer *transfer, Ending ending)
{
    if (!transfer->size)
        advs_print(output, "; %02X answered\n", transfer->address << 1);
    if (transfer->size != 1 || !transfer->accepted)
        return;
    transcript->lone_device = transfer->address;
    transcript->has_lone_byte = ending == ENDED_BY_START;
    if (ending == ENDED_BY_STOP)
        show_lone_byte(transcript, output);
}

static void add_write(Transcript *transcript, TextOutput *output, const AdvsI2cTransfer *transfer,
                      double end_time)
{
    const uint8_t address = transfer->address << 1;
    uint8_t *pointer = &transcript->pointer[transfer->address];
    const size_t first = !transfer->continues;
    if (first && transfer->accepted) {
        *pointer = transfer->data[0];
        transcript->pointer_known[transfer->address] = true;
    } else if (first && transfer->size) {
        advs_print(output, "; %02X refused register %02X\n", address, transfer->data[0]);
    }
    if (transfer->size <= first)
        return;
    const double gap_ms = (transfer->time - transcript->last_write_end) * 1000;
    if (transcript->last_write_end >= 0 && gap_ms >= SHORTEST_DELAY_MS)
        advs_print(output, "delay %d ;\n", (int)(MIN(gap_ms, LONGEST_DELAY_MS) + 0.5));
    transcript->last_write_end = end_time;

    const Map map = advs_tracker_find(&transcript->tracker, address);
    for (size_t i = first; i < transfer->size; i++, ++*pointer) {
        const uint8_t value = transfer->data[i];
        /* A part that resets may do so before it acknowledges. */
        if (i >= transfer->accepted + advs_is_reset(map, *pointer, value)) {
            advs_print(output, "; %02X %02X %02X ; not acknowledged\n", address, *pointer, value);
            continue;
        }
        advs_print_write(output, address, *pointer, value,
                         advs_annotate(&transcript->annotator, map, *pointer, value, false));
        advs_tracker_write(&transcript->tracker, map, *pointer, value);
    }
}

static void add_read(Transcript *transcript, TextOutput *output, const AdvsI2cTransfer *transfer)
{
    const uint8_t address = transfer->address << 1;
    uint8_t *pointer = &transcript->pointer[transfer->address];
    /* A capture that starts after the offset was written still shows the header. */
    if (transfer->address == DDC_EDID_ADDRESS && !transcript->pointer_known[transfer->address] &&
        transfer->size >= EDID_HEADER_SIZE &&
        memcmp(transfer->data, EDID_HEADER, EDID_HEADER_SIZE) == 0) {
        *pointer = 0;
        transcript->pointer_known[transfer->address] = true;
    }
    const bool known = transcript->pointer_known[transfer->address];
    const Map map = advs_tracker_find(&transcript->tracker, address);
    const bool has_fields = known && advs_has_maps(transcript->tracker.chip) && map != MAP_NONE &&
                            map != MAP_EDID && map != MAP_INFOFRAME;
    for (size_t i = 0; i < transfer->size; i++, ++*pointer) {
        const uint8_t value = transfer->data[i];
        if (known && transfer->address == DDC_EDID_ADDRESS) {
            transcript->edid[transcript->segment * MAP_SIZE + *pointer] = value;
            transcript->edid_seen[transcript->segment * MAP_SIZE + *pointer] = true;
        }
        if (has_fields) {
            advs_print(output, "; read ");
            advs_print_write(output, address, *pointer, value,
                             advs_annotate(&transcript->annotator, map, *pointer, value, true));
            /* A host that finds the maps already placed only reads their addresses. */
            if (value && advs_map_addressed_by(*pointer) != MAP_NONE)
                advs_tracker_write(&transcript->tracker, map, *pointer, value);
            continue;
        }
        if (i % ROW_SIZE == 0 && known)
            advs_print(output, "; read %02X %02X:", address, *pointer);
        else if (i % ROW_SIZE == 0)
            advs_print(output, "; read %02X ??:", address);
        advs_print(output, " %02X%s", value,
                   i % ROW_SIZE == ROW_SIZE - 1 || i + 1 == transfer->size ? "\n" : "");
    }
}

void advs_transcript_add(Transcript *transcript, AdvsI2cTransfer *transfer, double end_time,
                         Ending ending)
{
    TextOutput output = {keep_text, transcript};
    transcript->length = 0;
    if (transcript->has_lone_byte &&
        !(transfer->is_read && transfer->address == transcript->lone_device))
        show_lone_byte(transcript, &output);
    transcript->has_lone_byte = false;
    if (!transfer->answered) {
        advs_print(&output, "; nothing answered at %02X\n", transfer->address << 1);
    } else if (transfer->is_read) {
        add_read(transcript, &output, transfer);
    } else if (transfer->address == DDC_SEGMENT_ADDRESS && transfer->size == 1) {
        transcript->segment = transfer->data[0] % (DDC_SIZE / MAP_SIZE);
        advs_print(&output, "; DDC segment %d\n", transcript->segment);
    } else {
        add_write(transcript, &output, transfer, end_time);
        if (!transfer->continues && ending != ENDED_BY_CAPTURE)
            add_short_write(transcript, &output, transfer, ending);
    }
    if (ending != ENDED_BY_START)
        transcript->segment = 0;
    transcript->text[transcript->length] = 0;
    transfer->script = transcript->text;
}

AdvsStatus advs_transcript_edid(const Transcript *transcript, const EventSink *sink,
                                uint64_t position, size_t *size, AdvsError *error)
{
    size_t seen = 0;
    while (seen < DDC_SIZE && transcript->edid_seen[seen])
        seen++;
    if (seen < EDID_BLOCK)
        return FAIL(error, ADVS_ERR_NO_SIGNAL,
                    "the capture holds only the first %zu bytes of an EDID; capture the DDC pins "
                    "from before hot plug rises",
                    seen);
    const size_t announced = transcript->edid[EDID_EXTENSION_COUNT] + 1;
    const size_t blocks = MIN(seen / EDID_BLOCK, announced);
    if (blocks < announced)
        advs_post_event(sink, ADVS_EVENT_EDID_INCOMPLETE, AT_POSITION(position),
                        "the EDID has %zu blocks, and the capture holds %zu", announced, blocks);
    for (size_t i = 0; i < blocks; i++) {
        const uint8_t *block = transcript->edid + i * EDID_BLOCK;
        if (block[EDID_CHECKSUM] != advs_edid_checksum(block))
            advs_post_event(sink, ADVS_EVENT_EDID_CHECKSUM, AT_POSITION(position),
                            "block %zu of the EDID has a wrong checksum", i);
    }
    *size = blocks * EDID_BLOCK;
    return ADVS_OK;
}
