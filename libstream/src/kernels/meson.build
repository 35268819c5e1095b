kernel_sources = files('cpu.c')
subdir('unpack')
subdir('sampling')
subdir('color')
subdir('audio')
library_sources += kernel_sources
