# Cannon's algorithm for C = AB on c layers of q x q ranks. Each layer does q / c of the q rounds.
format: 1
name: cannon
summary: Cannon's dense product with c layers
problem:
  n: {least: 1, help: the side of the matrices}
parameters:
  c: {divisors: ranks, replication: on, help: copies of A and B}
  q: {formula: sqrt(ranks / c), help: the side of a layer}
  overlap: [off, on]
constraints: [c <= q, q <= n]
plan:
  grid: {i: q, j: q, l: c}
  let:
    b: ceil(n / q)             # the side of a block
    first: floor(l * q / c)    # this layer's first round
    rounds: part(q, l, c)
  memory_words: 5 * b^2        # A, B and C, and the next blocks of A and B
  bound: {statement: 'C[i,j] += A[i,k] * B[k,j]', ranges: {i: n, j: n, k: n}}
  steps:
    - {broadcast: 2 * b^2, along: l}
    - exchange:                # the skew
        - {shift: b^2, by: {j: -(i + first)}}
        - {shift: b^2, by: {i: -(j + first)}}
    - loop: floor(q / c) - 1
      steps: &round
        - &multiply {work: 2 * b^3, kernel: dense_product, shape: {rows: b, inner: b, cols: b}}
        - exchange: [{shift: b^2, by: {j: -1}}, {shift: b^2, by: {i: -1}}]
          overlap: overlap
    - if: rounds > floor(q / c)
      steps: *round
    - *multiply
    - {reduce: b^2, along: l}
