# The built-in `spmm algorithm=col-a`, for a small square A whose blocks of columns have equally many nonzeros.
format: 1
name: col-a
problem: {rows: {least: 1}, nonzeros: {least: 1}, cols: {least: 1}}
parameters:
  c: {divisors: ranks, replication: on}
  overlap: [off, on]
plan:
  grid: {team: ranks / c, l: c}
  let:
    teams: ranks / c
    block: nonzeros / teams
    own_cols: cols / ranks
    used_rows: min(rows, block)
    side: (used_rows + rows / teams) / 2
  memory_words: 2 * rows * own_cols + 2 * block * min(teams, 3)
  steps:
    - {allgather: 2 * block, along: l}
    - loop: {k: teams}
      steps:
        - work: 2 * block * own_cols
          kernel: banded_product
          shape: {side: side, nonzeros_per_row: block / used_rows, cols: own_cols}
          bytes: (k == 0) * 8 * (rows - used_rows) * own_cols  # the first product clears the other rows
        - {shift: 2 * block, by: {team: -1}, overlap: overlap, if: k < teams - 1}
