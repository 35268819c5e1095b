/* One HTML page with no script and nothing to fetch. */
#include <math.h>
#include <stdlib.h>

#include "common/output_file.h"
#include "common/spelling.h"
#include "probe/outputs.h"

enum { FEWEST_SOUND_FRAMES = 16 };

static const char head[] =
    "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width\">\n"
    "<meta http-equiv=\"Content-Security-Policy\" "
    "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n<style>\n"
    ":root{color-scheme:light dark;--ink:#1d2430;--dim:#5b6575;--card:#f2f4f7;--line:#1f63c6;"
    "--fault:#c22126;--unknown:#946200}\n"
    "@media(prefers-color-scheme:dark){:root{--ink:#e3e7ee;--dim:#9aa4b4;--card:#222831;"
    "--line:#77adf7;--fault:#ff7b7f;--unknown:#e3b341}}\n"
    "body{font:15px/1.45 system-ui,sans-serif;color:var(--ink);max-width:1040px;margin:20px auto;"
    "padding:0 16px;overflow-wrap:anywhere}\n"
    "h1{font-size:22px;margin:0}h2{font-size:17px;margin:20px 0 8px}h3{font-size:15px;margin:0 0 "
    "8px}"
    "p{margin:4px 0}\n"
    ".dim,.note{color:var(--dim)}.fault{color:var(--fault)}.unknown{color:var(--unknown)}\n"
    ".finding{border-left:4px solid;padding:2px 10px;margin:6px 0}.finding span{color:var(--ink)}\n"
    ".cards{display:grid;gap:12px;grid-template-columns:repeat(auto-fit,minmax(min(380px,100%),1fr)"
    ")}"
    "\n.card{background:var(--card);border-radius:6px;padding:12px}\n"
    "code{display:block;margin-top:8px;font-size:12.5px;user-select:all}\n"
    ".picture{position:relative;max-width:720px}img{display:block;width:100%}\n"
    ".strip{height:120px;image-rendering:pixelated}.scope{max-width:720px;margin-top:8px}\n"
    ".level{stroke:var(--dim);stroke-dasharray:4}\n"
    ".damaged{position:absolute;left:-8px;right:-8px;min-height:2px;background:#f225;"
    "border:solid #f22;border-width:0 8px}\n"
    "svg{display:block;width:100%;font-size:11px;fill:var(--ink)}.plot{border:1px solid #8885}\n"
    ".line{fill:none;stroke:var(--line)}.busy{fill:var(--line);opacity:.4}.role{fill:var(--line)}\n"
    "table{border-collapse:collapse;width:100%;font-size:13px}\n"
    "th,td{text-align:left;padding:1px 12px 1px 0;border-bottom:1px solid #8883}\n"
    ".bar{height:9px;background:var(--line)}\n</style><title>";

void page_put_head(FILE *out, const char *title, const char *command)
{
    fputs(head, out);
    text_put(out, title, true);
    fprintf(out, " - advstream %s</title></head><body>\n", command);
}

void page_put_finding(FILE *out, const AdvsFinding *finding)
{
    fprintf(out, "<div class=\"finding %s\"><b>%s</b> <span>", severity_name(finding->severity),
            finding->kind);
    text_put(out, respell(finding->evidence).text, true);
    fputs("</span> <span><small class=\"dim\">", out);
    text_put(out, respell(finding->fix).text, true);
    fputs("</small></span></div>\n", out);
}

static void put_findings(FILE *out, const AdvsProbeResult *result)
{
    fputs("<h2>Findings</h2>\n", out);
    const char *headline =
        result->candidate_count ? summary_headline(result) : "Nothing to decode was found.";
    if (headline)
        fprintf(out, "<p>%s</p>\n", headline);
    for (size_t i = 0; i < result->finding_count; i++)
        page_put_finding(out, result->findings[i]);
}

static bool put_candidate(FILE *out, const Probed *probed, const AdvsCandidate *candidate)
{
    char *command = text_command(candidate, probed->input, true);
    bool done = command;
    fputs("<div class=\"card\"><h3>", out);
    text_put(out, candidate->description, true);
    fputs("</h3>", out);
    if (candidate->picture)
        done &= chart_picture(out, candidate);
    for (size_t i = 0; i < candidate->waveform_count; i++)
        chart_component(out, candidate->waveforms[i]);
    if (candidate->sound_frames >= FEWEST_SOUND_FRAMES) {
        chart_waveform(out, candidate);
        done &= chart_spectrum(out, candidate);
    }
    fputs("<code>", out);
    text_put(out, command ? command : "", true);
    fputs("</code></div>\n", out);
    free(command);
    return done;
}

