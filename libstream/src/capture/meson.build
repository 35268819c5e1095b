public_headers += files('../../include/advstream/capture.h')
library_dependencies += [dependency('zlib'), dependency('libdeflate'), dependency('expat')]
library_sources += files(
  'bus.c',
  'bus_writer.c',
  'capture.c',
  'channels.c',
  'formats.c',
  'input/encoding.c',
  'input/inflate.c',
  'input/origin.c',
  'input/source.c',
  'readers/raw.c',
  'wiring/lookup.c',
  'wiring/pins.c',
  'wiring/resolve.c',
  'wiring/usual_names.c',
  'writers/plain.c',
  'writers/writer.c',
)
