#include "capture/wiring/names.h"

#include "capture/readers/text.h"

/* The likeliest first. A word after '*' keeps its meaning within a longer name, a plain word only
 * as the whole name, and a word after '?' is never more than a hint. */
static const char *const vocabulary[MEANING_COUNT] = {
    [MEANS_LLC] =
        "*llc *pclk *pixclk *pixelclk *pixelclock *vclk *vidclk *clkpix *dotclk clk clock "
        "scopeclk ?clkpixel ?pxclk ?pxlclk ?pck ?odck ?dclk",
    [MEANS_DE] = "*de *dataenable *href *activevideo *vde den ?datae ?lval ?linevalid ?lv ?videoon "
                 "?vidon ?displayon ?dispen ?active ?visible ?blank ?nblank ?blankn ?valid "
                 "?tvalid ?dval ?dv ?vld ?hre",
    [MEANS_HS] = "*hs *hsync *hsyncn ?hsy ?hsyn ?horizsync ?hsn ?nhsync",
    [MEANS_VS] = "*vs *vsync *vsyncn vsfield ?vsy ?vsyn ?vertsync ?vsn ?nvsync ?fval ?framevalid "
                 "?fv ?vref",
    [MEANS_FIELD] = "*field *fid ?fld",
    [MEANS_SCLK] = "*sclk *bclk *bck *bitclk *bitclock *sck clk clock",
    [MEANS_LRCLK] = "*lrclk *lrck *ws *wclk *wordclock *fsync *framesync fs frame ?lrc ?lrcl ?lr",
    [MEANS_SCL] = "*scl ?sioc",
    [MEANS_SDA] = "*sda ?siod",
    [MEANS_CEC] = "*cec",
    [MEANS_SOUND] = "data *sdata *sd *sdout *sdo *sdin *sdi *spdif dout din ?i2s ?tdm ?dacdat "
                    "?adcdat",
    [MEANS_DATA] = "data ?d ?dat ?db ?dq ?din ?dout ?tdata ?pdata",
    [MEANS_R] = "r *red",
    [MEANS_G] = "g *green ?grn",
    [MEANS_B] = "b *blue ?blu",
    [MEANS_Y] = "y *luma",
    [MEANS_C] = "c *chroma *cbcr ?uv ?crcb",
    [MEANS_CB] = "?cb ?u",
    [MEANS_CR] = "?cr ?v",
    [MEANS_PICTURE] = "?rgb ?ycbcr ?yuv ?pixel ?pixels ?pix ?video ?vid ?vga ?hdmi ?dvi ?lcd ?tft "
                      "?cam ?camera ?cmos ?tv ?656 ?1120 ?color ?colour ?img ?image ?gray ?grey",
    [MEANS_COUNT] = "?cnt ?count ?counter ?addr ?address ?adr ?waddr ?raddr ?addra ?addrb ?idx "
                    "?index ?ptr ?pos ?x ?y ?sx ?sy ?hcnt ?vcnt ?hcount ?vcount ?hpos ?vpos ?row "
                    "?col ?line ?num ?state",
};

/* Words that say where a signal is or which way it goes, but not what it is. */
static const char filler_words[] = "i o in out input output io n w s reg wire pad pin";

/* Vivado names the net at a pin after its buffer. */
static const char buffer_words[] = "ibuf obuf ibufg iobuf bufg";

/* Words that mark a stage of a pipeline, as in "rgb_q". */
static const char stage_words[] = "d q r ff dly next bus";

/* Words that make a name that of something worked out from the signal, as in "vsync_rise". */
static const char derived_words[] =
    "cnt count en ena enable oe oen t pol polarity edge rise fall rising falling pos neg posedge "
    "negedge start end err error lock locked sel d q r ff dly delay prev last next old toggle rst "
    "reset resetn rstn flag div inv";

static bool is_separator(char c)
{
    return c == '.' || c == '/' || c == '|' || c == ':';
}

size_t advs_leaf_start(const char *name, size_t length)
{
    while (length && !is_separator(name[length - 1]))
        length--;
    return length;
}

static bool is_listed(const char *list, const char *word, size_t length)
{
    for (size_t own; *list; list += own + (list[own] == ' ')) {
        own = strcspn(list, " ");
        size_t same = 0;
        while (own == length && same < own && list[same] == advs_lower(word[same]))
            same++;
        if (own == length && same == own)
            return true;
    }
    return false;
}

bool advs_is_pin_name(const Channel *channel)
{
    const size_t stem = advs_bare_length(channel->name, (size_t)channel->stem_length);
    const size_t leaf = advs_leaf_start(channel->name, stem);
    return channel->index >= 0 && is_listed("p ap", channel->name + leaf, stem - leaf);
}

size_t advs_bare_length(const char *name, size_t length)
{
    length = advs_core_length(name, length);
    for (size_t start = length; start > 1; start--) {
        if (name[start - 1] != '_')
            continue;
        if (!is_listed(buffer_words, name + start, length - start))
            break;
        length = start - 1;
    }
    return length;
}

typedef enum Letter { LETTER_OTHER, LETTER_DIGIT, LETTER_SMALL, LETTER_CAPITAL } Letter;

static Letter classify(char c)
{
    return c >= '0' && c <= '9'   ? LETTER_DIGIT
           : c >= 'a' && c <= 'z' ? LETTER_SMALL
           : c >= 'A' && c <= 'Z' ? LETTER_CAPITAL
                                  : LETTER_OTHER;
}

