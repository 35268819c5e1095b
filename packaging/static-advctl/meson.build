# advctl for a board with a small root file system: only the library's folders that it needs.
includes = include_directories('../../libstream/include', '../../libstream/src')
small = ['-ffunction-sections', '-fdata-sections']
foreach name : ['affine', 'colorspace', 'solver']
  library_sources += files('../../libstream/src/color' / name + '.c')
endforeach
control = static_library('control', library_sources, include_directories: includes, c_args: small)
common = []
foreach name : ['cli', 'interrupt', 'output_file', 'output_guard', 'spelling']
  common += files('../../tools/common' / name + '.c')
endforeach
executable('advctl', advctl_sources, common,
  include_directories: include_directories('../../libstream/include', '../../tools'),
  c_args: small,
  link_with: control,
  link_args: ['-static', '-s', '-Wl,--gc-sections'],
  dependencies: [platform_program, math, dependency('jansson', static: true)],
  install: true,
)
