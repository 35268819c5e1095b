/* Steps from one line of the picture to the next by their content, so that it needs no sync. */
#ifndef ADVS_CHECK_FOLLOWER_H
#define ADVS_CHECK_FOLLOWER_H

#include "check/picture/model.h"

typedef struct Follower {
    Rows *guide;
    int direction; /* 1 follows time, and -1 goes back */
    bool interlaced;
    bool rows_repeat; /* the first line could be any of several rows that are alike */
    double noise;     /* the part of the guide's bits that is usually wrong */
    int64_t reach;    /* how far to search, in words; 0 for no limit */

    Line line;        /* the last one found */
    uint64_t errors;  /* of that line, against the guide */
    int64_t gaps[3];  /* from start to start: within a field, and before each field; 0 if unknown */
    int64_t searched; /* how many places after that line have been ruled out */
    int64_t stray;    /* how many of those held something other than blanking */

    int64_t lost_lines, stray_words, uneven_gaps;
    Line before_loss; /* the last line before any was lost */
} Follower;

typedef enum Step {
    STEP_FOUND,
    STEP_NEEDS_MORE, /* call again with later words, keeping those from advs_follower_needs() on */
    STEP_OVER,
} Step;

/* Makes this the last line found, cut to the words. Gives its errors. */
uint64_t advs_follower_place(Follower *follower, const Words *words, int64_t start, int row);

/* Moves the last line by a few words, if it fits better there. */
void advs_follower_settle(Follower *follower, const Words *words);

/* The last line's evidence, which is not negative if it is the picture's but for some damage. */
int64_t advs_follower_line_score(const Follower *follower);

/* With are_all, no words lie beyond these. Going back, they must be all. */
Step advs_follower_step(Follower *follower, const Words *words, bool are_all);

int64_t advs_follower_needs(const Follower *follower);

/* A row's place in the order of sending. */
int advs_follower_turn(const Follower *follower, int row);

#endif
