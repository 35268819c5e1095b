advctl_sources += files(
  'advctl.c', 'edid.c', 'files.c', 'messages.c', 'printer.c', 'registers.c', 'scripts.c',
  'session.c', 'settings.c',
)
