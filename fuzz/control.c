/* Scripts, simulated parts, EDIDs, and whatever a part's registers may hold. Here an input's line
 * is a request. */
#include <advstream/control.h>
#include <advstream/video.h>
#include <string.h>

#include "fuzz.h"

enum { EDID_BLOCK = 128, LONGEST_RUN = 1 << 12 };

typedef struct Bench {
    AdvsSimulator *part;
    AdvsDevice *device;
    Case noise; /* added to what is read from the part, until it is used up */
    Run run;
} Bench;

static AdvsStatus transfer(void *opaque, uint8_t address, const uint8_t *out, size_t out_size,
                           uint8_t *in, size_t in_size, AdvsError *error)
{
    Bench *bench = opaque;
    const AdvsTransport *part = advs_simulator_transport(bench->part);
    REQUIRE(address < 0x80 && out_size <= 33 && in_size <= 32);
    TRY(part->transfer(part->opaque, address, out, out_size, in, in_size, error));
    for (size_t i = 0; i < in_size && bench->noise.size; i++, bench->noise.size--)
        in[i] ^= *bench->noise.data++;
    return ADVS_OK;
}

static void delay(void *opaque, unsigned milliseconds)
{
    (void)opaque, (void)milliseconds;
}

static void open_bench(Bench *bench)
{
    const AdvsTransport transport = {sizeof(transport), bench, transfer, delay};
    *bench = (Bench){0};
    REQUIRE(advs_simulator_new(&bench->part, NULL, NULL) == ADVS_OK);
    REQUIRE(advs_device_new(&bench->device, &transport, NULL, NULL) == ADVS_OK);
}

static void close_bench(Bench *bench)
{
    advs_device_free(&bench->device);
    advs_simulator_free(&bench->part);
}

static void digest_item(void *run, const AdvsItem *item)
{
    REQUIRE(item->section && item->name && item->text);
    fuzz_digest_text(run, item->text);
}

typedef struct Text {
    char *data;
    size_t size, capacity;
} Text;

static bool keep_text(void *opaque, const void *data, size_t size)
{
    Text *text = opaque;
    REQUIRE(advs_reserve(&text->data, &text->capacity, text->size + size + 1, 1));
    memcpy(text->data + text->size, data, size);
    text->size += size;
    return true;
}

/* Whatever a script was read from, what explain prints of it must be a script. */
static void check_explanation(const AdvsScript *script, const char *request)
{
    Text text = {0};
    AdvsScript *again;
    if (advs_script_export(script, "script", keep_text, &text, NULL) == ADVS_OK && !*request) {
        REQUIRE(advs_script_new(&again, text.data, text.size, "again", NULL, NULL, NULL) ==
                ADVS_OK);
        advs_script_free(&again);
    }
    free(text.data);
}

static void use_script(Bench *bench, const Case *input)
{
    static const char *const formats[] = {"script", "c", "verilog", "i2cset"};
    const bool titled = input->line[0] == ':';
    AdvsScript *script;
    if (advs_script_new(&script, input->data, input->size, "script",
                        titled ? input->line + 1 : NULL, titled ? NULL : input->line,
                        NULL) != ADVS_OK)
        return;
    for (size_t i = 0; i < ARRAY_SIZE(formats); i++)
        advs_script_export(script, formats[i], fuzz_digest, &bench->run, NULL);
    if (input->size < LONGEST_RUN)
        advs_device_run(bench->device, script, NULL);
    advs_script_free(&script);

    char fixed[64];
    snprintf(fixed, sizeof(fixed), "mode=0x80 regs=%s", fuzz_file(input));
    AdvsOptions *options = fuzz_options(fixed, "");
    advs_video_describe_modes(options, fuzz_digest, &bench->run, NULL);
    advs_options_free(&options);
}

/* Source code, shell scripts and dumps, with no part to slow the reader down. */
void fuzz_listing(const Case *input)
{
    Run run = {0};
    AdvsScript *script;
    if (advs_script_new(&script, input->data, input->size, "listing", NULL, input->line, NULL) !=
        ADVS_OK)
        return;
    advs_script_review(script, digest_item, &run);
    check_explanation(script, input->line);
    advs_script_free(&script);
}

/* A line that starts with a colon chooses a title. */
void fuzz_script(const Case *input)
{
    Bench bench;
    open_bench(&bench);
    if (advs_simulator_load(bench.part, input->data, input->size, "part", NULL) == ADVS_OK) {
        advs_device_configure(bench.device, input->line, NULL);
        advs_device_report(bench.device, "status", digest_item, &bench.run, NULL);
        REQUIRE(advs_simulator_save(bench.part, fuzz_digest, &bench.run, NULL) == ADVS_OK);
    } else {
        use_script(&bench, input);
    }
    close_bench(&bench);
}

static void use_edid(Bench *bench, const Case *input)
{
    uint8_t from_file[ADVS_EDID_MAX_SIZE];
    size_t file_size;
    if (advs_edid_from_file(from_file, &file_size, input->data, input->size, NULL, NULL, NULL) ==
        ADVS_OK)
        advs_edid_check(from_file, file_size, digest_item, &bench->run, NULL);
    advs_edid_check(input->data, input->size, digest_item, &bench->run, NULL);
    const size_t size = MIN(input->size, ADVS_EDID_MAX_SIZE) / EDID_BLOCK * EDID_BLOCK;
    uint8_t *edid = size ? malloc(size) : NULL, back[ADVS_EDID_MAX_SIZE], sum = 0;
    for (size_t i = 0; edid && i < size; i++) {
        edid[i] = (i + 1) % EDID_BLOCK ? input->data[i] : (uint8_t)-sum;
        sum += edid[i];
    }
    size_t back_size;
    if (edid && advs_edid_check(edid, size, digest_item, &bench->run, NULL) == ADVS_OK &&
        advs_device_load_edid(bench->device, edid, size, NULL) == ADVS_OK) {
        REQUIRE(advs_device_read_edid(bench->device, back, &back_size, NULL) == ADVS_OK);
        REQUIRE(back_size == size && memcmp(back, edid, size) == 0);
    }
    free(edid);
}

static void read_noisy_part(Bench *bench, const Case *input)
{
    uint8_t bytes[ADVS_EDID_MAX_SIZE];
    size_t size;
    if (advs_simulator_plug(bench->part, input->line, NULL) != ADVS_OK)
        return;
    REQUIRE(advs_device_init(bench->device, NULL, NULL) == ADVS_OK);
    advs_device_load_edid(bench->device, bytes, advs_edid_builtin("2160p", bytes), NULL);
    advs_device_configure(bench->device, "logical=0", NULL);
    bench->noise = *input;
    advs_device_report(bench->device, "status,color,cec", digest_item, &bench->run, NULL);
    bench->noise = *input;
    advs_device_cec_receive(bench->device, bytes, &size, NULL);
    advs_device_read_edid(bench->device, bytes, &size, NULL);
    advs_device_poll(bench->device, "follow=true", NULL);
}

/* With no line the payload is an EDID, whose checksums are put right. With a source on the line it
 * changes what the registers read as, the InfoFrames among them. */
void fuzz_packets(const Case *input)
{
    Bench bench;
    open_bench(&bench);
    (*input->line ? read_noisy_part : use_edid)(&bench, input);
    close_bench(&bench);
}
