/* The values of AdvsEvent.kind. Compare them with strcmp(), and expect later versions to add more.
 * docs/events.md leads to the full meaning of each. */
#ifndef ADVSTREAM_EVENTS_H
#define ADVSTREAM_EVENTS_H

#include <advstream/common.h>

/* Files and clocks */
#define ADVS_EVENT_TRUNCATED "truncated"       /* the file ends too soon */
#define ADVS_EVENT_UNDERSAMPLED "undersampled" /* the data changes faster than it is sampled */
#define ADVS_EVENT_CLOCK_GLITCH "clock-glitch" /* a stray pulse on a clock was ignored */
#define ADVS_EVENT_BOUNCE "bounce"             /* a clock or S/PDIF rings after its edges */
#define ADVS_EVENT_GAP "gap"                   /* samples were not taken in a row */
#define ADVS_EVENT_LATE_HEX "late-hex"         /* a column that was read as decimal is hex */

/* Video */
#define ADVS_EVENT_LINE_LENGTH "line-length"       /* a line is longer or shorter than the others */
#define ADVS_EVENT_LINE_PERIOD "line-period"       /* the next line starts early or late */
#define ADVS_EVENT_MISSING_LINES "missing-lines"   /* lines or a field never came */
#define ADVS_EVENT_MISSING_FRAMES "missing-frames" /* whole frames never came */
#define ADVS_EVENT_EXTRA_LINES "extra-lines"       /* a field runs on past its height */
#define ADVS_EVENT_STRAY_LINE "stray-line"         /* active video fits no row */
#define ADVS_EVENT_CORRECTED_CODE "corrected-code" /* one bit of an AV code was wrong */
#define ADVS_EVENT_MISSING_CODE "missing-code"     /* an AV code is missing or beyond correction */
#define ADVS_EVENT_CRC "crc"                       /* a line does not match its BT.1120 CRC */
#define ADVS_EVENT_STUCK_PIN "stuck-pin"           /* a pin never changes, not even in AV codes */
#define ADVS_EVENT_SYNC_GLITCH "sync-glitch"       /* a stray pulse on a sync pin was ignored */
#define ADVS_EVENT_MISSING_SYNC "missing-sync"     /* no vertical sync came before a field */
#define ADVS_EVENT_NO_SIGNAL "no-signal"           /* a stretch has no regular lines */
#define ADVS_EVENT_ODD_WIDTH "odd-width"           /* lines end inside a group of pixels */
#define ADVS_EVENT_OTHER_SIZE "other-size"         /* sync shows another size than was given */
#define ADVS_EVENT_FORMAT_CHANGE "format-change"   /* a new size, scan or rate; also for audio */

/* Audio */
#define ADVS_EVENT_FRAMES_LOST "frames-lost" /* sample frames were unreadable */
#define ADVS_EVENT_LINE_LOST "line-lost"     /* one of several S/PDIF lines was unreadable */
#define ADVS_EVENT_PARITY "parity"           /* an S/PDIF subframe has the wrong parity */
#define ADVS_EVENT_SIGNAL_LOST "signal-lost" /* the signal ends or stays away */
#define ADVS_EVENT_BURST_LOST "burst-lost"   /* IEC 61937 data has no header */
#define ADVS_EVENT_BURST_ERROR "burst-error" /* a burst is flagged or malformed */
#define ADVS_EVENT_BURST_TYPE "burst-type"   /* bursts are of an unsupported type */
#define ADVS_EVENT_PORT_OFF "port-off"       /* the settings mute the port or turn it off */
#define ADVS_EVENT_NO_SPEAKER "no-speaker"   /* a channel that has no speaker holds sound */
#define ADVS_EVENT_DSD_MUTE "dsd-mute"       /* DSD holds the chip's mute pattern */

/* I2C and the part */
#define ADVS_EVENT_INTERRUPT "interrupt"           /* the part has latched a flag */
#define ADVS_EVENT_TIMING "timing"                 /* the input's timing has changed */
#define ADVS_EVENT_PATH "path"                     /* a move to the 2x path or back */
#define ADVS_EVENT_CEC "cec"                       /* a CEC message was received */
#define ADVS_EVENT_OTHER_DEVICE "other-device"     /* writes to another device were skipped */
#define ADVS_EVENT_MATRIX_UNKNOWN "matrix-unknown" /* the matrix depends on a missing source */
#define ADVS_EVENT_EDID_TOO_FAST "edid-too-fast"   /* the EDID invites too fast a clock */
#define ADVS_EVENT_EDID_TRIMMED "edid-trimmed"     /* a file holds more than the EDID */
#define ADVS_EVENT_EQUALISER "equaliser"           /* the equaliser was set for a new link */
#define ADVS_EVENT_DOUBTFUL_MODE "doubtful-mode"   /* the mode's code may be a misprint */
#define ADVS_EVENT_GUESSED_BITS "guessed-bits"     /* an export writes bits that are not known */
#define ADVS_EVENT_SCRIPT_UNREAD "script-unread"   /* lines that cannot be read are left out */
#define ADVS_EVENT_SCRIPT_ASSUMED "script-assumed" /* an #if rests on an undefined name */
#define ADVS_EVENT_I2C_SHORT_BYTE "i2c-short-byte" /* a START or STOP came inside a byte */
#define ADVS_EVENT_I2C_NO_ACKNOWLEDGE "i2c-no-acknowledge" /* nothing answered a write */
#define ADVS_EVENT_CEC_ERROR "cec-error"                   /* a message on the CEC pin breaks off */
#define ADVS_EVENT_EDID_INCOMPLETE "edid-incomplete" /* not all of the EDID's blocks were read */
#define ADVS_EVENT_EDID_CHECKSUM "edid-checksum"     /* an EDID block's checksum is wrong */

#endif
