public_headers += files('../../include/advstream/audio.h')
library_sources += files(
  'context.c', 'decoder.c', 'encoder.c', 'lanes.c', 'port.c',
  'dsd/decimator.c', 'dsd/lowpass.c', 'dsd/modulator.c', 'dsd/reader.c',
  'formats/biphase.c', 'formats/channel_status.c', 'formats/iec61937.c', 'formats/mat.c',
  'formats/speakers.c',
  'framing/aes3.c', 'framing/serial.c', 'framing/spdif.c',
  'stream/mute.c', 'stream/payload.c', 'stream/pcm.c', 'stream/timeline.c',
)
