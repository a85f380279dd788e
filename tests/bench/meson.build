if has_gstreamer
  stopwatch = executable('stopwatch', 'stopwatch.c', dependencies: gst_deps)
endif
test('bench', find_program('python3'), args: files('test_curves.py'), suite: 'unit')
