/* Compares every line of a capture as it streams past, and counts each channel's errors. */
#ifndef ADVS_CHECK_TALLY_H
#define ADVS_CHECK_TALLY_H

#include "check/outcome.h"
#include "check/picture/survey.h"
#include "check/picture/views.h"

/* Words of earlier blocks that a line still needs. */
typedef struct Carry {
    Words words;
    uint8_t *bytes;
    uint64_t *positions;
    size_t capacity, position_capacity;
} Carry;

typedef struct Tally {
    Score channels[MAX_BITS];
    uint64_t lone_errors[MAX_BITS]; /* in no near miss, and away from any burst */
    int64_t lines, words, frame;
    int64_t field_starts; /* that came after vertical blanking */
    bool has_every_row;
    uint64_t burst_words;
    uint64_t near_misses; /* words in which a value that was rounded is wrong in several bits */
    Area burst_area;
    uint64_t unmoved; /* of the sync pins */
    Follower follower;

    Rows *wanted;     /* may be the follower's guide */
    uint64_t sound;   /* channels that carry what they should, but for noise */
    uint64_t *visits; /* of each whole row */
    uint8_t *wrong;
    uint64_t *plane;
    Views *views; /* borrowed; may be NULL */
    int64_t received;
    uint64_t first_word;
    bool has_started;
    Block source; /* of the words in hand, for their positions */
    Carry carry;
} Tally;

/* The tally starts as zeros. advs_tally_release() follows in any case. */
AdvsStatus advs_tally_init(Tally *tally, const Survey *survey, const Kernels *kernels,
                           int word_bytes, Views *views, AdvsError *error);
void advs_tally_release(Tally *tally);

/* Takes all the capture's words in turn, from its first. */
AdvsStatus advs_tally_add(Tally *tally, const Block *block, AdvsError *error);
AdvsStatus advs_tally_finish(Tally *tally, AdvsError *error);

#endif
