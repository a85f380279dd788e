# SPDX-License-Identifier: LGPL-2.1-or-later
if has_gstreamer
  stopwatch = executable('stopwatch', 'stopwatch.c', dependencies: gst_deps)
  test(
    'bench-modes',
    find_program('python3'),
    args: files('test_modes.py'),
    env: {'CRISP266_BUILD': meson.project_build_root()},
    depends: [plugin, stopwatch],
    suite: 'long',
    timeout: 600,
  )
endif
test('bench', find_program('python3'), args: files('test_curves.py'), suite: 'unit')
executable(
  'count-switches',
  'switches.c',
  '../interop/encode.c',
  include_directories: test_includes,
  link_args: '-Wl,--wrap=c266_write_ctu',
  dependencies: codec_internal_dep,
)
