#include <stdlib.h>
#include <string.h>

#include "common/spelling.h"
#include "probe/outputs.h"

enum { MOST_NAME_WIDTH = 32, LINE_WIDTH = 100, FINDING_INDENT = 11 };

static void print_capture(const Probed *probed)
{
    printf("format       %s", probed->info.format);
    if (probed->result->word_bytes)
        printf(", %d-byte words", probed->result->word_bytes);
    fputs("\nsample rate  ", stdout);
    if (probed->info.sample_rate > 0)
        text_put_quantity(stdout, probed->info.sample_rate, "Hz");
    else
        fputs("not in the file", stdout);
    fputs("\nlength       ", stdout);
    text_put_length(stdout, probed);
    if (probed->result->examined < probed->length)
        printf("; the first %llu were examined", (unsigned long long)probed->result->examined);
    printf("\nchannels     %zu\n", probed->result->channel_count);
}

static void print_channels(const AdvsProbeResult *result)
{
    int width = 4;
    size_t others = 0;
    for (size_t i = 0; i < result->channel_count; i++) {
        const size_t length = result->channels[i]->examined ? strlen(result->channels[i]->name) : 0;
        width = length > (size_t)width && length <= MOST_NAME_WIDTH ? (int)length : width;
    }
    printf("\n  %-*s  role      edges  high  margin\n", width, "name");
    for (size_t i = 0; i < result->channel_count; i++) {
        const AdvsProbeChannel *channel = result->channels[i];
        const int length = (int)strlen(channel->name);
        others += !channel->examined;
        if (!channel->examined)
            continue;
        fputs("  ", stdout);
        text_put(stdout, channel->name, false);
        printf("%*s  %-6s %8llu  %3.0f%%", length < width ? width - length : 0, "",
               channel->role ? channel->role : "-", (unsigned long long)channel->edges,
               100 * channel->high);
        if (channel->margin >= 0)
            printf("  %5.0f%%", 100 * channel->margin);
        putchar('\n');
    }
    if (others)
        printf("  and %zu more, which --json lists\n", others);
}

/* Carries on from column, breaking lines between words. */
static void print_wrapped(const char *text, int column)
{
    while (*text) {
        char word[LINE_WIDTH];
        const int length = (int)strcspn(text, " ");
        const int kept = snprintf(word, sizeof(word), "%.*s",
                                  length < LINE_WIDTH ? length : LINE_WIDTH - 1, text);
        if (column + kept >= LINE_WIDTH)
            column = printf("\n%*s", FINDING_INDENT - 1, "") - 1;
        putchar(' ');
        text_put(stdout, word, false);
        column += kept + 1;
        text += kept + (text[kept] == ' ');
    }
    putchar('\n');
}

const char *summary_headline(const AdvsProbeResult *result)
{
    if (!result->candidate_count ||
        (result->finding_count && result->findings[0]->severity == ADVS_FINDING_FAULT))
        return NULL;
    if (!result->best)
        return "Faults cannot be ruled out until it is known what the capture holds.";
    for (size_t i = 0; i < result->finding_count; i++) {
        if (strcmp(result->findings[i]->kind, "few-pins-tested") == 0)
            return "This picture tests few pins. 'advstream check' tests them all.";
    }
    return "No fault was found.";
}

static void print_findings(const AdvsProbeResult *result)
{
    putchar('\n');
    if (summary_headline(result))
        puts(summary_headline(result));
    for (size_t i = 0; i < result->finding_count; i++) {
        const AdvsFinding *finding = result->findings[i];
        print_wrapped(respell(finding->evidence).text,
                      printf("  %-*s%s:", FINDING_INDENT - 2, severity_name(finding->severity),
                             finding->kind));
        if (*finding->fix)
            print_wrapped(respell(finding->fix).text, printf("%*s", FINDING_INDENT - 1, ""));
    }
}

static bool print_candidate(const Probed *probed, const char *lead, const AdvsCandidate *candidate)
{
    char *command = text_command(candidate, probed->input, true);
    if (!command)
        return false;
    printf("\n%s", lead);
    text_put(stdout, candidate->description, false);
    printf("\n  %s\n", command);
    free(command);
    return true;
}

bool summary_print(const Probed *probed)
{
    const AdvsProbeResult *result = probed->result;
    print_capture(probed);
    print_channels(result);
    print_findings(result);
    if (!result->candidate_count)
        puts("\nNothing to decode was found.");
    else if (!result->best)
        puts(result->candidate_count > 1
                 ? "\nThe capture does not show which of these is right; the likeliest is first."
                 : "\nThis may be what it holds, but the capture does not prove it.");
    for (size_t i = result->best ? 1 : 0; i < result->candidate_count; i++) {
        if (!print_candidate(probed, result->best ? "Also: " : "", result->candidates[i]))
            return false;
    }
    return !result->best || print_candidate(probed, "Found: ", result->best);
}