static uint64_t letters_between(int start, int end)
{
    return (UINT64_C(1) << end) - (UINT64_C(1) << start);
}

/* The end of the word that starts at this letter. */
static int word_end(const Name *name, int start)
{
    return __builtin_ctzll(name->starts & (~UINT64_C(1) << start));
}

/* The letters of the words that are in the list. */
static uint64_t find_words(const Name *name, const char *list)
{
    uint64_t found = 0;
    for (int start = 0, end; name->letters[start]; start = end) {
        end = word_end(name, start);
        if (is_listed(list, name->letters + start, (size_t)(end - start)))
            found |= letters_between(start, end);
    }
    return found;
}

void advs_read_name(Name *name, const char *text, size_t length)
{
    const size_t core = advs_core_length(text, length), bare = advs_bare_length(text, length);
    const size_t leaf = advs_leaf_start(text, bare);
    *name = (Name){text, leaf};
    name->is_pad =
        bare < core || (core < length && is_listed("~input ~output", text + core, length - core));
    for (size_t i = 0; i < leaf; i++)
        name->depth += is_separator(text[i]) && text[i] != ':';
    int count = 0;
    Letter before = LETTER_OTHER;
    for (size_t i = leaf; i < bare && count < MAX_NAME_LETTERS; i++) {
        const Letter letter = classify(text[i]);
        if (letter != LETTER_OTHER) {
            const bool goes_on =
                letter == before || (before == LETTER_CAPITAL && letter == LETTER_SMALL);
            name->starts |= (uint64_t)!goes_on << count;
            name->letters[count++] = advs_lower(text[i]);
        }
        before = letter;
    }
    name->starts |= UINT64_C(1) << count;
    name->filler = find_words(name, filler_words);
}

/* The letters that say something, less these. */
static uint64_t other_letters(const Name *name, uint64_t matched)
{
    return letters_between(0, (int)strlen(name->letters)) & ~name->filler & ~matched;
}

static Fit judge_match(const Name *name, uint64_t matched, char mark)
{
    const uint64_t others = other_letters(name, matched);
    if (mark == '?')
        return FIT_HINT;
    if (mark != '*')
        return others ? FIT_HINT : FIT_GENERIC;
    if (!others)
        return FIT_WHOLE;
    /* A name ends in what it is, so "last_de" is more likely DE than "de_last" is. */
    const uint64_t after = others & ~(matched | (matched - 1));
    return after & find_words(name, derived_words) ? FIT_HINT : FIT_PART;
}

NameFit advs_name_fit(const Name *name, Meaning meaning)
{
    NameFit best = {FIT_NONE};
    const char *entry = vocabulary[meaning];
    for (int place = 0; *entry; place++) {
        const char mark = *entry, *word = entry + (mark == '*' || mark == '?');
        int length = 1;
        while (word[length] > ' ')
            length++;
        for (uint64_t starts = name->starts; starts; starts &= starts - 1) {
            const int start = __builtin_ctzll(starts);
            if (name->letters[start] != *word ||
                strncmp(name->letters + start, word, (size_t)length) != 0 ||
                !(name->starts >> (start + length) & 1))
                continue;
            const uint64_t matched = letters_between(start, start + length);
            const Fit fit = judge_match(name, matched, mark);
            if (fit > best.fit || (fit == best.fit && place == best.place))
                best = (NameFit){fit, place, matched};
        }
        entry = word + length + (word[length] == ' ');
    }
    return best;
}

bool advs_name_ends_with(const Name *name, uint64_t letters)
{
    uint64_t after = other_letters(name, letters | (letters - 1)) & ~find_words(name, stage_words);
    for (int i = 0; name->letters[i]; i++)
        after &= classify(name->letters[i]) == LETTER_DIGIT ? ~(UINT64_C(1) << i) : UINT64_MAX;
    return letters && !after;
}

bool advs_same_scope(const Name *a, const Name *b)
{
    return a->scope_length == b->scope_length && memcmp(a->scope, b->scope, a->scope_length) == 0;
}

bool advs_same_family(const Name *a, uint64_t a_matched, const Name *b, uint64_t b_matched)
{
    for (int i = 0, j = 0;; i++, j++) {
        while (a_matched >> i & 1)
            i++;
        while (b_matched >> j & 1)
            j++;
        if (a->letters[i] != b->letters[j])
            return false;
        if (!a->letters[i])
            return advs_same_scope(a, b);
    }
}

double advs_name_likeness(const Name *a, uint64_t a_matched, const Name *b, uint64_t b_matched)
{
    const uint64_t a_words = a->starts & other_letters(a, a_matched);
    const uint64_t b_words = b->starts & other_letters(b, b_matched);
    int shared = 0;
    for (uint64_t own = a_words, left = b_words; own; own &= own - 1) {
        const int start = __builtin_ctzll(own), length = word_end(a, start) - start;
        for (uint64_t other = left; other; other &= other - 1) {
            const int at = __builtin_ctzll(other);
            if (word_end(b, at) - at == length &&
                memcmp(a->letters + start, b->letters + at, (size_t)length) == 0) {
                shared++;
                left &= ~(UINT64_C(1) << at);
                break;
            }
        }
    }
    const int all = __builtin_popcountll(a_words) + __builtin_popcountll(b_words) - shared;
    return all ? (double)shared / all : 1;
}
