advstream_sources += files('../common/job.c', 'capture_output.c', 'convert.c')
