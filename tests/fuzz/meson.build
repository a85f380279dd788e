# SPDX-License-Identifier: LGPL-2.1-or-later
fuzz_target = files('decoder.c')

test(
  'fuzz-cases',
  executable('fuzz-replay', fuzz_target, 'replay.c', include_directories: test_includes, dependencies: codec_internal_dep),
  env: {'G_TEST_SRCDIR': meson.current_source_dir()},
  suite: 'fuzz',
  protocol: 'tap',
  timeout: 120,
)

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
