/* What a signal's name says about it, once the words that tools and habits add are set aside. */
#ifndef ADVS_CAPTURE_NAMES_H
#define ADVS_CAPTURE_NAMES_H

#include "capture/channels.h"

enum { MAX_NAME_LETTERS = 63 };

typedef enum Meaning {
    MEANS_LLC,
    MEANS_DE,
    MEANS_HS,
    MEANS_VS,
    MEANS_FIELD,
    MEANS_SCLK,
    MEANS_LRCLK,
    MEANS_SCL,
    MEANS_SDA,
    MEANS_CEC,
    MEANS_SOUND, /* a data line of an audio port */
    MEANS_DATA,
    MEANS_R,
    MEANS_G,
    MEANS_B,
    MEANS_Y,
    MEANS_C,
    MEANS_CB,
    MEANS_CR,
    MEANS_PICTURE, /* anything that belongs to video, such as "vga" or "pixel" */
    MEANS_COUNT,   /* an address, a position or a counter */
    MEANING_COUNT,
} Meaning;

/* How well a name fits a meaning, from worst to best. */
typedef enum Fit {
    FIT_NONE,
    FIT_HINT,    /* "valid" or "de_rise" for DE: too weak to wire a signal by */
    FIT_GENERIC, /* "clk" for LLC: the whole name, but a common one */
    FIT_PART,    /* "rx_de_IBUF" for DE */
    FIT_WHOLE,   /* "DE" or "de_in" */
} Fit;

typedef struct Name {
    const char *scope; /* borrowed, with no NUL at its end */
    size_t scope_length;
    int depth;   /* how many scopes it is inside */
    bool is_pad; /* a synthesis tool has marked it as a pin of the FPGA */

    /* The last part of the name, in lower case and with nothing between its words. */
    char letters[MAX_NAME_LETTERS + 1];
    uint64_t starts; /* a bit for each word's first letter, and one for the end */
    uint64_t filler; /* a bit for each letter of a word such as "in", "n" or "ibuf" */
} Name;

typedef struct NameFit {
    Fit fit;
    int place;        /* in the meaning's list, whose likeliest come first */
    uint64_t letters; /* those that matched */
} NameFit;

/* text is a channel's name, or a bus's without its index. It must outlive the result. */
void advs_read_name(Name *name, const char *text, size_t length);
NameFit advs_name_fit(const Name *name, Meaning meaning);

/* Whether only filler, numbers and words such as "q" follow these letters. */
bool advs_name_ends_with(const Name *name, uint64_t letters);

bool advs_same_scope(const Name *a, const Name *b);

/* Whether two names differ only in the letters that matched, as "vga_r" and "vga_green" do. */
bool advs_same_family(const Name *a, uint64_t a_matched, const Name *b, uint64_t b_matched);

/* From 0 to 1: the part of their words that two names share, leaving out the letters given. */
double advs_name_likeness(const Name *a, uint64_t a_matched, const Name *b, uint64_t b_matched);

/* Whether it is named as one of the chip's data pins: "P7", "tb.P[7]" or "AP1". */
bool advs_is_pin_name(const Channel *channel);

/* Where the last part of a hierarchical name starts. */
size_t advs_leaf_start(const char *name, size_t length);

/* The length without what a tool appends, as in "de~reg0" or "de_IBUF". */
size_t advs_bare_length(const char *name, size_t length);

#endif
