/* The simulated part's state as a script, with what is not in a register in its first comments. */
#include <stdlib.h>
#include <string.h>

#include "chip/registers/script.h"
#include "chip/registers/text_file.h"
#include "control/simulator/part.h"

#define SIGNATURE "; advctl simulated part, format "
#define BOARD_LINE "; board: "
#define SOURCE_LINE "; source: "

/* In format 1 every bit is known, and a register that is left out is 0. In format 2 a bit that no
 * line sets is unknown. */
enum { ALL_KNOWN = 1, WITH_GUESSES = 2 };

typedef struct Saver {
    AdvsSimulator *part;
    TextOutput output;
    RegisterImage named, presumed;
    Annotator annotator;
} Saver;

/* Every map is written at its usual address, which a reader presumes until told another. */
static void put(Saver *saver, Map map, int reg, uint8_t value)
{
    const uint8_t address =
        map == MAP_IO ? saver->part->io_address : advs_map_info(map)->usual_address;
    const uint8_t guessed = saver->part->guessed.at[map][reg];
    value = (value & ~guessed) | (saver->presumed.at[map][reg] & guessed);
    advs_print_bits(&saver->output, address, reg, (uint8_t)~guessed, value,
                    advs_annotate(&saver->annotator, map, reg, value, true));
}

static void put_pages(Saver *saver, FieldId pointer, Map map, int first, const uint8_t *bytes,
                      int size)
{
    const Field *field = advs_field(pointer);
    const int page_size = MAP_SIZE - first, reg = field->parts[0].reg;
    for (int i = 0, page = -1; i < size; i++) {
        if (!bytes[i])
            continue;
        if (page != i / page_size) {
            page = i / page_size;
            put(saver, field->map, reg, page << field->parts[0].shift);
        }
        put(saver, map, first + i % page_size, bytes[i]);
    }
}

static void put_map(Saver *saver, Map map)
{
    const uint8_t *values = saver->part->image.at[map];
    for (int reg = 0; reg < MAP_SIZE; reg++) {
        const uint8_t guessed = saver->part->guessed.at[map][reg];
        if (guessed != 0xFF && (values[reg] || saver->named.at[map][reg]))
            put(saver, map, reg, values[reg]);
    }
}

AdvsStatus advs_simulator_save(AdvsSimulator *part, AdvsWriteCallback callback, void *opaque,
                               AdvsError *error)
{
    advs_part_refresh(part);
    Saver saver = {part, {callback, opaque}, .annotator.chip = part->chip};
    const bool has_guesses = memcmp(&part->guessed, &saver.named, sizeof(saver.named)) != 0;
    if (has_guesses) {
        /* A setting that is left out would be read as unknown, so even those that are 0 go in. */
        AdvsSimulator blank = {.read_only = part->read_only};
        advs_part_forget(&blank, false);
        saver.named = blank.guessed;
        advs_image_reset(&saver.presumed);
    }
    advs_print(&saver.output, SIGNATURE "%d\n" BOARD_LINE "chip=%s,address=0x%02X\n",
               has_guesses ? WITH_GUESSES : ALL_KNOWN, advs_chip_name(part->chip),
               part->strapped_address);
    for (int port = 0; port < PORT_COUNT; port++) {
        char list[NOTE_SIZE];
        advs_request_format(&part->sources[port], list, sizeof(list));
        if (part->sources[port].timing)
            advs_print(&saver.output, SOURCE_LINE "%s\n", list);
    }
    /* Settings are always there, for `regs` to find. */
    for (FieldId id = 0; advs_has_maps(part->chip) && id < FIELD_COUNT; id++) {
        if (!(advs_field(id)->flags & (FIELD_READ_ONLY | FIELD_SELF_CLEARING)))
            advs_set_value(&saver.named, id, UINT64_MAX);
    }
    saver.named.at[MAP_IO][0] = true;
    /* The AVI InfoFrame's buffer outlasts the packets. */
    if (advs_has_maps(part->chip))
        advs_set_value(&saver.named, F_AVI_INFO_RAW, 1);
    if (advs_part_get(part, F_TMDS_PLL_LOCKED))
        advs_set_value(&saver.named, F_HDMI_COLORSPACE, UINT64_MAX);
    put_pages(&saver, F_EDID_SEGMENT_POINTER, MAP_EDID, 0, part->edid, sizeof(part->edid));
    put_pages(&saver, F_KSV_MAP_SELECT, MAP_REPEATER, KSV_WINDOW, part->ksvs, sizeof(part->ksvs));
    for (Map map = MAP_IO + 1; map < MAP_COUNT; map++)
        put_map(&saver, map);
    put_map(&saver, MAP_IO);
    return advs_print_status(&saver.output, error);
}

