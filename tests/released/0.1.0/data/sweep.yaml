format: 1
on: sim:torus
machine: machine.yaml
tune:
  - {kernel: nbody, keys: {n: 512}, ranks: [4, 16], trials: 3}
  - {kernel: spmm, keys: {rows: 256, density: 0.02, cols: 8}, ranks: 8, trials: 3}
  - {kernel: fmm, keys: {n: 2000, digits: 3, algorithm: fmm}, ranks: 1, trials: 1}
