# SPDX-License-Identifier: LGPL-2.1-or-later
if not has_gstreamer
  subdir_done()
endif

check_deps = [
  gst_deps,
  dependency('gstreamer-check-1.0', include_type: 'system'),
  dependency('gstreamer-controller-1.0', include_type: 'system'),
]
visible_locks = static_library('visible-locks', 'visible_locks.c', dependencies: glib_dep, build_by_default: false)
rig_dep = declare_dependency(
  link_whole: get_option('b_sanitize').contains('thread') ? [visible_locks] : [],
  link_with: [
    static_library('rig', 'rig.c', nal_source, include_directories: gst_includes, dependencies: check_deps),
    plugin,
  ],
  include_directories: gst_includes,
  dependencies: check_deps,
)
check_env = {
  'GST_PRESET_PATH': plugin_env['GST_PRESET_PATH'],
  'GST_PLUGIN_PATH': '',
  'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
  'CK_TAP_LOG_FILE_NAME': '-',
  'G_SLICE': 'always-malloc',
  'TSAN_OPTIONS': 'ignore_noninstrumented_modules=1 halt_on_error=1',
}

element_tests = [
  'encoder',
  'negotiation',
  'control',
  'rate',
  'lifecycle',
  'recovery',
  'sources',
  'x264',
  'entry',
  'packaging',
  'decoder',
  'typefind',
  'rtp',
  'logging',
]
foreach name : element_tests
  test(name, executable(name, name + '.c', dependencies: rig_dep), env: check_env, suite: 'elements', timeout: 300)
endforeach

test(
  'capture',
  with_desktop,
  args: ['640x480', executable('capture', 'capture.c', dependencies: rig_dep)],
  env: check_env,
  suite: 'pipelines',
  timeout: 120,
)

soak = executable('soak', 'soak.c', dependencies: rig_dep)
# GStreamer loses the tracer's own factory, which LeakSanitizer would report.
soak_env = check_env + {'GST_TRACERS': 'leaks', 'LSAN_OPTIONS': 'detect_leaks=0'}
test('short-soak', soak, env: soak_env, suite: 'elements', timeout: 300)
test('soak', soak, env: soak_env + {'CRISP266_SOAK_FRAMES': '100000'}, suite: 'long', timeout: 900, priority: 1)

if get_option('fuzzers')
  fuzz_depay = executable(
    'fuzz-depay',
    'fuzz_depay.c',
    depayloader_sources,
    include_directories: gst_includes,
    c_args: '-fsanitize=fuzzer',
    link_args: '-fsanitize=fuzzer',
    dependencies: check_deps,
  )
  test('depay', fuzz_depay, args: ['-seed=1', '-runs=100000', '-verbosity=0'], env: check_env, suite: 'fuzz', timeout: 300)
endif
