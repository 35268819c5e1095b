#include "check/picture/feed.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/options.h"

static void close_bus(Feed *feed, bool release)
{
    advs_scout_free(&feed->scout);
    advs_bus_free(&feed->bus);
    feed->is_open = false;
    feed->rest.count = 0;
    advs_capture_rewind(feed->capture, release);
}

void advs_feed_rewind(Feed *feed)
{
    close_bus(feed, false);
}

void advs_feed_release(Feed *feed)
{
    advs_scout_free(&feed->scout);
    advs_bus_free(&feed->bus);
    advs_options_free(&feed->options);
    free(feed->head);
    feed->head = NULL;
}

/* A wiring that is given has to suit the capture in some mode. */
static AdvsStatus check_wiring(Feed *feed, const CaptureHeader *header, bool is_raw,
                               AdvsError *error)
{
    const Given *given = feed->given;
    AdvsStatus status = ADVS_OK;
    Connections connections;
    for (int i = given->map_count - 1; i >= 0 && (given->pins.count || given->has_mode); i--) {
        status = advs_connect_mode(&connections, given, &header->channels, &given->maps[i], error);
        if (status != ADVS_OK)
            continue;
        if (is_raw && given->has_mode)
            advs_offer_word_size(&feed->sizes, connections.highest_number / 8 + 1);
        return ADVS_OK;
    }
    /* With only a clock or sync named, the data is left to be found. */
    bool names_data = false;
    for (const PinItem *item = given->pins.items; item < given->pins.items + given->pins.count;
         item++)
        names_data |= item->role != ROLE_COUNT || advs_is_pixel_pin(item->first);
    return names_data ? status : advs_connect_sync(&connections, given, &header->channels, error);
}

static AdvsStatus start(Feed *feed, AdvsError *error)
{
    const CaptureHeader *header;
    if (!feed->options)
        TRY(advs_options_copy(&feed->options, feed->given->options, error));
    TRY(advs_capture_start(feed->capture, feed->options, &header, error));
    const bool is_raw =
        header->channels.open_ended && strcmp(advs_capture_info(feed->capture)->format, "raw") == 0;
    TRY(check_wiring(feed, header, is_raw, error));
    feed->stage = is_raw ? FEED_SIZES : FEED_NEXT_SIZE;
    if (is_raw)
        return advs_capture_select(feed->capture, &(Selection){.wanted = {1}}, error);
    advs_offer_word_size(&feed->sizes, 0);
    return ADVS_OK;
}

static AdvsStatus start_scout(Feed *feed, AdvsError *error)
{
    const Given *given = feed->given;
    const CaptureHeader *header;
    TRY(advs_capture_start(feed->capture, feed->options, &header, error));
    const bool has_data =
        given->has_mode &&
        advs_connect_mode(&feed->named, given, &header->channels, given->maps, NULL) == ADVS_OK;
    if (!has_data)
        TRY(advs_connect_sync(&feed->named, given, &header->channels, error));
    const Hints hints = {feed->options, &given->pins, &feed->named,
                         given->has_mode ? given->setup.map.ddr : -1, given->setup.cpu};
    return advs_scout_new(&feed->scout, feed->capture, header, &hints, error);
}

static AdvsStatus take_next_size(Feed *feed, AdvsError *error)
{
    char text[8];
    const int size = feed->sizes.list[feed->next_size++];
    snprintf(text, sizeof(text), "%d", size);
    feed->stage = FEED_SCOUT;
    if (!size)
        return ADVS_OK;
    close_bus(feed, false);
    return advs_options_set(feed->options, "word-bytes", text, error);
}

/* The channels ride on whatever signals there are, since only their bits in a word matter. */
static Signal signal_for(int place)
{
    return place < SIGNAL_LLC ? (Signal)place : (Signal)(SIGNAL_SCLK + place - SIGNAL_LLC);
}

static AdvsStatus make_bus(Feed *feed, bool release, AdvsError *error)
{
    const Plan *plan = &feed->plans.list[feed->next_plan - 1];
    const bool is_named =
        plan->clock != NO_CHANNEL && plan->clock == feed->named.channel[SIGNAL_LLC];
    Connections connections = {0};
    for (Signal signal = 0; signal < SIGNAL_COUNT; signal++)
        connections.channel[signal] = NO_CHANNEL;
    for (int i = 0; i < plan->channels.count; i++)
        connections.channel[signal_for(i)] = plan->channels.channels[i];
    connections.channel[SIGNAL_LLC] = feed->tap.clock = plan->clock;
    connections.inverted[SIGNAL_LLC] = feed->tap.clock_inverted =
        is_named && feed->named.inverted[SIGNAL_LLC];
    connections.by_name[SIGNAL_LLC] = is_named && feed->named.by_name[SIGNAL_LLC];
    feed->tap.ddr = plan->ddr;
    feed->tap.options = feed->options;
    char rate[32];
    snprintf(rate, sizeof(rate), "%.0f", plan->word_rate / (1 + plan->ddr));
    TRY(advs_options_set(
        feed->options, "pixel-clock",
        plan->word_rate > 0 ? rate : advs_option_text(feed->given->options, OPT_PIXEL_CLOCK),
        error));
    close_bus(feed, release);
    return advs_bus_new_connected(&feed->bus, feed->capture, feed->options,
                                  &(BusRequest){.clock = SIGNAL_LLC, .ddr = plan->ddr},
                                  &connections, error);
}

