check = dependency('check', required: get_option('tests'))
if not check.found()
  subdir_done()
endif

# Each area's folder adds to these.
unit_tests = {}
kernel_checks = []
kernel_check_sources = files('kernels/main.c')
cli_environment = environment({'ADVSTREAM_BUILD': meson.project_build_root()})
cli_depends = []
areas = ['base', 'capture', 'color', 'video', 'audio', 'control', 'probe', 'check', 'failures', 'release']
if have_gstreamer
  areas += 'gstreamer'
endif
foreach area : areas
  subdir(area)
endforeach

# These start no thread and are slow under TSan, which leaves them out.
threadless = ['color-formats', 'color-matrices', 'open', 'probe-pushed', 'check-library']

foreach name, sources : unit_tests
  test(name,
    executable('test-' + name, sources, 'unit/main.c', dependencies: [check, advstream_internals]),
    suite: name in threadless ? ['unit', 'threadless'] : 'unit',
    timeout: 600,
  )
endforeach

checks = ''
foreach name : kernel_checks
  checks += 'X(@0@)'.format(name)
endforeach
test('kernels',
  executable('check-kernels', kernel_check_sources, kernel_sources,
    c_args: '-DKERNEL_CHECKS=' + checks,
    include_directories: private_includes,
    dependencies: [math, platform],
  ),
  suite: 'unit',
  timeout: 600,
)

pytest = find_program('pytest-3', 'pytest', required: get_option('tests'))
if have_tools and pytest.found()
  foreach area : areas
    if area != 'base'
      test(area, pytest,
        args: ['-q', '-p', 'no:cacheprovider', meson.current_source_dir() / area],
        env: cli_environment,
        depends: [advstream, cli_depends],
        suite: 'cli',
        timeout: 1800,
      )
    endif
  endforeach
endif
