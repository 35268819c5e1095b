library_sources += files('event_log.c', 'frames.c', 'note.c', 'timeline.c')
