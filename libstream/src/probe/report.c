#include "probe/report.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/options.h"

struct Allocation {
    Allocation *next;
    max_align_t data[];
};

void advs_report_init(Report *report)
{
    *report = (Report){0};
    report->result.candidates = report->candidates;
    report->result.findings = report->findings;
    memset(report->channel_at, -1, sizeof(report->channel_at));
}

void advs_report_release(Report *report)
{
    for (size_t i = 0; i < report->result.candidate_count; i++)
        advs_options_free(&report->options[i]);
    while (report->allocations) {
        Allocation *next = report->allocations->next;
        free(report->allocations);
        report->allocations = next;
    }
}

void *advs_report_alloc(Report *report, size_t size)
{
    Allocation *allocation = calloc(1, sizeof(*allocation) + size);
    if (!allocation) {
        report->out_of_memory = true;
        return NULL;
    }
    allocation->next = report->allocations;
    report->allocations = allocation;
    return allocation->data;
}

__attribute__((format(printf, 2, 0))) static const char *
format_text(Report *report, const char *format, va_list args)
{
    va_list again;
    va_copy(again, args);
    const size_t size = (size_t)vsnprintf(NULL, 0, format, again) + 1;
    va_end(again);
    char *text = advs_report_alloc(report, size);
    if (!text)
        return "";
    vsnprintf(text, size, format, args);
    return text;
}

const char *advs_text(Report *report, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    const char *text = format_text(report, format, args);
    va_end(args);
    return text;
}

const char *advs_quantity(Report *report, double value, const char *unit)
{
    static const char *const prefixes[] = {" p", " n", " u", " m", " ", " k", " M", " G"};
    size_t prefix = 4;
    for (; *unit && value >= 1000 && prefix + 1 < ARRAY_SIZE(prefixes); prefix++)
        value /= 1000;
    for (; *unit && value > 0 && value < 1 && prefix > 0; prefix--)
        value *= 1000;
    const long long thousandths =
        llround(fmin(value, 1e12) * (*unit ? 1000 : 100)) * (*unit ? 1 : 10);
    char digits[32];
    int length =
        snprintf(digits, sizeof(digits), "%lld.%03lld", thousandths / 1000, thousandths % 1000);
    while (digits[length - 1] == '0')
        length--;
    length -= digits[length - 1] == '.';
    return advs_text(report, "%.*s%s%s", length, digits, *unit ? prefixes[prefix] : "", unit);
}

void advs_report_finding(Report *report, AdvsSeverity severity, const char *kind, uint64_t bits,
                         const char *fix, const char *evidence_format, ...)
{
    size_t place = report->result.finding_count;
    AdvsFinding *finding = advs_report_alloc(report, sizeof(*finding));
    size_t *channels = advs_report_alloc(report, MAX_BITS * sizeof(*channels));
    if (!finding || !channels || place == MAX_FINDINGS)
        return;
    va_list args;
    va_start(args, evidence_format);
    *finding =
        (AdvsFinding){kind, severity, format_text(report, evidence_format, args), fix, channels};
    va_end(args);
    for (int bit = 0; bit < MAX_BITS; bit++) {
        if ((bits >> bit & 1) && report->channel_at[bit] >= 0)
            channels[finding->channel_count++] = (size_t)report->channel_at[bit];
    }
    for (; place && report->findings[place - 1]->severity > severity; place--)
        report->findings[place] = report->findings[place - 1];
    report->findings[place] = finding;
    report->result.finding_count++;
}

bool advs_report_has(const Report *report, const char *kind)
{
    for (size_t i = 0; i < report->result.finding_count; i++) {
        if (strcmp(report->findings[i]->kind, kind) == 0)
            return true;
    }
    return false;
}

static void list_arguments(Report *report, const char **args, const AdvsOptions *options,
                           unsigned readers)
{
    for (int id = 0; id < OPTION_COUNT; id++) {
        const AdvsOptionInfo *info = advs_option_info((size_t)id);
        const char *value = advs_option_text(options, (OptionId)id);
        if (!value || !(info->users & (readers | ADVS_FOR_CAPTURE)) ||
            (!info->value_name && !advs_option_switch(options, (OptionId)id)))
            continue;
        *args++ = advs_text(report, "--%s", info->name);
        if (info->value_name)
            *args++ = value;
    }
}

AdvsCandidate *advs_report_candidate(Report *report, unsigned goal, AdvsOptions *options,
                                     const char *description)
{
    static const struct {
        const char *name, *extension;
        unsigned readers;
    } commands[] = {
        {"decode", "png", ADVS_FOR_VIDEO_DECODER},
        {"audio", "wav", ADVS_FOR_AUDIO_DECODER},
        {"i2c", "txt", ADVS_FOR_I2C_DECODER},
        {NULL},
        {"cec", "txt", 0},
    };
    const int kind = __builtin_ctz(goal);
    const size_t place = report->result.candidate_count;
    AdvsCandidate *candidate = advs_report_alloc(report, sizeof(*candidate));
    const char **args = advs_report_alloc(report, (2 * OPTION_COUNT + 1) * sizeof(*args));
    if (!options || !candidate || !args || place == MAX_CANDIDATES) {
        advs_options_free(&options);
        return NULL;
    }
    list_arguments(report, args, options, commands[kind].readers);
    *candidate =
        (AdvsCandidate){commands[kind].name, description, options, args, commands[kind].extension};
    report->options[place] = options;
    report->candidates[place] = candidate;
    report->result.candidate_count++;
    return candidate;
}

AdvsOptions *advs_report_copy_options(Report *report, const AdvsOptions *options)
{
    AdvsOptions *copy;
    report->out_of_memory |= advs_options_copy(&copy, options, NULL) != ADVS_OK;
    return copy;
}

void advs_report_set(Report *report, AdvsOptions *options, const char *name, const char *value)
{
    if (options && value)
        report->out_of_memory |= advs_options_set(options, name, value, NULL) == ADVS_ERR_MEMORY;
}
