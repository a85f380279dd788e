subdir('parse')
subdir('stream')
