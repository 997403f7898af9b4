# How well the model predicts dense products on grids between hosts; see docs/dense-products.md.
#
# Copy it to a folder that has the calibration of the testbed as machine.yaml, and run there, on the testbed:
#
#     catune validate dense_grids.yaml --db validation.db -o validation.png
format: 1
repetitions: 3
groups:
  - group: dense grids
    "on": /run/testbed/launcher.yaml
    machine: machine.yaml
    problems:
      - {kernel: spmm, keys: {operands: dense-dense, algorithm: grid, rows: 330, inner: 350, cols: 310}, ranks: 12}
      - {kernel: spmm, keys: {operands: dense-dense, algorithm: grid, rows: 2500, inner: 210, cols: 170}, ranks: 10}
      - {kernel: spmm, keys: {operands: dense-dense, algorithm: grid, rows: 150, inner: 3000, cols: 220}, ranks: 11}
      - {kernel: spmm, keys: {operands: dense-dense, algorithm: grid, rows: 700, inner: 130, cols: 800}, ranks: 9}
      - {kernel: spmm, keys: {operands: dense-dense, algorithm: grid, rows: 200, inner: 500, cols: 420}, ranks: 8}
