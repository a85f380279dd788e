fuzz_target = files('decoder.c')

if get_option('fuzzers')
  executable(
    'fuzz-decoder',
    fuzz_target,
    include_directories: test_includes,
    link_args: '-fsanitize=fuzzer',
    dependencies: codec_internal_dep,
  )
  executable('fuzz-seeds', 'seeds.c', include_directories: test_includes, dependencies: codec_internal_dep)
endif
