/* Every window of every channel goes into a table. The picture is cut into chunks of the same
 * length, and each of its tracks is looked up. Windows hold changes rather than levels, so that an
 * inverted channel is found too. */
#include "check/picture/seed.h"

#include <stdlib.h>

enum {
    CHUNK = 32,
    TABLE_BITS = 18,
    FILTER_BITS = 15,
    MOST_REPEATS = 4,   /* of one window in one channel, since a picture may repeat itself */
    BUSY_EDGES = 6,     /* windows with fewer are too common to look up first */
    CLOCK_EDGES = 29,   /* and those with more are clocks */
    CHUNK_MISMATCH = 6, /* changes that may differ: three samples on a rounding threshold */

    CARD_EDGES = 20,    /* more than a chance hit on one chunk of noise has */
    TRIES_A_ROW = 256,  /* bounds the time on pictures of bars and ramps */
    LATER_ROWS = 4,     /* that may hold more of the capture than the first row found */
    OWN_BITS = 8,       /* tracks of each of the picture's planes */
    CONVERTED_BITS = 4, /* lower bits do not survive unknown rounding */
    CONVERTED_PLANES = 7,
    TRACKS = 3 * OWN_BITS + CONVERTED_PLANES * CONVERTED_BITS,
    MOST_CHUNKS = CARD_MOST_SIZE / CHUNK,
    GAIN_BITS = 12,
};

/* Where the endless card is searched: most screens first, then the rest. */
static const Area usual_areas[] = {
    {0, 0, 1920, 1200}, {1920, 0, 4096, 1200}, {0, 1200, 4096, 2160}};

typedef struct Window {
    uint32_t changes, next;
    uint16_t word;
    uint8_t channel, stride;
} Window;

typedef struct Finder {
    const SeedSearch *search;
    Seeds *seeds;
    int least_edges;
    int32_t gains[CONVERTED_PLANES][4];
    uint32_t table[1 << TABLE_BITS];
    uint64_t filter[1 << FILTER_BITS]; /* Bloom's, which turns most keys away within the cache */
    Window *windows;
    uint32_t window_count;

    int tries_left;

    int row, step, phase; /* of the pixels in hand */
    bool made[MOST_CHUNKS];
    uint32_t tracks[MOST_CHUNKS][TRACKS];
} Finder;

Words advs_busiest_excerpt(const Words *words, uint64_t channels)
{
    enum { PART = EXCERPT_WORDS / 8, SAMPLED = 7 };
    int64_t best = words->first, parts[8] = {0}, sum = 0, most = 0;
    for (int64_t start = words->first, n = 0; start + PART <= words->end; start += PART, n++) {
        sum -= parts[n % 8];
        parts[n % 8] = 0;
        for (int64_t i = start + 1; i < start + PART; i += SAMPLED)
            parts[n % 8] +=
                advs_count_bits((advs_word(words, i) ^ advs_word(words, i - 1)) & channels);
        sum += parts[n % 8];
        /* An earlier stretch that is nearly as busy leaves less to walk back through. */
        if (sum > most + most / 8) {
            most = sum;
            best = MAX(start + PART - EXCERPT_WORDS, words->first);
        }
    }
    return (Words){advs_words_at(words, best), words->word_bytes, best,
                   MIN(best + EXCERPT_WORDS, words->end)};
}

typedef struct Hash {
    uint32_t chain, word; /* of the table, and of the filter */
    uint64_t bits;
} Hash;

static Hash hash(uint32_t changes)
{
    const uint64_t mixed = changes * UINT64_C(0x9E3779B97F4A7C15);
    return (Hash){(uint32_t)(mixed >> (64 - TABLE_BITS)), (uint32_t)(mixed >> (64 - FILTER_BITS)),
                  BIT(mixed >> 40 & 63) | BIT(mixed >> 34 & 63) | BIT(mixed >> 28 & 63)};
}

static bool is_key(const Finder *finder, uint32_t changes)
{
    const int edges = advs_count_bits(changes);
    return edges >= finder->least_edges && edges <= CLOCK_EDGES;
}

