library_sources += files(
  'av_codes.c',
  'line_crc.c',
  'pin_map.c',
  'unpacker.c',
)
