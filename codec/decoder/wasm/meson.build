# SPDX-License-Identifier: LGPL-2.1-or-later
entry_sources = files('changes.c', 'exports.c', 'rgba.c')
if is_wasm
  executable(
    'crisp266-decoder.wasm',
    entry_sources,
    dependencies: codec_internal_dep,
    # Under 2 GB, every address is a positive number in JavaScript.
    link_args: ['-mexec-model=reactor', '-Wl,--max-memory=2147483648', '-Wl,--strip-all'],
  )
  subdir_done()
endif

# Never linked. They give clang-tidy and editors the flags of these files.
static_library('c266-entries', entry_sources, dependencies: codec_internal_dep, build_by_default: false)
static_library('c266-standins', 'standins/glib.c', 'standins/md5.c', build_by_default: false)

# A native build runs the cross build as one of its steps.
has_wasm = false
if get_option('web').disabled()
  subdir_done()
elif get_option('wasm_decoder') != ''
  wasm_decoder = custom_target(
    input: get_option('wasm_decoder'),
    output: 'crisp266-decoder.wasm',
    command: ['cp', '@INPUT@', '@OUTPUT@'],
    install: true,
    install_dir: get_option('datadir') / 'crisp266',
  )
else
  build_wasm = find_program('build')
  probe = run_command(build_wasm, '--probe', check: false)
  get_option('web').require(probe.returncode() == 0, error_message: probe.stderr())
  if probe.returncode() != 0
    message(probe.stderr())
    subdir_done()
  endif
  wasm_decoder = custom_target(
    output: 'crisp266-decoder.wasm',
    command: [build_wasm, meson.project_build_root() / 'wasm', '@OUTPUT@', '-Dwerror=@0@'.format(get_option('werror'))],
    build_always_stale: true,
    install: true,
    install_dir: get_option('datadir') / 'crisp266',
  )
endif
has_wasm = true

# Side by side with the binary, in the build folder as where they are installed.
foreach name : ['crisp266-decoder.js', 'crisp266-decoder.d.ts', 'frame.js', 'instance.js', 'package.json']
  configure_file(input: name, output: name, copy: true, install_dir: get_option('datadir') / 'crisp266')
endforeach
