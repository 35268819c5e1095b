public_headers += files('../../include/advstream/probe.h')
library_sources += files('probe.c')
