# How well the model predicts the plans with exchanges between hosts; see docs/accuracy.md.
#
# Copy it to a folder that has the calibration of the testbed as machine.yaml, and run there, on the testbed:
#
#     catune validate exchanges.yaml --db validation.db -o validation.png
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
  - group: needed rows
    "on": /run/testbed/launcher.yaml
    machine: machine.yaml
    problems:
      - {kernel: spmm, keys: {rows: 5000, density: 0.001, cols: 10, layout: rows, algorithm: needed, ca: 1, cb: 1, relay: [1, 4], teams: adjacent}, ranks: 12}
      - {kernel: spmm, keys: {rows: 8192, density: 0.0008, pattern: rmat, cols: 12, algorithm: needed, ca: [1, 2], cb: 1, relay: 1, order: none, teams: adjacent}, ranks: 10}
      - {kernel: spmm, keys: {rows: 20000, pattern: stencil3d, cols: 12, algorithm: needed, ca: [1, 3], cb: 1, send: rows, relay: 1, teams: adjacent}, ranks: 9}
      - {kernel: spmm, keys: {rows: 1500, density: 0.02, cols: 16, layout: rows, algorithm: needed, ca: [1, 2], cb: [1, 2], send: rows, relay: 1, teams: adjacent}, ranks: 8}
  - group: halos
    "on": /run/testbed/launcher.yaml
    machine: machine.yaml
    problems:
      - {kernel: nbody, keys: {n: 24000, box: 36, cutoff: 1.5, potential: lj, algorithm: [halo, neutral-territory], teams: adjacent}, ranks: 12}
      - {kernel: nbody, keys: {n: 9000, box: 16, cutoff: 2.5, potential: lj, algorithm: [halo, neutral-territory], teams: adjacent}, ranks: 8}
