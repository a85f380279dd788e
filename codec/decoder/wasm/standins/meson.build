# SPDX-License-Identifier: LGPL-2.1-or-later
glib_dep = declare_dependency(
  include_directories: include_directories('.'),
  # The default stack has 64 kB, and would grow into the data where this one traps.
  link_args: ['-Wl,-z,stack-size=1048576', '-Wl,--stack-first'],
)
standin_sources = files('glib.c', 'md5.c')
