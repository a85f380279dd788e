conformance_runner = find_program('run.py')

foreach name, run : {
  'one-thread': {'args': ['--threads=1'], 'env': []},
  'four-threads': {'args': ['--threads=4'], 'env': []},
  'plain-c-one-thread': {'args': ['--threads=1'], 'env': ['CRISP266_CPU=c']},
  'plain-c-four-threads': {'args': ['--threads=4'], 'env': ['CRISP266_CPU=c']},
  'multilayer': {'args': ['--threads=2', '--multilayer'], 'env': []},
}
  test(
    name,
    conformance_runner,
    args: [md5_program] + run['args'],
    env: run['env'],
    suite: 'conformance',
    protocol: 'tap',
    is_parallel: false,
    timeout: 3600,
  )
endforeach
