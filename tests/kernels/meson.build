# SPDX-License-Identifier: LGPL-2.1-or-later
# One program for each folder of codec/dsp. With "-m perf" it also times each kernel beside its C twin.
foreach area : ['intra', 'residual', 'inter', 'filters', 'input', 'output', 'analysis', 'matching']
  if import('fs').exists(area + '.c')
    program = executable('kernels-' + area, area + '.c', include_directories: test_includes, dependencies: codec_internal_dep)
    test(area, program, suite: 'kernels', protocol: 'tap', timeout: 300)
  endif
endforeach
