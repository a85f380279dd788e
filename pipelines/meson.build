# SPDX-License-Identifier: LGPL-2.1-or-later
with_desktop = find_program('with-desktop')
library_example = executable('crisp266-library-example', 'library.c', dependencies: crisp266_dep)

if has_gstreamer
  embed_example = executable('crisp266-embed-example', 'embed.c', dependencies: gst_deps)
  demo = executable('crisp266-demo', 'demo.c', dependencies: [gst_deps, math_dep])
endif
