# SPDX-License-Identifier: LGPL-2.1-or-later
# These streams of synthetic pictures freeze format version 1. If one stops matching, the decoder is wrong.
foreach name, cpu : {'stored-streams': '', 'stored-streams-vec128': 'sse4', 'stored-streams-plain-c': 'c'}
  test(
    name,
    conformance_runner,
    args: [md5_program, '--diagnose'],
    env: {'CRISP266_CONFORMANCE': meson.current_source_dir(), 'CRISP266_CPU': cpu},
    suite: 'unit',
    protocol: 'tap',
  )
endforeach
