public_headers += files('../../../include/advstream/cec.h')
library_sources += files(
  'cec_decoder.c', 'cec_text.c', 'decoder.c', 'edges.c', 'i2c_filter.c', 'transcript.c',
)
