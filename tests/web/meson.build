# SPDX-License-Identifier: LGPL-2.1-or-later
if not has_web
  subdir_done()
endif

web_pacer = executable('pacer', 'pacer.c', pacer_source, include_directories: web_includes, dependencies: [glib_dep, math_dep])
test('pacer', web_pacer, suite: 'web')

certificate = custom_target(
  output: ['certificate.pem', 'key.pem'],
  command: [
    find_program('openssl', required: false, disabler: true),
    ['req', '-x509', '-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-subj', '/CN=127.0.0.1'],
    ['-out', '@OUTPUT0@', '-keyout', '@OUTPUT1@'],
  ],
)
# LeakSanitizer misjudges the thread-local storage of a module that is loaded late, as GIO's TLS is, and crashes.
web_env = check_env + {'ASAN_OPTIONS': 'intercept_tls_get_addr=0'}
foreach name : ['sink', 'guards']
  program = executable(
    name,
    [name + '.c', 'rig.c', certificate],
    c_args: [
      '-DTEST_CERTIFICATE="@0@"'.format(meson.current_build_dir() / 'certificate.pem'),
      '-DTEST_KEY="@0@"'.format(meson.current_build_dir() / 'key.pem'),
    ],
    include_directories: web_includes,
    link_whole: get_option('b_sanitize').contains('thread') ? [visible_locks] : [],
    link_with: web_plugin,
    dependencies: [check_deps, crisp266_dep, soup_dep],
  )
  test(name, program, env: web_env, suite: 'web', timeout: 600)
endforeach

feed = executable('crisp266-feed', 'feed.c', dependencies: gst_deps)

node = find_program('node', required: false, disabler: true)
test(
  'module',
  node,
  args: [files('module.js'), meson.project_build_root()],
  depends: wasm_decoder,
  suite: 'browser',
  timeout: 300,
)
test(
  'page',
  node,
  args: [files('browser/page.js'), meson.project_build_root()],
  depends: [feed, web_plugin],
  suite: 'browser',
  timeout: 1200,
  priority: 1,
)