/* The rest of the line at *text if it starts with prefix, moving on to the next; else NULL. */
static const char *take_line(const char **text, const char *prefix, char line[NOTE_SIZE])
{
    if (strncmp(*text, prefix, strlen(prefix)) != 0)
        return NULL;
    const char *rest = *text + strlen(prefix);
    const size_t length = strcspn(rest, "\n");
    advs_printable(line, (const uint8_t *)rest, MIN(length, NOTE_SIZE - 1));
    *text = rest + length + (rest[length] == '\n');
    return line;
}

static AdvsStatus load_header(AdvsSimulator **part, const char *text, AdvsError *error)
{
    char line[NOTE_SIZE];
    if (!take_line(&text, SIGNATURE, line))
        return FAIL(error, ADVS_ERR_INPUT,
                    "its first line is not '" SIGNATURE "N'; give the part a new name, and use "
                    "'advctl run' if this is a script");
    const long format = strtol(line, NULL, 10);
    if (format != ALL_KNOWN && format != WITH_GUESSES)
        return FAIL(error, ADVS_ERR_INPUT, "format %.20s needs a later advctl", line);
    TRY(advs_simulator_new(part, take_line(&text, BOARD_LINE, line), error));
    (*part)->guessed = (RegisterImage){0};
    if (format == WITH_GUESSES && advs_has_maps((*part)->chip))
        advs_part_forget(*part, false);
    while (take_line(&text, SOURCE_LINE, line)) {
        Request source;
        TRY(advs_source_parse(&source, line, error));
        (*part)->sources[source.number[KEY_PORT]] = source;
    }
    return ADVS_OK;
}

static AdvsStatus load_registers(AdvsSimulator *part, const Script *script, AdvsError *error)
{
    memset(&part->image, 0, sizeof(part->image));
    for (size_t i = 0; i < script->count; i++) {
        const ScriptStep *step = &script->steps[i];
        if (step->kind == STEP_WRITE && step->map == MAP_NONE)
            return FAIL(error, ADVS_ERR_INPUT,
                        "%s, line %d: the part has no map at %02X; remove the line", script->name,
                        step->line, step->address);
        if (step->kind != STEP_WRITE)
            continue;
        *advs_part_register(part, step->map, step->reg) = step->value;
        part->guessed.at[step->map][step->reg] &= ~step->mask;
        if (step->map == MAP_IO)
            part->io_address = step->address;
    }
    if (advs_has_maps(part->chip) && !advs_part_get(part, F_RD_INFO))
        return FAIL(error, ADVS_ERR_INPUT, "%s has lost its last lines; delete it to start afresh",
                    script->name);
    advs_part_fill_guesses(part);
    return ADVS_OK;
}

AdvsStatus advs_simulator_load(AdvsSimulator *part, const void *bytes, size_t size,
                               const char *name, AdvsError *error)
{
    char *text;
    TRY(advs_text_from_bytes(&text, bytes, size, name, error));
    AdvsSimulator *loaded = NULL;
    Script script = {.text = text};
    AdvsError why;
    AdvsStatus status = load_header(&loaded, text, &why);
    if (status != ADVS_OK)
        status = FAIL(error, status == ADVS_ERR_OPTION ? ADVS_ERR_INPUT : status,
                      "cannot open '%s' as a simulated part: %s", name, why.message);
    else
        status = advs_script_parse(&script, text, name, &(ScriptSyntax){loaded->chip}, error);
    if (status == ADVS_OK)
        status = load_registers(loaded, &script, error);
    if (status == ADVS_OK) {
        loaded->transport = part->transport;
        *part = *loaded;
    }
    advs_script_clear(&script);
    advs_simulator_free(&loaded);
    return status;
}
