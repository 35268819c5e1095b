advstream_sources += files('card.c', 'check.c', 'expected.c', 'json.c', 'page.c', 'summary.c', 'sweep.c')
