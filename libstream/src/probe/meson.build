public_headers += files('../../include/advstream/probe.h')
library_sources += files(
  'clock.c',
  'pins_text.c',
  'probe.c',
  'report.c',
  'request.c',
  'scene.c',
  'trial.c',
  'word_size.c',
  'words.c',
)

foreach room : ['signals', 'video', 'faults', 'audio', 'wires']
  subdir(room)
endforeach
