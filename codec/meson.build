# SPDX-License-Identifier: LGPL-2.1-or-later
# Each folder adds to these lists. A template is compiled once for each sample size, with C266_SAMPLE_BITS set.
codec_sources = []
codec_templates = []
avx2_sources = []
avx2_templates = []
public_headers = []

subdir('include')
subdir('base')
subdir('syntax')
subdir('dsp')
subdir('coding')
subdir('decoder')
subdir('encoder')

has_avx2 = host_machine.cpu_family() == 'x86_64' and cc.has_argument('-mavx2')
codec_includes = include_directories('.', 'include')
codec_args = ['-DC266_HAVE_AVX2=@0@'.format(has_avx2.to_int())]
if get_option('b_sanitize') != 'none'
  codec_args += '-DC266_SANITIZED'
endif
is_debug_build = get_option('b_sanitize') != 'none' or get_option('optimization') in ['0', 'g']
has_assertions = get_option('assertions').enabled() or (get_option('assertions').auto() and is_debug_build)
codec_args += '-DC266_ASSERTIONS=@0@'.format(has_assertions.to_int())
codec_deps = [glib_dep, math_dep, dependency('threads')]

variants = [
  ['common', codec_sources, []],
  ['8', codec_templates, ['-DC266_SAMPLE_BITS=8']],
  ['16', codec_templates, ['-DC266_SAMPLE_BITS=16']],
]
if has_avx2
  avx2_args = ['-mavx2', '-mbmi', '-mbmi2', '-mpopcnt']
  # Carrying loaded rows from one turn of a loop to the next only turns them into spills.
  avx2_args += cc.get_supported_arguments('-fno-predictive-commoning')
  variants += [
    ['avx2', avx2_sources, avx2_args],
    ['avx2-8', avx2_templates, avx2_args + ['-DC266_SAMPLE_BITS=8']],
    ['avx2-16', avx2_templates, avx2_args + ['-DC266_SAMPLE_BITS=16']],
  ]
endif

codec_parts = []
foreach variant : variants
  if variant[1].length() > 0
    codec_parts += static_library(
      'c266-' + variant[0],
      variant[1],
      c_args: codec_args + variant[2] + cc.get_supported_arguments('-ftree-vectorize'),
      include_directories: codec_includes,
      dependencies: codec_deps,
      gnu_symbol_visibility: 'hidden',
    )
  endif
endforeach

libcrisp266 = library(
  'crisp266',
  link_whole: codec_parts,
  dependencies: codec_deps,
  version: meson.project_version(),
  install: true,
)
install_headers(public_headers, subdir: 'crisp266')
import('pkgconfig').generate(
  libcrisp266,
  description: 'Live H.266/VVC encoder and decoder for screens',
  requires: glib_dep,
)

crisp266_dep = declare_dependency(
  link_with: libcrisp266,
  include_directories: include_directories('include'),
  dependencies: glib_dep,
)
meson.override_dependency('crisp266', crisp266_dep)

# For tests that reach below the public API.
codec_internal_dep = declare_dependency(
  link_with: static_library('c266-internal', link_whole: codec_parts, build_by_default: false),
  compile_args: codec_args,
  include_directories: codec_includes,
  dependencies: codec_deps,
)
