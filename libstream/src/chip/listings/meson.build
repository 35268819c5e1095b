library_sources += files('calls.c', 'code.c', 'console.c', 'constants.c', 'expression.c',
                         'listing.c', 'rows.c', 'symbols.c', 'tokens.c')
