/* A mode, the chip's settings and a wiring in; what each bus word means out.
 *
 * Nothing here has a state or reads a capture, so the decoder, the encoder and detection share it.
 *
 *   pin_map.h    which pin of which word carries each bit of each sample
 *   sync_pins.h  which pin carries which sync signal, and how far the settings move it
 *   unpacker.h   words to planar rows
 *   av_codes.h   the codes at the ends of a line
 *   line_crc.h   BT.1120's line number and CRC
 */
#ifndef ADVS_VIDEO_BUS_H
#define ADVS_VIDEO_BUS_H

#include "video/bus/av_codes.h"
#include "video/bus/line_crc.h"
#include "video/bus/pin_map.h"
#include "video/bus/sync_pins.h"
#include "video/bus/unpacker.h"

#endif
