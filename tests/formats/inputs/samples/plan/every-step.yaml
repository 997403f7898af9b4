# The fixture of format 1 of plan files: it has every field.
format: 1
name: every-step
summary: each kind of step
problem:
  n: 96
parameters:
  c: {values: [1, 2], replication: on}
  overlap: [off, on]
constraints: ['ranks % c == 0']
plan:
  grid: {i: 2, j: floor(ranks / c / 2), l: c}
  let:
    b: n / 2
    last: floor(ranks / c / 2) - 1
    own: part(n, j, last + 1)
  memory_words: 4 * b^2
  bound: {statement: 'C[i,j] += A[i,k] * B[k,j]', ranges: {i: n, j: n, k: n}, share: 0.5}
  steps:
    - {broadcast: b^2, along: l, root: c - 1}
    - {allgather: 3 * b, along: [i, l], purpose: replicate}
    - {shift: own, by: {j: 1}, receives: 'part(n, (j + last) % (last + 1), last + 1)'}
    - {shift: b, to: {i: 1 - i}, from: {i: 1 - i}}
    - loop: {k: 3}
      let: {m: b - k}
      steps:
        - {receive: m, from: {j: j - 1}, wrap: off}
        - {work: 2 * m^3, name: update, kernel: dense_product, shape: {rows: m, inner: m, cols: m}}
        - {send: m, to: {j: j + 1}, wrap: off}
        - {allreduce: m, along: i, if: j == k}
    - loop: 20
      steps:
        - {work: b + rank, bytes: 8 * b, working_set_bytes: 1e9}
        - exchange: [{shift: b, by: {j: 1}}, {shift: 2 * b, by: {j: -1}, wrap: off, if: i == 0}]
          overlap: overlap
    - if: l == 0
      steps:
        - {alltoall: b^2, along: j}
        - {gather: b^2, along: [i, j], root: 1}
    - reduce: b
