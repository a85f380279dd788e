codec_sources += files(
  'anchors.c',
  'colours.c',
  'copy.c',
  'layout.c',
  'matcher.c',
  'novel.c',
  'palette.c',
  'scan.c',
  'search.c',
  'shift.c',
  'survey.c',
  'tuning.c',
)
