public_headers += files('../../include/advstream/capture.h')
