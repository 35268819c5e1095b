advstream_sources += files(
  'charts.c',
  'detect.c',
  'json.c',
  'page.c',
  'probe.c',
  'summary.c',
  'text.c',
)
advstream_dependencies += dependency('zlib')