static void add_window(Finder *finder, Window window)
{
    const Hash place = hash(window.changes);
    int repeats = 0;
    for (uint32_t i = finder->table[place.chain];
         i && finder->windows[i].channel == window.channel &&
         finder->windows[i].stride == window.stride;
         i = finder->windows[i].next)
        repeats += finder->windows[i].changes == window.changes;
    if (repeats == MOST_REPEATS)
        return;
    window.next = finder->table[place.chain];
    finder->windows[++finder->window_count] = window;
    finder->table[place.chain] = finder->window_count;
    finder->filter[place.word] |= place.bits;
}

/* Whether a channel has changed since the word one stride before. */
static uint32_t change_at(const Words *words, int channel, int64_t index, int stride)
{
    const uint8_t *byte = advs_words_at(words, index) + channel / 8;
    return (uint32_t)(*byte ^ byte[-stride * words->word_bytes]) >> channel % 8 & 1;
}

static void add_channel(Finder *finder, int channel, int stride_index)
{
    const Words *words = &finder->search->excerpt;
    const int stride = finder->search->strides[stride_index].words;
    for (int phase = 0; phase < stride; phase++) {
        uint32_t changes = 0;
        for (int n = 1, at = phase + stride; words->first + at < words->end; n++, at += stride) {
            changes = changes >> 1 | change_at(words, channel, words->first + at, stride) << 31;
            if (n >= CHUNK && is_key(finder, changes))
                add_window(finder, (Window){changes, 0, (uint16_t)(at - (CHUNK - 1) * stride),
                                            (uint8_t)channel, (uint8_t)stride_index});
        }
    }
}

static void fill_table(Finder *finder)
{
    const SeedSearch *search = finder->search;
    memset(finder->table, 0, sizeof(finder->table));
    memset(finder->filter, 0, sizeof(finder->filter));
    finder->window_count = 0;
    for (int i = 0; i < search->stride_count; i++) {
        FOR_EACH_BIT (channel, search->strides[i].pixels == finder->step ? search->channels : 0)
            add_channel(finder, channel, i);
    }
}

/* The likely conversions: luma by either matrix in either range, and RGB in the other range. */
static void set_gains(Finder *finder)
{
    const Reference *reference = finder->search->reference;
    for (int i = 0; i < CONVERTED_PLANES; i++) {
        const ColorSpace *space =
            i < 4 ? advs_colorspace_plain(i % 2 ? MATRIX_601 : MATRIX_709, i / 2)
                  : advs_colorspace_plain(MATRIX_RGB, !advs_is_rgb(reference->space));
        const Affine affine = advs_colorspace_map(reference->space, 8, space, 8);
        const double *row = affine.m[i < 4 ? 0 : i - 4];
        for (int j = 0; j < 3; j++)
            finder->gains[i][j] = (int32_t)(row[j] * (1 << GAIN_BITS));
        finder->gains[i][OFFSET] = (int32_t)((row[OFFSET] / 256 + 0.5) * (1 << GAIN_BITS));
    }
}

/* The top bits' changes from each of levels' first CHUNK samples to the next. */
static void add_tracks(uint32_t *tracks, const uint8_t *levels, int bits)
{
    uint64_t eights[CHUNK / 8], next[CHUNK / 8];
    memcpy(eights, levels, CHUNK);
    memcpy(next, levels + 1, CHUNK);
    for (int bit = 0; bit < bits; bit++) {
        tracks[bit] = 0;
        for (int i = 0; i < CHUNK / 8; i++) {
            /* The product gathers the low bit of each byte in the top byte. */
            const uint64_t low = (eights[i] ^ next[i]) >> (7 - bit) & UINT64_C(0x0101010101010101);
            tracks[bit] |= (uint32_t)(low * UINT64_C(0x0102040810204080) >> 56) << 8 * i;
        }
    }
}

/* The first pixel of a chunk, which is the one before its first change. */
static int chunk_start(const Finder *finder, int chunk)
{
    return chunk * CHUNK * finder->step + finder->phase;
}

static int chunk_count(const Finder *finder)
{
    return (finder->search->reference->width - 1 - finder->phase) / (CHUNK * finder->step);
}

