public_headers += files('../../include/advstream/video.h')
