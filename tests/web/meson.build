# SPDX-License-Identifier: LGPL-2.1-or-later
if not has_web
  subdir_done()
endif

feed = executable('crisp266-feed', 'feed.c', dependencies: gst_deps)
