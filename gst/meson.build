# SPDX-License-Identifier: LGPL-2.1-or-later
gst_deps = []
has_gstreamer = true
has_web = false
foreach name : ['gstreamer-1.0', 'gstreamer-base-1.0', 'gstreamer-video-1.0', 'gstreamer-rtp-1.0']
  found = dependency(name, version: '>= 1.22', required: get_option('gstreamer'))
  gst_deps += found.as_system()
  has_gstreamer = has_gstreamer and found.found()
endforeach
if not has_gstreamer
  subdir_done()
endif

gst_includes = include_directories('.')
nal_source = files('gstcrisp266nal.c')
depayloader_sources = nal_source + files(
  'gstcrisp266depay.c',
  'gstcrisp266rtpmeta.c',
  'gstcrisp266sprop.c',
  'gstcrisp266unpacker.c',
)
encoder_element_sources = files(
  'gstcrisp266crop.c',
  'gstcrisp266enc.c',
  'gstcrisp266encconfigure.c',
  'gstcrisp266encframe.c',
  'gstcrisp266encinput.c',
  'gstcrisp266encmetas.c',
  'gstcrisp266encnegotiate.c',
  'gstcrisp266encsettings.c',
  'gstcrisp266encstats.c',
  'gstcrisp266encx264.c',
  'gstcrisp266package.c',
  'gstcrisp266peers.c',
  'gstcrisp266pusher.c',
  'gstcrisp266qos.c',
  'gstcrisp266repeater.c',
)

plugin = shared_library(
  'gstcrisp266',
  depayloader_sources,
  encoder_element_sources,
  'gstcrisp266dec.c',
  'gstcrisp266deccaps.c',
  'gstcrisp266decoutput.c',
  'gstcrisp266pay.c',
  'gstcrisp266rtpprofile.c',
  'gstcrisp266typefind.c',
  'gstcrisp266video.c',
  'plugin.c',
  c_args: '-DPACKAGE_VERSION="@0@"'.format(meson.project_version()),
  dependencies: [crisp266_dep, gst_deps],
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_dir: get_option('libdir') / 'gstreamer-1.0',
  install_rpath: '$ORIGIN/..',
)
subdir('utils')
subdir('web')
install_data('GstCrisp266Enc.prs', install_dir: get_option('datadir') / 'gstreamer-1.0' / 'presets')

plugin_env = {'GST_PLUGIN_PATH': meson.current_build_dir(), 'GST_PRESET_PATH': meson.current_source_dir()}
meson.add_devenv(plugin_env)
