# SPDX-License-Identifier: LGPL-2.1-or-later
encoder_rig = files('rig.c', 'scenes.c')
encoder_rig_includes = include_directories('.')

foreach name : ['stream', 'rate', 'link', 'exact', 'truth', 'recovery', 'tools', 'gliding']
  unit_tests += {'encoder-' + name: files(name + '.c') + encoder_rig}
endforeach
