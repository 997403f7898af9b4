# s-step conjugate gradients for a 5-point stencil on an open square. One exchange and one reduction serve s
# iterations. The model knows nothing of the loss of accuracy that limits s.
format: 1
name: krylov
summary: s-step conjugate gradients
problem:
  n: {least: 1, help: points along a side}
  iterations: {default: 48, least: 1}
parameters:
  s: {values: [1, 2, 4, 8, 16], help: iterations between reductions}
  px: {divisors: ranks}
  py: {formula: ranks / px}
constraints: [px >= py, s <= n / px, s <= iterations]
plan:
  grid: {i: px, j: py}
  let: {x: ceil(n / px), y: ceil(n / py), basis: 2 * s + 1}
  memory_words: (basis + 9) * (x + 2 * s) * (y + 2 * s)
  steps:
    - loop: ceil(iterations / s)
      steps:
        - exchange:            # s layers of the residual and the direction
            - {shift: 2 * s * y, by: {i: 1}, wrap: off}
            - {shift: 2 * s * y, by: {i: -1}, wrap: off}
        - exchange:
            - {shift: 2 * s * (x + 2 * s), by: {j: 1}, wrap: off}
            - {shift: 2 * s * (x + 2 * s), by: {j: -1}, wrap: off}
        - loop: {t: s}
          let:
            rows: (x + 2 * (s - 1 - t)) * (y + 2 * (s - 1 - t))
            vectors: 't < s - 1 ? 2 : 1'
          steps:
            - work: 10 * rows * vectors
              name: matrix powers
              kernel: sparse_product
              shape: {side: rows, nonzeros_per_row: 5, cols: vectors}
        - {work: basis^2 * x * y, name: Gram matrix, kernel: dense_product, shape: {rows: basis, inner: x * y, cols: basis}}
        - allreduce: basis * (basis + 1) / 2
        - {work: 6 * basis * x * y, name: update, bytes: 8 * basis * x * y}
