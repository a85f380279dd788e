# SPDX-License-Identifier: LGPL-2.1-or-later
subdir('stream')
subdir('write')
subdir('trial')
subdir('match')
subdir('photo')
subdir('screen')
