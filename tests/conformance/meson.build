# SPDX-License-Identifier: LGPL-2.1-or-later
conformance_runner = find_program('run.py')

# Every stream runs in one of the four ways, and the small ones in more. The suite "exhaustive" has the rest.
foreach name, run : {
  'four-threads': {'args': ['--threads=4']},
  'multilayer': {'args': ['--threads=2', '--multilayer']},
  'one-thread-small-streams': {'args': ['--threads=1', '--smallest=130']},
  'plain-c-small-streams': {'args': ['--threads=2', '--smallest=100'], 'env': ['CRISP266_CPU=c']},
  'vec128-small-streams': {'args': ['--threads=2', '--smallest=130'], 'env': ['CRISP266_CPU=sse4']},
  'one-thread': {'args': ['--threads=1'], 'suite': 'exhaustive'},
  'vec128-four-threads': {'args': ['--threads=4'], 'env': ['CRISP266_CPU=sse4'], 'suite': 'exhaustive'},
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
