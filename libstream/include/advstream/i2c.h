/* I2C traffic from a capture of SCL and SDA. It is pulled as capture.h shows. */
#ifndef ADVSTREAM_I2C_H
#define ADVSTREAM_I2C_H

#include <advstream/capture.h>

#ifdef __cplusplus
extern "C" {
#endif

/* From a START to the next START or STOP. A longer one comes in pieces of 256 bytes. */
typedef struct AdvsI2cTransfer {
    uint64_t position;
    double time;     /* in seconds; negative when the capture has no rate */
    uint8_t address; /* 7-bit */
    bool is_read;
    bool continues; /* a later piece */
    bool answered;  /* the address was acknowledged */
    const uint8_t *data;
    size_t size;
    size_t accepted;    /* how many bytes of a write came before the first unacknowledged one */
    const char *script; /* as lines of a register script, with reads as comments; may be empty */
    bool broken;        /* a START or STOP came inside the byte after the last */
} AdvsI2cTransfer;

typedef struct AdvsI2cDecoder AdvsI2cDecoder;

/* Reads the options "pins", "chip" and "glitch". */
ADVS_API AdvsStatus advs_i2c_decoder_new(AdvsI2cDecoder **decoder, AdvsCapture *capture,
                                         const AdvsOptions *options, AdvsError *error);
ADVS_API void advs_i2c_decoder_free(AdvsI2cDecoder **decoder);

/* The transfer lasts until the next call. A capture with none is ADVS_ERR_NO_SIGNAL. */
ADVS_API AdvsStatus advs_i2c_decoder_read(AdvsI2cDecoder *decoder, const AdvsI2cTransfer **transfer,
                                          AdvsError *error);

/* The whole blocks of EDID that have been read over DDC so far, from the first on. They last until
 * the next call. Missing and damaged blocks are posted as events. */
ADVS_API AdvsStatus advs_i2c_decoder_edid(AdvsI2cDecoder *decoder, const uint8_t **edid,
                                          size_t *size, AdvsError *error);

#ifdef __cplusplus
}
#endif

#endif
