advstream_sources += files(
  'av_output.c',
  'decode.c',
  'encode.c',
  'frame_writer.c',
  'modes.c',
  'patterns.c',
  'picture_source.c',
  'plain_output.c',
)
