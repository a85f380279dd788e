# SPDX-License-Identifier: LGPL-2.1-or-later
# Both link to the shared library, as other people's programs do.
released_program = executable('released', 'released.c', 'present_layout.c', dependencies: crisp266_dep)
test('released-binary', released_program, suite: 'unit', protocol: 'tap')

growth_program = executable(
  'growth',
  'growth.c',
  encoder_rig,
  c_args: [codec_args, '-DPROJECT_VERSION="@0@"'.format(meson.project_version())],
  include_directories: [test_includes, codec_includes],
  dependencies: [crisp266_dep, math_dep],
)
test('growth', growth_program, suite: 'unit', protocol: 'tap')
