/* CEC messages from a capture of the CEC pin. They are pulled as capture.h shows. */
#ifndef ADVSTREAM_CEC_H
#define ADVSTREAM_CEC_H

#include <advstream/capture.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct AdvsCecMessage {
    uint64_t position;
    double time;         /* of its start bit, in seconds */
    const uint8_t *data; /* the two addresses in one byte, then any opcode and operands */
    size_t size;         /* 1 to 16 */
    bool accepted;       /* its follower acknowledged every byte, or nobody rejected a broadcast */
    bool complete;       /* its last byte is marked as the end */
    const char *text;    /* such as "Playback 1 to TV: Image View On" */
} AdvsCecMessage;

typedef struct AdvsCecDecoder AdvsCecDecoder;

/* Reads the option "pins". The capture needs a sample rate. */
ADVS_API AdvsStatus advs_cec_decoder_new(AdvsCecDecoder **decoder, AdvsCapture *capture,
                                         const AdvsOptions *options, AdvsError *error);
ADVS_API void advs_cec_decoder_free(AdvsCecDecoder **decoder);

/* The message lasts until the next call. A capture with none is ADVS_ERR_NO_SIGNAL. */
ADVS_API AdvsStatus advs_cec_decoder_read(AdvsCecDecoder *decoder, const AdvsCecMessage **message,
                                          AdvsError *error);

#ifdef __cplusplus
}
#endif

#endif
