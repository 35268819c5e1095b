/* Writes a wiring as "pins" takes it. Every term is read back, since a name can be any text. */
#include "probe/pins_text.h"

#include <stdlib.h>
#include <string.h>

#include "base/options.h"
#include "capture/wiring/lookup.h"

static const char plain_characters[] =
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.[]:/|~";

static bool reads_back(const Scene *scene, const char *term, const int *bits, int count)
{
    const PinItem item = {"DATA", term, ROLE_DATA};
    Probes probes;
    if (advs_find_probes(&probes, &scene->survey->channels, &item, false, NULL) != ADVS_OK ||
        probes.list.count != count)
        return false;
    for (int i = 0; i < count; i++) {
        if (advs_scene_bit_of(scene, probes.list.channels[i]) != bits[i])
            return false;
    }
    return true;
}

static bool is_whole_bus(const Scene *scene, const int *bits, int count)
{
    const Net *net = advs_scene_net(scene, bits[0]);
    return net->width == count && net->channels[0] == scene->channel_at[bits[count - 1]];
}

/* One channel or a range, in the clearest way that works; NULL if none does. */
static const char *write_term(const PinsText *pins, const int *bits, int count)
{
    const Scene *scene = pins->scene;
    Report *report = scene->report;
    if (pins->by_bit)
        return count == 1 ? advs_text(report, "%d", bits[0]) : NULL;
    const Channel *first = advs_scene_channel(scene, bits[0]);
    const Channel *last = advs_scene_channel(scene, bits[count - 1]);
    const int leaf = (int)advs_leaf_start(first->name, (size_t)first->stem_length);
    const char *terms[3] = {first->name + leaf, first->name};
    if (count == 1) {
        terms[2] = advs_text(report, "%d", first->number);
    } else {
        const bool brackets = advs_is_declared_bit(first);
        for (int i = 0; i < 2; i++) {
            const int length = first->stem_length - (i ? 0 : leaf);
            terms[i] =
                is_whole_bus(scene, bits, count)
                    ? advs_text(report, "%.*s", length, terms[i])
                    : advs_text(report, "%.*s%s%d:%d%s", length, terms[i], brackets ? "[" : "",
                                first->index, last->index, brackets ? "]" : "");
        }
        terms[2] = advs_text(report, "%d:%d", first->number, last->number);
    }
    for (size_t i = 0; i < ARRAY_SIZE(terms); i++) {
        if (!terms[i][strspn(terms[i], plain_characters)] &&
            reads_back(scene, terms[i], bits, count))
            return terms[i];
    }
    if (count > 1)
        return NULL;
    /* Its number is another channel's name. Failing its own, a term that is refused beats a wrong
     * one. */
    return !strpbrk(first->name, ",+=@#\n") && reads_back(scene, first->name, bits, 1) ? first->name
                                                                                       : "?";
}

/* From one bit's channel to another's: by index within a declared bus, else by place in the file.
 */
static int distance(const Scene *scene, int from, int to)
{
    const Channel *a = advs_scene_channel(scene, from), *b = advs_scene_channel(scene, to);
    if (!advs_is_declared_bit(a) && !advs_is_declared_bit(b))
        return (int)(b - a);
    return advs_same_bus(a, b) ? b->index - a->index : 0;
}

/* How many of the bits are on channels that follow one another. */
static int run_length(const PinsText *pins, const int *bits, int count)
{
    const uint64_t inverted = pins->hookup->inverted;
    const int step = count > 1 ? distance(pins->scene, bits[0], bits[1]) : 0;
    int length = 1;
    while (length < count && abs(step) == 1 &&
           distance(pins->scene, bits[length - 1], bits[length]) == step &&
           !((inverted >> bits[length] ^ inverted >> bits[0]) & 1))
        length++;
    return length;
}

void advs_pins_text_add(PinsText *pins, const char *left, const Signal *signals, int count)
{
    Report *report = pins->scene->report;
    int bits[MAX_BITS] = {0};
    for (int i = 0; i < count; i++) {
        bits[i] = (uint8_t)pins->hookup->bit[signals[i]];
        pins->highest_number =
            MAX(pins->highest_number, advs_scene_channel(pins->scene, bits[i])->number);
    }
    pins->text =
        advs_text(report, "%s%s%s=", pins->text ? pins->text : "", pins->text ? "," : "", left);
    for (int i = 0, length; i < count; i += length) {
        length = run_length(pins, bits + i, count - i);
        const char *term = write_term(pins, bits + i, length);
        if (!term) {
            length = 1;
            term = write_term(pins, bits + i, length);
        }
        pins->text = advs_text(report, "%s%s%s%s", pins->text, i ? "+" : "",
                               pins->hookup->inverted >> bits[i] & 1 ? "!" : "", term);
    }
}

void advs_pins_text_add_signals(PinsText *pins, Signal first, Signal last, const Hookup *known)
{
    for (Signal signal = first; signal <= last; signal++) {
        char name[SIGNAL_NAME_SIZE];
        const int8_t bit = pins->hookup->bit[signal];
        if (bit >= 0 && (!known || known->bit[signal] != bit))
            advs_pins_text_add(pins, advs_signal_name(name, signal), &signal, 1);
        else if (bit == -1 && known && known->bit[signal] != -1)
            pins->text = advs_text(pins->scene->report, "%s%s%s=none", pins->text ? pins->text : "",
                                   pins->text ? "," : "", advs_signal_name(name, signal));
    }
}

void advs_pins_text_apply(const PinsText *pins, AdvsOptions *options, bool replace)
{
    const Scene *scene = pins->scene;
    if (options && replace)
        advs_options_set(options, "pins", NULL, NULL);
    advs_report_set(scene->report, options, "pins", pins->text);
    if (!pins->by_bit && scene->survey->word_bytes > pins->highest_number / 8 + 1)
        advs_report_set(scene->report, options, "word-bytes",
                        advs_text(scene->report, "%d", scene->survey->word_bytes));
}
