subdir('registers')
subdir('matrices')
library_sources += files('pixel_modes.c', 'timings.c')
