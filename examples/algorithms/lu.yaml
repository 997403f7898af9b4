# 2.5D LU with tournament pivoting on c layers of q x q ranks, in blocks of b columns that are dealt cyclically.
# Each layer applies b / c columns of a panel to its own copy of the trailing matrix.
format: 1
name: lu
summary: 2.5D LU factorisation
problem:
  n: {least: 1, help: the side of the matrix}
parameters:
  c: {divisors: ranks, replication: on, help: layers}
  q: {formula: sqrt(ranks / c), help: the side of a layer}
  b: {values: [32, 64, 128, 256, 512], help: the width of a panel}
constraints: [c <= q, c <= b, b * q <= n]
plan:
  grid: {i: q, j: q, l: c}
  memory_words: (n / q)^2 + 2 * b * n / q
  bound: {statement: 'A[i,j] -= L[i,k] * U[k,j]', ranges: {i: n, j: n, k: n}, share: 1 / 3}
  steps:
    - loop: {k: ceil(n / b)}
      let:
        m: max(ceil((n - (k + 1) * b) / q), 0)   # a rank's rows of the trailing matrix
        owner: k % q                             # of block row and block column k
      steps:
        - if: j == owner                         # the panel of L
          steps:
            - {reduce: (m + b) * b, along: l, purpose: collect}
            - if: l == 0
              steps:
                - {work: (m + b) * b^2, name: find pivots, kernel: dense_product, shape: {rows: m + b, inner: b, cols: b}}
                - {allreduce: b^2, along: i}
                - {work: m * b^2, name: solve for L, kernel: dense_product, shape: {rows: m, inner: b, cols: b}}
            - {gather: m * b, along: l}          # a scatter to the layers, which costs as much as its reverse
        - {broadcast: b^2 + m * b / c, along: j, root: owner}
        - if: i == owner                         # the panel of U
          steps:
            - {reduce: m * b, along: l, purpose: collect}
            - {work: m * b^2, if: l == 0, name: solve for U, kernel: dense_product, shape: {rows: b, inner: b, cols: m}}
            - {gather: m * b, along: l}
        - {broadcast: m * b / c, along: i, root: owner}
        - {work: 2 * m^2 * b / c, name: update, kernel: dense_product, shape: {rows: m, inner: b / c, cols: m}}