static void put_timing(FILE *out, const Probed *probed, bool close_up)
{
    const uint64_t span = close_up ? probed->result->close_up_span : probed->result->overview_span;
    if (!span)
        return;
    fprintf(out, "<h2>%s</h2><p class=\"dim\">Across ", close_up ? "Close-up" : "Timing");
    if (probed_seconds(probed, span) > 0)
        text_put_quantity(out, probed_seconds(probed, span), "s");
    else
        fprintf(out, "%llu samples", (unsigned long long)span);
    fputs(". Shading is change too fast to draw.</p>\n", out);
    chart_traces(out, probed->result, close_up);
}

static void put_faults_of(FILE *out, const AdvsProbeResult *result, size_t channel)
{
    for (size_t i = 0; i < result->finding_count; i++) {
        const AdvsFinding *finding = result->findings[i];
        for (size_t j = 0; j < finding->channel_count; j++) {
            if (finding->channels[j] == channel)
                fprintf(out, "<span class=\"%s\">%s</span> ", severity_name(finding->severity),
                        finding->kind);
        }
    }
}

static void put_activity(FILE *out, const AdvsProbeResult *result)
{
    double most = 1;
    for (size_t i = 0; i < result->channel_count; i++)
        most = fmax(most, (double)result->channels[i]->edges);
    fputs("<h2>Pin activity</h2>\n<table><tr><th>Channel<th>Role<th>Edges<th style=\"width:25%\">"
          "<th>High<th>Margin<th>Findings\n",
          out);
    for (size_t i = 0; i < result->channel_count; i++) {
        const AdvsProbeChannel *channel = result->channels[i];
        if (!channel->examined)
            continue;
        fputs("<tr><td>", out);
        text_put(out, channel->name, true);
        fprintf(out,
                "<td>%s<td>%llu<td><div class=\"bar\" style=\"width:%.1f%%\"></div><td>%.0f%%<td>",
                channel->role ? channel->role : "", (unsigned long long)channel->edges,
                100 * sqrt((double)channel->edges / most), 100 * channel->high);
        if (channel->margin >= 0)
            fprintf(out, "%.0f%%", 100 * channel->margin);
        fputs("<td>", out);
        put_faults_of(out, result, i);
        fputc('\n', out);
    }
    fputs("</table>\n", out);
}

static bool put_page(FILE *out, const Probed *probed)
{
    const AdvsProbeResult *result = probed->result;
    bool done = true;
    page_put_head(out, probed->input, "probe");
    fputs("<h1>", out);
    text_put(out, probed->input, true);
    fprintf(out, "</h1><p class=\"dim\">%s, %zu channels, ", probed->info.format,
            result->channel_count);
    text_put_length(out, probed);
    fputs("</p>\n", out);
    put_findings(out, result);
    if (result->candidate_count)
        fprintf(out, "<h2>%s</h2>\n",
                result->best ? "What it holds"
                : result->candidate_count == 1
                    ? "What it may hold"
                    : "The capture does not show which of these is right");
    fputs("<div class=\"cards\">\n", out);
    for (size_t i = 0; i < result->candidate_count; i++)
        done &= put_candidate(out, probed, result->candidates[i]);
    fputs("</div>\n", out);
    put_timing(out, probed, false);
    put_timing(out, probed, true);
    put_activity(out, result);
    fputs("</body></html>\n", out);
    return done;
}

int page_save(Text *page, FILE *out, bool drawn, const char *path)
{
    char *text = text_close(page, out);
    OutputFile file = {0};
    int exit_code =
        drawn && text ? output_open(&file, path) : CLI_FAIL(EXIT_FAILED, "out of memory");
    if (!exit_code) {
        output_write(&file, text, page->size);
        exit_code = output_commit(&file);
    }
    output_discard(&file);
    free(text);
    return exit_code;
}

int page_write(const Probed *probed, const char *path)
{
    Text page;
    FILE *out = text_open(&page);
    return page_save(&page, out, out && put_page(out, probed), path);
}