static const uint32_t *tracks_of(Finder *finder, int chunk)
{
    enum { MOST_STEP = 4, ROOM = CHUNK + 8 };
    uint32_t *tracks = finder->tracks[chunk];
    if (finder->made[chunk])
        return tracks;
    finder->made[chunk] = true;
    uint16_t pixels[3][CHUNK * MOST_STEP + 1];
    uint8_t own[3][ROOM] = {0}, levels[ROOM];
    advs_reference_row(finder->search->reference, finder->row, chunk_start(finder, chunk),
                       CHUNK * finder->step + 1, (uint16_t *[]){pixels[0], pixels[1], pixels[2]});
    for (int plane = 0; plane < 3; plane++) {
        for (int i = 0; i <= CHUNK; i++)
            own[plane][i] = (uint8_t)(pixels[plane][i * finder->step] >> (REFERENCE_DEPTH - 8));
        add_tracks(tracks + plane * OWN_BITS, own[plane], OWN_BITS);
    }
    for (int plane = 0; plane < CONVERTED_PLANES; plane++) {
        const int32_t *gains = finder->gains[plane];
        for (int i = 0; i < ROOM; i++) {
            const int16_t level =
                (int16_t)(((int16_t)gains[0] * own[0][i] + (int16_t)gains[1] * own[1][i] +
                           (int16_t)gains[2] * own[2][i] + gains[OFFSET]) >>
                          GAIN_BITS);
            levels[i] = (uint8_t)MIN(MAX(level, 0), 255);
        }
        add_tracks(tracks + 3 * OWN_BITS + plane * CONVERTED_BITS, levels, CONVERTED_BITS);
    }
    return tracks;
}

/* How many edges of the chunk the channel has from that word on, or -1 if they do not match. */
static int match_chunk(Finder *finder, const Window *window, int track, int chunk, int64_t word)
{
    const Words *words = &finder->search->excerpt;
    const int stride = finder->search->strides[window->stride].words;
    if (chunk < 0 || chunk >= chunk_count(finder) || word - stride < words->first ||
        word + (CHUNK - 1) * stride >= words->end)
        return -1;
    uint32_t changes = 0;
    for (int i = 0; i < CHUNK; i++)
        changes |= change_at(words, window->channel, word + i * stride, stride) << i;
    const uint32_t expected = tracks_of(finder, chunk)[track];
    const int wrong = advs_count_bits(changes ^ expected);
    return wrong <= MIN(CHUNK_MISMATCH, 2 * advs_count_bits(changes & expected) + 2) &&
                   (wrong % 2 == 0 || (changes & expected))
               ? MAX(advs_count_bits(expected) - wrong, 0)
               : -1;
}

static int64_t line_start(const Seed *seed)
{
    return seed->word - seed->from / seed->stride.pixels * seed->stride.words;
}

static void offer(Seeds *seeds, Seed seed)
{
    int place = 0;
    while (place < seeds->count &&
           !(seeds->list[place].row == seed.row &&
             seeds->list[place].stride.words == seed.stride.words &&
             seeds->list[place].stride.pixels == seed.stride.pixels &&
             llabs(line_start(&seeds->list[place]) - line_start(&seed)) <= 1))
        place++;
    place = MIN(place, MOST_SEEDS - 1);
    if (place < seeds->count && seeds->list[place].edges >= seed.edges)
        return;
    seeds->count = MAX(seeds->count, place + 1);
    for (; place && seeds->list[place - 1].edges < seed.edges; place--)
        seeds->list[place] = seeds->list[place - 1];
    seeds->list[place] = seed;
}

/* Follows a hit both ways. The seed ends at the last chunks with edges, since others fit anywhere.
 */
static void grow(Finder *finder, const Window *window, int track, int chunk)
{
    const Stride stride = finder->search->strides[window->stride];
    const bool is_card = advs_is_card(finder->search->reference);
    const int64_t word = finder->search->excerpt.first + window->word;
    int edges = advs_count_bits(window->changes), ends[2] = {chunk, chunk};
    for (int side = 0; side < 2; side++) {
        const int direction = side ? 1 : -1;
        for (int n = direction, found; (found = match_chunk(finder, window, track, chunk + n,
                                                            word + n * CHUNK * stride.words)) >= 0;
             n += direction) {
            edges += found;
            if (!is_card || found >= BUSY_EDGES)
                ends[side] = chunk + n;
        }
    }
    if (edges >= (is_card && !advs_is_narrow(finder->search->reference) ? CARD_EDGES : 1))
        offer(finder->seeds, (Seed){stride, finder->row, chunk_start(finder, ends[0]),
                                    chunk_start(finder, ends[1] + 1),
                                    word + ((ends[0] - chunk) * CHUNK - 1) * stride.words, edges});
}

