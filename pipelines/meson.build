# SPDX-License-Identifier: LGPL-2.1-or-later
with_desktop = find_program('with-desktop')
library_example = executable('crisp266-library-example', 'library.c', dependencies: crisp266_dep)

if has_gstreamer
  embed_example = executable('crisp266-embed-example', 'embed.c', dependencies: gst_deps)
  demo = executable('crisp266-demo', 'demo.c', dependencies: [gst_deps, math_dep])
endif

if has_web
  share = executable(
    'crisp266-share',
    'share.c',
    'share_options.c',
    c_args: '-DINSTALLED_PLUGINS="@0@"'.format('..' / get_option('libdir') / 'gstreamer-1.0'),
    dependencies: gst_deps,
    install: true,
  )
endif
