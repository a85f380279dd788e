executable('crisp266-encode', 'encode.c', include_directories: test_includes, dependencies: codec_internal_dep)