static void look_up(Finder *finder, int chunk)
{
    const uint32_t *tracks = tracks_of(finder, chunk);
    for (int track = 0; track < TRACKS; track++) {
        const Hash place = hash(tracks[track]);
        if (place.bits & ~finder->filter[place.word])
            continue;
        for (uint32_t i = finder->table[place.chain]; i; i = finder->windows[i].next) {
            if (finder->windows[i].changes == tracks[track] && finder->tries_left > 0 &&
                finder->tries_left--)
                grow(finder, &finder->windows[i], track, chunk);
        }
    }
}

/* Only the card's noise is sure to differ from row to row; its label is not. */
static bool is_telling(const Finder *finder, int chunk)
{
    const Reference *reference = finder->search->reference;
    if (!advs_is_card(reference))
        return true;
    const Area label =
        advs_card_label(reference->endless ? 0 : reference->width, reference->height);
    const int x = chunk * CHUNK * finder->step;
    return x % CARD_PERIOD < (finder->step == 1 ? CARD_RULER : CARD_GREY) &&
           (x >= label.right || finder->row < label.top || finder->row >= label.bottom);
}

static void search_row(Finder *finder, const Area *area)
{

    for (finder->phase = 0; finder->phase < finder->step; finder->phase++) {
        memset(finder->made, 0, sizeof(finder->made));
        for (int chunk = area->left / (CHUNK * finder->step);
             chunk < chunk_count(finder) && chunk_start(finder, chunk) < area->right; chunk++) {
            if (is_telling(finder, chunk))
                look_up(finder, chunk);
        }
    }
}

static bool has_strong_seed(const Seeds *seeds)
{
    return seeds->count && seeds->list[0].edges >= STRONG_EDGES;
}

static void search_area(Finder *finder, const Area *area)
{
    const Reference *reference = finder->search->reference;
    int bottom = area->bottom;
    for (finder->row = area->top; finder->row < bottom; finder->row++) {
        finder->tries_left = TRIES_A_ROW;
        int twins = 0;
        for (; advs_reference_same_rows(reference, finder->row, finder->row + twins + 1); twins++)
            finder->tries_left += TRIES_A_ROW;
        search_row(finder, area);
        finder->row += twins;
        /* No two rows of the card are alike, so there is no better place to find. */
        if (advs_is_card(reference) && has_strong_seed(finder->seeds))
            bottom = MIN(bottom, finder->row + LATER_ROWS);
    }
}

static void search_steps(Finder *finder, const Area *area)
{
    const bool is_card = advs_is_card(finder->search->reference);
    for (finder->step = 1; finder->step <= 4; finder->step *= 2) {
        if (is_card && has_strong_seed(finder->seeds))
            return;
        fill_table(finder);
        if (finder->window_count)
            search_area(finder, area);
    }
}

AdvsStatus advs_find_seeds(Seeds *seeds, const SeedSearch *search, AdvsError *error)
{
    const Reference *reference = search->reference;
    const size_t most = (size_t)(search->excerpt.end - search->excerpt.first) *
                        (size_t)advs_count_bits(search->channels) * (size_t)search->stride_count;
    Finder *finder = malloc(sizeof(*finder));
    Window *windows = malloc((most + 1) * sizeof(*windows));
    if (!finder || !windows) {
        free(finder);
        free(windows);
        return FAIL_MEMORY(error);
    }
    seeds->count = 0;
    finder->search = search;
    finder->seeds = seeds;
    finder->windows = windows;
    finder->least_edges = BUSY_EDGES;
    set_gains(finder);
    const Area whole = {0, 0, reference->width, reference->height};
    for (size_t i = 0; i < (reference->endless ? ARRAY_SIZE(usual_areas) : 1); i++)
        search_steps(finder, reference->endless ? &usual_areas[i] : &whole);
    if (!advs_is_card(reference) && !has_strong_seed(seeds)) {
        finder->least_edges = 1;
        search_steps(finder, &whole);
    }
    free(windows);
    free(finder);
    return ADVS_OK;
}
