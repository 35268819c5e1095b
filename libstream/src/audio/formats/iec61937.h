/* IEC 61937: compressed frames, sent as bursts of 16-bit words in place of PCM. */
#ifndef ADVS_AUDIO_IEC61937_H
#define ADVS_AUDIO_IEC61937_H

#include "base/common.h"

enum {
    BURST_PEEK_WORDS = 8,     /* that tell a burst from PCM */
    BURST_MAX_BYTES = 65536,  /* the longest period */
    BURST_SYNC_WORD = 0xF872, /* Pa */
    DTS_SYNC_WORD = 0x7FFE,
};

typedef enum BurstContent {
    BURST_UNKNOWN,
    BURST_NULL,
    BURST_PAUSE,
    BURST_AC3,
    BURST_EAC3,
    BURST_MPEG,
    BURST_AAC,
    BURST_DTS,
    BURST_DTS_HD,
    BURST_MAT,
} BurstContent;

typedef struct Burst {
    BurstContent content;
    int type;          /* Pc's low seven bits */
    bool error;        /* the sender's flag */
    int header_words;  /* 4, or 0 for DTS that fills its period */
    const char *codec; /* FFmpeg's name; NULL when it has no audio */
    int bytes;         /* of payload */
    int period;        /* in bytes; 0 when it is not fixed */
} Burst;

/* Whether the words start a burst. One with no audio to vouch for it needs stuffing before it. */
bool advs_burst_parse(const uint16_t words[BURST_PEEK_WORDS], bool after_stuffing, Burst *burst);

/* The codec's own bytes within a payload other than MAT. Returns their size. */
size_t advs_burst_trim(const Burst *burst, const uint8_t **payload);

#endif
