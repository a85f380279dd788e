conformance_runner = find_program('run.py')

# Plain C is several times slower, so the larger streams run on it only in the suite "exhaustive".
foreach name, run : {
  'one-thread': {'args': ['--threads=1']},
  'four-threads': {'args': ['--threads=4']},
  'multilayer': {'args': ['--threads=2', '--multilayer']},
  'plain-c-small-streams': {'args': ['--threads=2', '--smallest=100'], 'env': ['CRISP266_CPU=c']},
  'plain-c-one-thread': {'args': ['--threads=1'], 'env': ['CRISP266_CPU=c'], 'suite': 'exhaustive'},
  'plain-c-four-threads': {'args': ['--threads=4'], 'env': ['CRISP266_CPU=c'], 'suite': 'exhaustive'},
}
  test(
    name,
    conformance_runner,
    args: [md5_program] + run['args'],
    env: run.get('env', []),
    suite: run.get('suite', 'conformance'),
    protocol: 'tap',
    is_parallel: false,
    timeout: 3600,
  )
endforeach
