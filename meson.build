# SPDX-License-Identifier: LGPL-2.1-or-later
project(
  'crisp266',
  'c',
  version: '0.1.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 0.61',
  default_options: ['c_std=c11', 'warning_level=2', 'buildtype=debugoptimized'],
)

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_DEFAULT_SOURCE',
  cc.get_supported_arguments(
    '-Wshadow',
    '-Wvla',
    '-Wmissing-prototypes',
    '-Wstrict-prototypes',
    # Fused multiply-add would make the encoder's choices depend on the CPU.
    '-ffp-contract=off',
    '-fno-math-errno',
  ),
  language: 'c',
)

is_wasm = host_machine.cpu_family() == 'wasm32'
if is_wasm
  subdir('codec/decoder/wasm/standins')
else
  glib_dep = dependency('glib-2.0', version: '>= 2.64')
endif
math_dep = cc.find_library('m', required: false)

has_encoder = get_option('encoder')

subdir('codec')
if has_encoder
  subdir('gst')
  subdir('pipelines')
endif
if get_option('tests')
  subdir('tests')
endif
