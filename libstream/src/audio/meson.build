public_headers += files('../../include/advstream/audio.h')
library_sources += files(
  'aes3.c', 'biphase.c', 'channel_status.c', 'context.c', 'decimator.c', 'decoder.c', 'dsd.c',
  'encoder.c', 'iec61937.c', 'lanes.c', 'lowpass.c', 'mat.c', 'modulator.c', 'payload.c', 'port.c',
  'serial.c', 'spdif.c', 'timeline.c',
)
