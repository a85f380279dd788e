# SPDX-License-Identifier: LGPL-2.1-or-later
# Each folder adds to these lists. A template is compiled once for each sample size, with C266_SAMPLE_BITS set.
codec_sources = is_wasm ? standin_sources : []
codec_templates = []
vec128_sources = []
vec128_templates = []
avx2_sources = []
avx2_templates = []
public_headers = []
# Those that code bins, and those that only the syntax trace needs. A test compiles both with the trace.
bin_sources = []
trace_sources = []

subdir('include')
subdir('base')
subdir('syntax')
subdir('dsp')
subdir('coding')
subdir('decoder')
if has_encoder
  subdir('encoder')
endif
codec_sources += bin_sources

# The compiler's arguments for each tier that the target has. Signed lanes wrap only with -fwrapv.
tier_args = {}
cpu_family = host_machine.cpu_family()
if cpu_family in ['x86', 'x86_64'] and cc.has_argument('-msse4.1')
  tier_args += {'vec128': ['-msse4.1', '-fwrapv']}
elif cpu_family == 'aarch64' and host_machine.endian() == 'little'
  tier_args += {'vec128': ['-fwrapv']}
elif cpu_family == 'wasm32'
  tier_args += {'vec128': ['-msimd128', '-fwrapv']}
endif
if cpu_family == 'x86_64' and cc.has_argument('-mavx2')
  tier_args += {'avx2': ['-mavx2', '-mbmi', '-mbmi2', '-mpopcnt']}
endif

codec_includes = include_directories('.', 'include')
codec_args = []
if get_option('b_sanitize') != 'none'
  codec_args += '-DC266_SANITIZED'
endif
is_debug_build = get_option('b_sanitize') != 'none' or get_option('optimization') in ['0', 'g']
has_assertions = get_option('assertions').enabled() or (get_option('assertions').auto() and is_debug_build)
codec_args += '-DC266_ASSERTIONS=@0@'.format(has_assertions.to_int())
if get_option('trace')
  codec_args += '-DC266_TRACE'
  codec_sources += trace_sources
endif
codec_deps = is_wasm ? [glib_dep] : [glib_dep, math_dep, dependency('threads')]

variants = [
  ['common', codec_sources, []],
  ['8', codec_templates, ['-DC266_SAMPLE_BITS=8']],
  ['16', codec_templates, ['-DC266_SAMPLE_BITS=16']],
]
foreach tier, lists : {'vec128': [vec128_sources, vec128_templates], 'avx2': [avx2_sources, avx2_templates]}
  codec_args += '-DC266_HAVE_@0@=@1@'.format(tier.to_upper(), (tier in tier_args).to_int())
  if tier in tier_args
    # Carrying loaded rows from one turn of a loop to the next only turns them into spills.
    args = tier_args[tier] + cc.get_supported_arguments('-fno-predictive-commoning')
    variants += [
      [tier, lists[0], args],
      [tier + '-8', lists[1], args + ['-DC266_SAMPLE_BITS=8']],
      [tier + '-16', lists[1], args + ['-DC266_SAMPLE_BITS=16']],
    ]
  endif
endforeach

codec_parts = []
codec_objects = []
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
    codec_objects += codec_parts[-1].extract_all_objects(recursive: false)
  endif
endforeach

# For what reaches below the public API: tests, and the entry points of WebAssembly.
codec_internal_dep = declare_dependency(
  link_with: static_library(
    'c266-internal',
    objects: codec_objects,
    # Meson puts what ends in .a, and any -l, in a group, which wasm-ld does not know.
    name_suffix: is_wasm ? 'lib' : 'a',
    build_by_default: false,
  ),
  compile_args: codec_args,
  include_directories: codec_includes,
  dependencies: codec_deps,
)

subdir('decoder/wasm')
if is_wasm
  subdir_done()
endif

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
