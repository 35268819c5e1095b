library_sources = []
library_dependencies = [math, threads, platform, avutil, swscale]
public_headers = files('include/advstream/common.h')

# A folder includes only those before it. Video, audio and control do not include each other.
foreach folder : ['base', 'kernels', 'chip', 'capture', 'color', 'video', 'audio', 'control', 'probe',
  'open', 'check']
  subdir('src' / folder)
endforeach

public_includes = include_directories('include')
private_includes = include_directories('include', 'src')

library_objects = static_library('advstream-objects', library_sources,
  include_directories: private_includes,
  dependencies: library_dependencies,
  gnu_symbol_visibility: 'hidden',
  pic: true,
)
libadvstream = library('advstream',
  objects: library_objects.extract_all_objects(recursive: false),
  dependencies: library_dependencies,
  version: meson.project_version(),
  install: true,
)
install_headers(public_headers, subdir: 'advstream')
# Flags rather than Requires.private, which would make every user install the others' headers.
import('pkgconfig').generate(
  libraries: ['-L${libdir}', '-ladvstream'],
  libraries_private: ['-lswscale', '-lavutil', '-ldeflate', '-llz4', '-lz', '-lexpat', '-lm', '-pthread'],
  version: meson.project_version(),
  name: 'advstream',
  description: 'Decodes and controls the ADV7619, ADV7612 and ADV7802',
)

advstream_dep = declare_dependency(link_with: libadvstream, include_directories: public_includes)
meson.override_dependency('advstream', advstream_dep)

# Tests and the benchmark reach inside.
advstream_internals = declare_dependency(
  link_with: library_objects,
  include_directories: private_includes,
  dependencies: library_dependencies,
)
