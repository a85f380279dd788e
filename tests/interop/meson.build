# SPDX-License-Identifier: LGPL-2.1-or-later
encode_program = executable('crisp266-encode', 'encode.c', include_directories: test_includes, dependencies: codec_internal_dep)

interop_test = executable(
  'interop-ffmpeg',
  'ffmpeg.c',
  encoder_rig,
  c_args: '-DDEFAULT_SHARED="@0@"'.format(meson.project_source_root() / '..' / 'shared'),
  include_directories: [test_includes, encoder_rig_includes],
  dependencies: codec_internal_dep,
)
foreach part : ['corpus', 'random', 'headers', 'extended']
  test(part, interop_test, args: ['-p', '/' + part], suite: 'interop', protocol: 'tap', timeout: 900)
endforeach
