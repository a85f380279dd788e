# SPDX-License-Identifier: LGPL-2.1-or-later
# One program for each folder of codec/dsp. With "-m perf" it also times each kernel of each tier beside its C twin.
foreach area : dsp_areas
  program = executable(
    'kernels-' + area,
    area + '.c',
    # In WebAssembly, the library's own table leaves the twins out.
    is_wasm ? files('../../codec/dsp' / area / 'init.c') : [],
    c_args: '-DC266_WITH_TWINS',
    include_directories: test_includes,
    dependencies: codec_internal_dep,
    build_by_default: not is_wasm,
  )
  test(area, program, suite: 'kernels', protocol: 'tap', timeout: 300)
endforeach
