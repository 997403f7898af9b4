# The README's two figures. In the database of results/reference/torus.md, the breakdown has that sweep's trials too.
format: 1
on: sim:torus
tune:
  - {kernel: nbody, keys: {n: 2048, algorithm: ring, overlap: off, teams: adjacent}, ranks: 256, exhaustive: true, breakdown: breakdown.png}
maps:
  - {kernel: spmm, keys: {rows: 65536, cols: 65536, algorithm: [col-a, col-abc, inner-abc, summa]}, x: "density=1e-4:1", y: "ranks=16:4096", output: map.png}
