# The cases of the reference tables. README.md says how to run it.
format: 1
tune:
  - {kernel: nbody, keys: {n: [2048, 16384]}, ranks: [16, 64, 256]}
  - {kernel: spmm, keys: {rows: 16384, density: 0.002, cols: [16, 256]}, ranks: [16, 64, 256]}
  - {kernel: kbody, keys: {n: 256}, ranks: [16, 64]}
  - {kernel: gram, keys: {samples: 128, features: 1024}, ranks: [16, 64]}
