/* The body of a text file, cut into parts at line ends and parsed on several threads. */
#ifndef ADVS_CAPTURE_TEXT_PARTS_H
#define ADVS_CAPTURE_TEXT_PARTS_H

#include "capture/input/pipeline.h"
#include "capture/readers/reader.h"
#include "capture/readers/text.h"

enum {
    PART_BYTES = 1 << 18, /* also the longest line */
    PART_PADDING = 16,    /* newlines after a part's text, so that parsers need few end checks */
};

typedef struct TextPart {
    Text text;
    bool unfinished; /* it is the file's last line, and has no ending */

    /* What the parser gives. There is room for a word for every two bytes of text, and two more. */
    uint64_t *words, *times;
    size_t count;
    ChangeList assignments; /* in place of words, when changes are listed */
    const char *fault;      /* where it stopped, if it had to */
    char complaint[320];

    int slot;
    uint64_t line_count;
    char *buffer;
} TextPart;

typedef void (*PartParser)(void *context, TextPart *part);

typedef struct TextParts {
    Input *input;
    PartParser parse;
    void *context;
    bool cut_at_spaces; /* where a line is too long */
    uint64_t line;      /* at which the latest part starts, counted from 0 */

    Pipeline pipeline;
    TextPart parts[MAX_SLOTS], *latest;
    Text carried; /* the start of a line, left over from the part before */
    size_t filled;
    bool filling;

    size_t given; /* words of the latest part */
    bool any_given;
    uint64_t address;
} TextParts;

/* Set the first five members beforehand, and zero the rest. */
void advs_text_parts_start(TextParts *parts);
void advs_text_parts_stop(TextParts *parts);

/* The next part. If it has a fault, the call after this one reports that. */
AdvsStatus advs_text_parts_next(TextParts *parts, TextPart **part, AdvsError *error);

/* For a file that has no times. In their place the parser puts marks: 0 for a word that simply
 * follows, MARK_GAP, or one more than the word's address. */
#define MARK_GAP UINT64_MAX

static inline bool advs_text_parts_has_words(const TextParts *parts)
{
    return parts->latest && parts->given < parts->latest->count;
}

/* The latest part's next words, up to a mark. */
Block advs_text_parts_take_words(TextParts *parts);

/* For parsers. Gives false. */
bool advs_part_fault(TextPart *part, const char *at, const char *format, ...) PRINTF_LIKE(3);

#endif
