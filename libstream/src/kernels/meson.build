kernel_sources = files('cpu.c')
subdir('unpack')
subdir('sampling')
subdir('planes')
subdir('color')
subdir('audio')
subdir('check')
library_sources += kernel_sources
