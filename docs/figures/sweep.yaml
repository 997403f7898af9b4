# The README's two figures. In the database of results/reference/torus.md, the breakdown has that sweep's trials too.
format: 1
on: sim:torus
tune:
  - {kernel: nbody, keys: {n: 2048, algorithm: ring, overlap: off, teams: adjacent}, ranks: 256, exhaustive: true, breakdown: breakdown.png}
maps:
  - {kernel: spmm, keys: {rows: 65536}, x: "density=1e-5:1e-2", y: "cols=1:65536", ranks: 1024, output: map.png}
