# How far catune's predictions and choices can be trusted; see docs/accuracy.md.
#
#     catune validate experiments/validation/grid.yaml --data MATRICES --db validation.db -o validation.png
#
# MATRICES holds pubmed, ca-GrQc, bayer10 and bcsstk13 as .mtx files. Keep the two platforms beside this file out
# of any work on the model.
format: 1
repetitions: 1
timeout: 120
lists:
  - &chapter-5 [col-a, col-abc, inner-abc, summa]
  - &pairs
    - {kernel: nbody, keys: {n: 1500}, ranks: [16, 72]}
    - {kernel: nbody, keys: {n: 2500, overlap: "off"}, ranks: 144}
    - {kernel: nbody, keys: {n: 8000}, ranks: 48}
    - {kernel: nbody, keys: {n: 12000, box: 25, cutoff: 2.5, potential: lj}, ranks: 54}
  - &more-pairs
    - {kernel: nbody, keys: {n: 700, steps: 3, dt: 0.0001, softening: 0.05}, ranks: 36}
    - {kernel: nbody, keys: {n: 4096, overlap: "off", c: [2, 4, 8, 16]}, ranks: 256}
    - {kernel: nbody, keys: {n: 6000, dims: 2, box: 80, cutoff: 12, potential: yukawa, overlap: "off"}, ranks: 100}
  - &triplets
    - {kernel: kbody, keys: {n: 150}, ranks: 24}
    - {kernel: kbody, keys: {n: 260, algorithm: [unique, embedded]}, ranks: 60}
  - &more-triplets
    - {kernel: kbody, keys: {n: 350, algorithm: [unique, embedded], c: [2, 4, 8, 16]}, ranks: 128}
    - {kernel: kbody, keys: {n: 2000, box: 15, cutoff: 2.2}, ranks: 32}
  - &products
    - {kernel: spmm, keys: {rows: 3000, density: 0.004, cols: 96, algorithm: *chapter-5}, ranks: 48}
    - {kernel: spmm, keys: {matrix: ca-GrQc.mtx, cols: 48, algorithm: *chapter-5, order: none, overlap: "off"}, ranks: 36}
    - {kernel: spmm, keys: {matrix: bayer10.mtx, cols: 16, algorithm: *chapter-5, order: none, overlap: "off"}, ranks: 64}
  - &more-products
    - {kernel: spmm, keys: {rows: 1500, density: 0.01, cols: 40, overlap: "off"}, ranks: 18}
    - {kernel: spmm, keys: {matrix: bcsstk13.mtx, cols: 128, iterations: 6, algorithm: *chapter-5, order: none, partition: nonzeros, overlap: "off"}, ranks: 32}
    - {kernel: spmm, keys: {matrix: pubmed.mtx, cols: 8, algorithm: *chapter-5, order: none, partition: even, overlap: "off"}, ranks: 96}
  - &all [*pairs, *more-pairs, *triplets, *more-triplets, *products, *more-products]
  - &on-256
    - {kernel: nbody, keys: {n: 3300, overlap: "off", algorithm: [ring, symmetric], c: [4, 8, 16]}, ranks: 256}
    - {kernel: spmm, keys: {rows: 4000, density: 0.003, cols: 64, algorithm: [col-abc, inner-abc, summa], c: [4, 16], overlap: "off"}, ranks: 256}
  - &skeletons
    - {kernel: spmm, keys: {rows: 40000, density: 0.0005, cols: 1024, algorithm: [col-abc, inner-abc, summa], c: [2, 4, 8], overlap: "off"}, ranks: 192}
    - {kernel: nbody, keys: {n: 24576, overlap: "off", algorithm: ring, c: [8, 16, 32]}, ranks: 1024}
groups:
  - {group: shipped clusters, on: "sim:torus", calibrate_ranks: 256, problems: *all}
  - {group: shipped clusters, on: "sim:dragonfly", calibrate_ranks: 256, problems: *all}
  - {group: shipped clusters, on: "sim:fat-tree", calibrate_ranks: 256, problems: *all}
  - {group: shipped clusters, on: "sim:ethernet", calibrate_ranks: 256, problems: *all}

  - {group: 4x the calibrated ranks, on: "sim:torus", calibrate_ranks: 64, problems: *on-256}
  - {group: 4x the calibrated ranks, on: "sim:dragonfly", calibrate_ranks: 64, problems: *on-256}
  - {group: 4x the calibrated ranks, on: "sim:fat-tree", calibrate_ranks: 64, problems: *on-256}
  - {group: 4x the calibrated ranks, on: "sim:ethernet", calibrate_ranks: 64, problems: *on-256}

  - {group: skeletons, on: "sim:torus", calibrate_ranks: 256, skeleton: on, problems: *skeletons}
  - {group: skeletons, on: "sim:dragonfly", calibrate_ranks: 256, skeleton: on, problems: *skeletons}
  - {group: skeletons, on: "sim:fat-tree", calibrate_ranks: 256, skeleton: on, problems: *skeletons}
  - {group: skeletons, on: "sim:ethernet", calibrate_ranks: 256, skeleton: on, problems: *skeletons}

  - group: real ranks
    on: local
    repetitions: 21
    problems:
      - {kernel: nbody, keys: {n: [1200, 5000]}, ranks: [1, 2]}
      - {kernel: nbody, keys: {n: 7000, box: 21, cutoff: 2.5, potential: lj}, ranks: [1, 2]}
      - {kernel: kbody, keys: {n: 210}, ranks: [1, 2]}
      - {kernel: spmm, keys: {rows: 6000, density: 0.003, cols: 48, overlap: "off"}, ranks: [1, 2]}
      - {kernel: spmm, keys: {matrix: bayer10.mtx, cols: 32, order: none, overlap: "off"}, ranks: [1, 2]}

  - {group: unseen clusters, on: "sim:campus.xml", calibrate_ranks: 144, problems: &unseen [*pairs, *triplets, *products]}
  - {group: unseen clusters, on: "sim:tall-tree.xml", calibrate_ranks: 144, problems: *unseen}
