# SPDX-License-Identifier: LGPL-2.1-or-later
codec_sources += files('init.c')
codec_templates += files('plain.c')
vec128_sources += files('vec128/init.c')
vec128_templates += files('vec128/directions.c', 'vec128/angular.c', 'vec128/matrix.c', 'vec128/models.c')
avx2_sources += files('avx2/init.c')
avx2_templates += files('avx2/directions.c', 'avx2/models.c')
