advstream_sources += files(
  'audio.c', 'dsf_file.c', 'encode.c', 'media_source.c', 'pcm_file.c', 'sound_output.c', 'summary.c',
)
advstream_dependencies += sndfile
