# SPDX-License-Identifier: LGPL-2.1-or-later
test_includes = include_directories('support')

if is_wasm
  subdir('kernels')
  subdir_done()
endif

md5_program = executable('crisp266-md5', 'conformance/md5.c', dependencies: crisp266_dep)

subdir('kernels')
subdir('conformance')
subdir('streams')
subdir('fuzz')
if not has_encoder
  subdir_done()
endif
subdir('unit')
subdir('interop')
subdir('elements')
subdir('library')
subdir('trace')
subdir('bench')
subdir('pipelines')
subdir('web')
subdir('cross')
