codec_sources += files(
  'bit_reader.c',
  'bit_writer.c',
  'derive.c',
  'layout.c',
  'nal.c',
  'picture_hash.c',
)