AdvsStatus advs_feed_next(Feed *feed, bool *found, AdvsError *error)
{
    if (feed->stage == FEED_START)
        TRY(start(feed, error));
    if (feed->stage == FEED_SIZES) {
        TRY(advs_guess_word_sizes(&feed->sizes, feed->capture, error));
        feed->stage = FEED_NEXT_SIZE;
    }
    *found = true;
    while (feed->stage != FEED_PLANS || feed->next_plan == feed->plans.count) {
        if (feed->stage != FEED_SCOUT && feed->next_size == feed->sizes.count) {
            *found = false;
            return ADVS_OK;
        }
        if (feed->stage != FEED_SCOUT)
            TRY(take_next_size(feed, error));
        if (!feed->scout)
            TRY(start_scout(feed, error));
        /* Words of the wrong size may lack channels that are wired. */
        const AdvsStatus status = advs_scout_run(feed->scout, &feed->plans, error);
        if (status != ADVS_ERR_OPTION)
            TRY(status);
        feed->stage = FEED_PLANS;
        feed->next_plan = 0;
    }
    feed->next_plan++;
    feed->tap.head = (Words){0};
    feed->tap.head_is_all = false;
    return make_bus(feed, false, error);
}

static AdvsStatus open_bus(Feed *feed, AdvsError *error)
{
    if (feed->is_open)
        return ADVS_OK;
    const Plan *plan = &feed->plans.list[feed->next_plan - 1];
    const CaptureHeader *header;
    const Wiring *wiring;
    TRY(advs_capture_start(feed->capture, feed->options, &header, error));
    TRY(advs_bus_start(feed->bus, &wiring, error));
    Tap *tap = &feed->tap;
    tap->channels = &header->channels;
    tap->head.word_bytes = wiring->word_bytes;
    tap->bits = 0;
    for (int i = plan->channels.count - 1; i >= 0; i--) {
        tap->bits |= advs_wire_mask(wiring, signal_for(i));
        tap->channel_at[wiring->bit[signal_for(i)]] = plan->channels.channels[i];
    }
    feed->is_open = true;
    return ADVS_OK;
}

AdvsStatus advs_feed_read(Feed *feed, Block *block, AdvsError *error)
{
    TRY(open_bus(feed, error));
    return advs_bus_read(feed->bus, block, error);
}

AdvsStatus advs_feed_fill(Feed *feed, int64_t words, AdvsError *error)
{
    Words *head = &feed->tap.head;
    while (head->end - head->first < words && !feed->tap.head_is_all) {
        Block block;
        AdvsStatus status = ADVS_OK;
        if (feed->rest.count)
            block = feed->rest;
        else
            status = advs_feed_read(feed, &block, error);
        /* What came before damage to the file will do; the last reading meets it again. */
        if (status == ADVS_END || (status == ADVS_ERR_INPUT && head->end)) {
            feed->tap.head_is_all = true;
            break;
        }
        TRY(status);
        const size_t size = (size_t)block.word_bytes, held = (size_t)(head->end - head->first);
        const size_t count = MIN(block.count, (size_t)words - held);
        if (!advs_reserve(&feed->head, &feed->capacity, (held + count) * size, 1))
            return FAIL_MEMORY(error);
        memcpy(feed->head + held * size, block.data, count * size);
        head->data = feed->head;
        head->end += (int64_t)count;
        advs_block_advance(&block, count);
        feed->rest = block;
    }
    return ADVS_OK;
}

void advs_feed_keep_last(Feed *feed, int64_t words)
{
    Words *head = &feed->tap.head;
    const int64_t first = MAX(head->end - words, head->first);
    memmove(feed->head, advs_words_at(head, first),
            (size_t)((head->end - first) * head->word_bytes));
    head->first = first;
}

AdvsStatus advs_feed_restart(Feed *feed, AdvsError *error)
{
    free(feed->head);
    feed->head = NULL;
    feed->capacity = 0;
    feed->tap.head.data = NULL;
    return make_bus(feed, true, error);
}
