public_headers += files('../../include/advstream/color.h')
