subdir('stream')
subdir('write')
subdir('trial')
subdir('screen')
