# SPDX-License-Identifier: LGPL-2.1-or-later
# The trace changes no structure, so the few sources that code bins can take the place of the library's own.
trace_program = executable(
  'trace',
  'trace.c',
  encoder_rig,
  get_option('trace') ? [] : bin_sources + trace_sources,
  c_args: '-DC266_TRACE',
  override_options: 'optimization=0',
  include_directories: test_includes,
  dependencies: codec_internal_dep,
)
test('trace', trace_program, suite: 'unit', protocol: 'tap', timeout: 300)
