# The sources are written for Linux. On another system, a header that is put before every file
# supplies the calls that are missing there or mean something else.
platform_sources = []
platform_start = []
system = host_machine.system()

if system == 'windows'
  add_project_arguments(
    '-DADVS_BUILDING',
    '-I' + meson.current_source_dir() / 'windows/include',
    '-include', meson.current_source_dir() / 'windows/posix.h',
    # GCC cannot align the stack beyond 16 bytes there, yet spills AVX registers as if it had.
    cc.get_id() == 'gcc' ? ['-Wa,-muse-unaligned-vector-move'] : [],
    language: 'c',
  )
  # Linux's stack size, and no DLLs of the compiler's to ship.
  add_project_link_arguments('-Wl,--stack,8388608', '-static-libgcc', '-l:libwinpthread.a',
    language: 'c')
  threads = declare_dependency()
  platform_sources = files('gnu.c', 'windows/files.c', 'windows/folders.c', 'windows/process.c',
    'windows/streams.c')
  platform_start = [
    files('windows/start.c'),
    import('windows').compile_resources('windows/tools.rc', depend_files: 'windows/tools.manifest'),
  ]
elif system == 'darwin'
  add_project_arguments('-D_DARWIN_C_SOURCE',
    '-include', meson.current_source_dir() / 'macos/linux.h', language: 'c')
  platform_sources = files('gnu.c', 'macos/linux.c')
endif

platform = declare_dependency(
  link_with: platform_sources.length() > 0 ? static_library('platform', platform_sources) : [],
)
# For programs: also prepares the process before main().
platform_program = declare_dependency(
  dependencies: platform,
  include_directories: 'include',
  sources: platform_start,
)
