# SPDX-License-Identifier: LGPL-2.1-or-later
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
