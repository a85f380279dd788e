# SPDX-License-Identifier: LGPL-2.1-or-later
# A plugin of its own, because libsoup 3 cannot share a process with libsoup 2.
soup_dep = dependency('libsoup-3.0', version: '>= 3.2', required: get_option('web'), include_type: 'system')
compile_resources = find_program('glib-compile-resources', required: get_option('web'))
has_web = has_wasm and soup_dep.found() and compile_resources.found()
if not has_web
  subdir_done()
endif

web_resources = import('gnome').compile_resources(
  'gstcrisp266webresources',
  'resources.xml',
  c_name: 'gst_crisp266_web',
  source_dir: ['page', meson.project_source_root() / 'codec/decoder/wasm'],
  dependencies: wasm_decoder,
)
web_includes = include_directories('.')
pacer_source = files('gstcrisp266webpacer.c')

web_plugin = shared_library(
  'gstcrisp266web',
  'gstcrisp266webcoder.c',
  'gstcrisp266webconnection.c',
  'gstcrisp266webfiles.c',
  'gstcrisp266weblink.c',
  'gstcrisp266webpicture.c',
  'gstcrisp266webroom.c',
  'gstcrisp266webserver.c',
  'gstcrisp266websettings.c',
  'gstcrisp266websink.c',
  'gstcrisp266webviewer.c',
  'plugin.c',
  '../gstcrisp266crop.c',
  '../gstcrisp266encsettings.c',
  '../gstcrisp266encx264.c',
  '../gstcrisp266video.c',
  pacer_source,
  web_resources,
  c_args: ['-DPACKAGE_VERSION="@0@"'.format(meson.project_version()), '-DTYPE_PREFIX="GstCrisp266Web"'],
  include_directories: gst_includes,
  dependencies: [crisp266_dep, gst_deps, soup_dep, math_dep],
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_dir: get_option('libdir') / 'gstreamer-1.0',
  install_rpath: '$ORIGIN/..',
)
