project('advstream', 'c',
  version: '1.1.0',
  license: 'MIT',
  meson_version: '>= 0.63',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2', 'default_library=both'],
)

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE',
  '-D_FILE_OFFSET_BITS=64',
  '-DADVS_VERSION="@0@"'.format(meson.project_version()),
  cc.get_supported_arguments(
    '-Wcast-qual', '-Wformat=2', '-Wimplicit-fallthrough', '-Wmissing-prototypes',
    '-Wpointer-arith', '-Wshadow', '-Wstrict-prototypes', '-Wundef', '-Wvla', '-Wwrite-strings',
    '-Wno-format-truncation', '-Wno-missing-field-initializers',
  ),
  language: 'c',
)

math = cc.find_library('m', required: false)
threads = dependency('threads')
subdir('platform')

if get_option('static_advctl')
  library_sources = []
  public_headers = []
  advctl_sources = []
  foreach folder : ['libstream/src/base', 'libstream/src/chip', 'libstream/src/control',
    'tools/control', 'packaging/static-advctl']
    subdir(folder)
  endforeach
  subdir_done()
endif

avutil = dependency('libavutil', version: '>= 57.28')
swscale = dependency('libswscale')

subdir('libstream')
subdir('tools')
subdir('gst-plugin')
subdir('packaging')
subdir('examples')
subdir('tests')
subdir('bench')
subdir('fuzz')
