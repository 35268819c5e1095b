public_headers += files('../../include/advstream/open.h')
library_sources += files('open.c')
