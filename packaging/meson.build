if not have_tools
  subdir_done()
endif

programs = {
  'advstream': [advstream, 'turn captures of an ADV7619, ADV7612 or ADV7802 into pictures and sound'],
  'advctl': [advctl, 'set up an ADV7619, ADV7612 or ADV7802 over I2C'],
}
foreach name, program : programs
  install_data('completion.bash',
    rename: name,
    install_dir: get_option('datadir') / 'bash-completion' / 'completions',
  )
  if meson.can_run_host_binaries()
    custom_target(name + '.1',
      command: [files('make-man-page.sh'), program],
      output: name + '.1',
      capture: true,
      install: true,
      install_dir: get_option('mandir') / 'man1',
    )
  endif
endforeach

documents = get_option('datadir') / 'doc' / 'advstream'
install_data('../README.md', '../LICENSE', install_dir: documents)
install_subdir('../docs', install_dir: documents)
install_subdir('../examples', install_dir: documents, exclude_files: ['meson.build'])
