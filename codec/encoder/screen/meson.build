codec_sources += files('anchors.c', 'matcher.c', 'scan.c', 'shift.c')
