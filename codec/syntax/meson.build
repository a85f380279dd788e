subdir('headers')
subdir('entropy')
