unit_tests += {'struct-sizes': files('struct_sizes.c')}

if have_tools
  cli_depends += shared_module('failing-malloc', 'failing_malloc.c',
    dependencies: cc.find_library('dl', required: false),
    override_options: ['b_sanitize=none'],
  )
  cli_depends += executable('library-user', 'library_user.c', dependencies: advstream_dep)
endif
