library_sources += files(
  'av_codes.c',
  'line_crc.c',
  'pin_map.c',
  'sync_pins.c',
  'unpacker.c',
)
