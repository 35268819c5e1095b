/* Reads a held capture in one way after another, and in the end for good. */
#ifndef ADVS_CHECK_FEED_H
#define ADVS_CHECK_FEED_H

#include "check/picture/scout.h"
#include "check/picture/tap.h"
#include "check/picture/word_sizes.h"

typedef enum FeedStage { FEED_START, FEED_SIZES, FEED_NEXT_SIZE, FEED_SCOUT, FEED_PLANS } FeedStage;

/* It starts as zeros but for the first two members. Functions that read may give ADVS_AGAIN. */
typedef struct Feed {
    AdvsCapture *capture;
    const Given *given;
    Tap tap;

    FeedStage stage;
    AdvsOptions *options; /* with the word size and the pixel clock being tried */
    WordSizes sizes;
    int next_size;
    Scout *scout;
    Plans plans;
    int next_plan;
    Connections named;
    Bus *bus;
    bool is_open;
    Block rest; /* of the last block, which the head had no room for */
    uint8_t *head;
    size_t capacity;
} Feed;

void advs_feed_release(Feed *feed);

/* Goes back to the start, for the next way of reading. *found is false when none is left. */
AdvsStatus advs_feed_next(Feed *feed, bool *found, AdvsError *error);

/* Reads until the tap's head has that many words, or the capture ends. */
AdvsStatus advs_feed_fill(Feed *feed, int64_t words, AdvsError *error);

/* Forgets all but the last words of the head. */
void advs_feed_keep_last(Feed *feed, int64_t words);

/* Goes back to the start for the last time. advs_feed_read() then gives every word. */
AdvsStatus advs_feed_restart(Feed *feed, AdvsError *error);
AdvsStatus advs_feed_read(Feed *feed, Block *block, AdvsError *error);

/* Leaves the capture at its start, and still held. */
void advs_feed_rewind(Feed *feed);

#endif
