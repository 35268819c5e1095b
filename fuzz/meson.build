fuzz_sources = files('captures.c', 'check.c', 'control.c', 'decoders.c', 'harness.c', 'main.c', 'probe.c')

# fuzz/run sets that flag. Any other build with tests only compiles the targets.
if '-fsanitize=fuzzer-no-link' in get_option('c_args')
  executable('fuzzer', fuzz_sources,
    dependencies: advstream_internals,
    link_args: '-fsanitize=fuzzer',
  )
elif check.found()
  static_library('fuzz-targets', fuzz_sources, dependencies: advstream_internals)
endif
