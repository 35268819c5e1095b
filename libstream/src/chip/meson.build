subdir('registers')
subdir('matrices')
public_headers += files('../../include/advstream/chip.h')
library_sources += files('catalog.c', 'pixel_modes.c', 'timings.c', 'warnings.c')
