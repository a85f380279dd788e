test_includes = include_directories('support')

subdir('unit')
subdir('kernels')
subdir('conformance')
subdir('interop')
subdir('elements')
subdir('fuzz')
subdir('bench')
