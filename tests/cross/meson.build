# SPDX-License-Identifier: LGPL-2.1-or-later
executable('count', 'count.c', dependencies: codec_internal_dep)

foreach target : ['aarch64', 'wasm', 'decoder-alone']
  test(
    target,
    find_program('run'),
    args: [target, meson.project_build_root()],
    depends: [md5_program, encode_program],
    suite: ['packaging', 'cross'],
    is_parallel: false,
    timeout: 1800,
  )
endforeach
