/* A value change dump with a wire for each channel, since sigrok reads no vectors. */
#include <math.h>
#include <string.h>

#include "capture/writers/writer.h"

enum { FINEST_POWER = 15, LEAST_STEPS = 50 };

typedef struct VcdWriter {
    double scale; /* the file's steps for each of the caller's */
    uint64_t mask, word, count, time, written_time;
} VcdWriter;

/* Letters first: '#' and '$' are valid identifiers, but trip some readers. */
static char identifier(int bit)
{
    return "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ!%&()*+,-./:"[bit];
}

/* The coarsest unit that gives the caller's step exactly, or nearly, because sigrok makes a sample
 * of every unit. */
static void put_timescale(AdvsWriter *writer, double rate)
{
    static const char *const units[] = {"s", "ms", "us", "ns", "ps", "fs"};
    VcdWriter *vcd = writer->state;
    int power = 0;
    for (;; power++) {
        vcd->scale = pow(10, power) / rate;
        const bool whole = vcd->scale > 0.5 && fabs(vcd->scale - round(vcd->scale)) < 1e-12;
        vcd->scale = whole ? round(vcd->scale) : vcd->scale;
        if (whole || vcd->scale >= LEAST_STEPS || power == FINEST_POWER)
            break;
    }
    const int unit = (power + 2) / 3;
    advs_writer_print(writer, "$timescale %.0f %s $end\n", pow(10, 3 * unit - power), units[unit]);
}

static void put_variable(AdvsWriter *writer, int bit, const char *name)
{
    advs_writer_print(writer, "$var wire 1 %c ", identifier(bit));
    const char *index = strrchr(name, '[');
    for (const char *c = name; *c; c++) {
        if (c == index && c > name && name[strlen(name) - 1] == ']')
            advs_writer_append(writer, " ", 1);
        advs_writer_append(writer, *c == ' ' || (*c == '$' && c == name) ? "_" : c, 1);
    }
    advs_writer_print(writer, " $end\n");
}

static void start_vcd(AdvsWriter *writer)
{
    VcdWriter *vcd = writer->state;
    const WriterLayout *layout = &writer->layout;
    const double rate = layout->step_rate > 0 ? layout->step_rate : layout->sample_rate;
    for (int bit = 0; bit < layout->bit_count; bit++)
        vcd->mask |= (uint64_t)(layout->names[bit] != NULL) << bit;
    advs_writer_print(writer, "$version advstream %s $end\n", advs_version());
    if (layout->sample_rate > 0) {
        /* As a whole number and a power of ten, since a decimal point depends on the locale. */
        const bool whole = layout->sample_rate == round(layout->sample_rate);
        advs_writer_print(writer, "$comment %d channels at %.0f%s Hz $end\n",
                          __builtin_popcountll(vcd->mask), layout->sample_rate * (whole ? 1 : 1e6),
                          whole ? "" : "e-6");
    } else if (rate <= 0) {
        advs_writer_print(writer, "$comment one time step a sample $end\n");
    }
    put_timescale(writer, rate > 0 ? rate : 1e9);
    advs_writer_print(writer, "$scope module capture $end\n");
    for (int bit = 0; bit < layout->bit_count; bit++) {
        if (layout->names[bit])
            put_variable(writer, bit, layout->names[bit]);
    }
    advs_writer_print(writer, "$upscope $end\n$enddefinitions $end\n");
}

static uint8_t *put_time(VcdWriter *vcd, uint8_t *out, uint64_t time)
{
    uint8_t digits[24], *first = digits + sizeof(digits);
    vcd->written_time = time;
    if (vcd->scale != 1)
        time = (uint64_t)MIN((double)time * vcd->scale + 0.5, 0x1p63);
    *--first = '\n';
    do {
        *--first = (uint8_t)('0' + time % 10);
        time /= 10;
    } while (time);
    *--first = '#';
    return mempcpy(out, first, (size_t)(digits + sizeof(digits) - first));
}

static void put_vcd(AdvsWriter *writer, const uint64_t *words, const uint64_t *times, size_t count)
{
    VcdWriter *vcd = writer->state;
    for (size_t i = 0; i < count; i++, vcd->count++) {
        uint64_t changed = vcd->count ? (words[i] ^ vcd->word) & vcd->mask : vcd->mask;
        vcd->time = times ? times[i] : vcd->count + 1;
        if (!changed)
            continue;
        vcd->word = words[i];
        uint8_t *out = put_time(vcd, advs_writer_room(writer), times ? times[i] : vcd->count);
        for (; changed; changed &= changed - 1) {
            const int bit = __builtin_ctzll(changed);
            *out++ = (uint8_t)('0' + (words[i] >> bit & 1));
            *out++ = (uint8_t)identifier(bit);
            *out++ = '\n';
        }
        advs_writer_wrote(writer, out);
    }
}

static void finish_vcd(AdvsWriter *writer)
{
    VcdWriter *vcd = writer->state;
    if (vcd->time > vcd->written_time)
        advs_writer_wrote(writer, put_time(vcd, advs_writer_room(writer), vcd->time));
}

const WriterFormat advs_vcd_format = {"vcd",     true,    true,      sizeof(VcdWriter),
                                      start_vcd, put_vcd, finish_vcd};
