# SPDX-License-Identifier: LGPL-2.1-or-later
dsp_areas = ['intra', 'residual', 'inter', 'filters', 'output']
if has_encoder
  dsp_areas += ['input', 'analysis', 'matching', 'flow']
endif
foreach area : dsp_areas
  subdir(area)
endforeach
