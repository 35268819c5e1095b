subdir('registers')
subdir('matrices')
