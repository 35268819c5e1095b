public_headers += files('../../include/advstream/events.h', '../../include/advstream/video.h')
library_sources += files('decoder.c', 'describe.c', 'setup.c')

foreach room : ['bus', 'lines', 'geometry', 'draw', 'frames', 'encode']
  subdir(room)
endforeach
