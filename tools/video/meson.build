advstream_dependencies += dependency('libdeflate')
advstream_sources += files(
  'av_sink.c',
  'csv_sink.c',
  'decode.c',
  'encode.c',
  'frame_sink.c',
  'frame_writer.c',
  'modes.c',
  'patterns.c',
  'picture_source.c',
  'plain_sinks.c',
  'png_image.c',
  'png_sink.c',
  'tally.c',
)
