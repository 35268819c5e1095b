library_sources += files(
  'ancillary.c',
  'av_codes.c',
  'captions.c',
  'line_crc.c',
  'pin_map.c',
  'sync_pins.c',
  'unpacker.c',
)
