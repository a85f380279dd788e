# SPDX-License-Identifier: LGPL-2.1-or-later
# A plugin of its own, so that the codec's gains no dependency.
portal_dep = dependency('libportal', version: '>= 0.6', required: get_option('portal'), include_type: 'system')
# It is built either way, so that it cannot rot.
no_portal = static_library('no-portal', 'gstcrisp266noportal.c', dependencies: glib_dep, gnu_symbol_visibility: 'hidden')

utils_plugin = shared_library(
  'gstcrisp266utils',
  'gstcrisp266castsrc.c',
  portal_dep.found() ? 'gstcrisp266portal.c' : [],
  'gstcrisp266pace.c',
  'gstcrisp266rtpfollow.c',
  'gstcrisp266rtptcpsrc.c',
  'plugin.c',
  c_args: '-DPACKAGE_VERSION="@0@"'.format(meson.project_version()),
  include_directories: gst_includes,
  link_with: portal_dep.found() ? [] : no_portal,
  dependencies: [gst_deps, dependency('gio-2.0', include_type: 'system'), portal_dep],
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_dir: get_option('libdir') / 'gstreamer-1.0',
)
