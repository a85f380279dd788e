# SPDX-License-Identifier: LGPL-2.1-or-later
fuzz_target = files('decoder.c', 'lenient.c')
fuzz_wraps = ['-Wl,--wrap=c266_cabac_terminate,--wrap=c266_get_trailing_bits']

fuzz_replay = executable(
  'fuzz-replay',
  fuzz_target,
  'replay.c',
  include_directories: test_includes,
  link_args: fuzz_wraps,
  dependencies: codec_internal_dep,
)
test(
  'fuzz-cases',
  fuzz_replay,
  env: {'G_TEST_SRCDIR': meson.current_source_dir()},
  suite: 'fuzz',
  protocol: 'tap',
  timeout: 120,
)

if has_encoder
  executable('fuzz-seeds', 'seeds.c', include_directories: test_includes, dependencies: codec_internal_dep)
endif
if get_option('fuzzers')
  executable(
    'fuzz-decoder',
    fuzz_target,
    'mutator.c',
    'recycler.c',
    include_directories: test_includes,
    link_args: fuzz_wraps + ['-fsanitize=fuzzer', '-Wl,--wrap=aligned_alloc,--wrap=free'],
    dependencies: codec_internal_dep,
  )
endif
