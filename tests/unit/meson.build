# SPDX-License-Identifier: LGPL-2.1-or-later
# Each folder adds its test programs to this table, as name: sources.
unit_tests = {}

subdir('base')
subdir('syntax')
subdir('blocks')
subdir('intra')
subdir('motion')
subdir('filters')
subdir('decoder')
subdir('encoder')
subdir('trial')
subdir('screen')
subdir('ext')

foreach name, sources : unit_tests
  program = executable('unit-' + name, sources, include_directories: test_includes, dependencies: codec_internal_dep)
  test(name, program, suite: 'unit', protocol: 'tap', timeout: 300)
endforeach
