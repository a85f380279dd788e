# SPDX-License-Identifier: LGPL-2.1-or-later
if not has_gstreamer
  subdir_done()
endif

seek = executable('seek', 'seek.c', dependencies: gst_deps)
caller = executable('caller', 'caller.c', dependencies: dependency('gio-2.0', include_type: 'system'))

programs = [plugin, utils_plugin, caller, demo, embed_example, library_example, md5_program, seek, stopwatch]
if has_web
  programs += [web_plugin, share]
endif

suites = {
  'scripts': 'pipelines',
  'methods': 'pipelines',
  'wayland': 'pipelines',
  'share': 'pipelines',
  'depths': 'pipelines',
  'current': 'interop',
  'muxers': 'interop',
  'foreign': 'conformance',
  'live': 'long',
  'installing': 'packaging',
}
foreach name, suite : suites
  test(
    name,
    find_program('python3'),
    args: files(name + '.py'),
    env: {'CRISP266_BUILD': meson.project_build_root()},
    depends: programs,
    suite: suite,
    protocol: 'tap',
    is_parallel: name != 'live',
    priority: 1,
    timeout: 1200,
  )
endforeach
