library_sources += files('event_log.c', 'frames.c', 'note.c', 'packet_log.c', 'timeline.c')
