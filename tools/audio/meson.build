advstream_sources += files(
  'audio.c', 'dsf_file.c', 'encode.c', 'fixed_layout.c', 'media_source.c', 'pcm_file.c',
  'sound_output.c', 'summary.c', 'wav_header.c',
)
advstream_dependencies += sndfile
