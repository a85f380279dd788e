# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('arena.c', 'backlog.c', 'cpu.c', 'error.c', 'jobs.c', 'pages.c', 'picture.c', 'processors.c')
codec_sources += files('version.c')
