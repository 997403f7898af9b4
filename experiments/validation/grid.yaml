# How far catune's predictions and choices can be trusted; see docs/accuracy.md.
#
#     catune validate experiments/validation/grid.yaml --data MATRICES --db validation.db -o validation.png
#
# MATRICES holds pubmed, ca-GrQc, bayer10, bcsstk13 and plsk1919 as .mtx files. Keep these problems, and the two
# platforms beside this file, out of any work on the model; or replace them afterwards.
format: 1
repetitions: 3
timeout: 120
lists:
  - &chapter-5 [col-a, col-abc, inner-abc, summa]
  - &pairs
    - {kernel: nbody, keys: {n: 1900}, ranks: [16, 56]}
    - {kernel: nbody, keys: {n: 3100, overlap: "off"}, ranks: 120}
    - {kernel: nbody, keys: {n: 7000}, ranks: 40}
    - {kernel: nbody, keys: {n: 10000, box: 24, cutoff: 2.6, potential: lj}, ranks: 48}
  - &more-pairs
    - {kernel: nbody, keys: {n: 900, steps: 2, dt: 0.0001, softening: 0.05}, ranks: 32}
    - {kernel: nbody, keys: {n: 5000, overlap: "off", c: [4, 8, 16]}, ranks: 256}
    - {kernel: nbody, keys: {n: 4500, dims: 2, box: 70, cutoff: 10, potential: yukawa, overlap: "off"}, ranks: 72}
  - &triplets
    - {kernel: kbody, keys: {n: 170}, ranks: 20}
    - {kernel: kbody, keys: {n: 290, algorithm: [unique, embedded]}, ranks: 54}
  - &more-triplets
    - {kernel: kbody, keys: {n: 400, algorithm: [unique, embedded], c: [4, 8, 16]}, ranks: 128}
    - {kernel: kbody, keys: {n: 2400, box: 16, cutoff: 2.1}, ranks: 36}
  - &products
    - {kernel: spmm, keys: {rows: 2600, density: 0.005, cols: 80, algorithm: *chapter-5}, ranks: 40}
    - {kernel: spmm, keys: {matrix: ca-GrQc.mtx, cols: 60, algorithm: *chapter-5, order: none, overlap: "off"}, ranks: 50}
    - {kernel: spmm, keys: {matrix: plsk1919.mtx, cols: 100, algorithm: *chapter-5, order: none, overlap: "off"}, ranks: 64}
  - &more-products
    - {kernel: spmm, keys: {rows: 1800, density: 0.008, cols: 56, overlap: "off"}, ranks: 20}
    - {kernel: spmm, keys: {matrix: bcsstk13.mtx, cols: 96, iterations: 5, algorithm: *chapter-5, order: none, partition: nonzeros, overlap: "off"}, ranks: 24}
    - {kernel: spmm, keys: {matrix: pubmed.mtx, cols: 12, algorithm: *chapter-5, order: none, partition: even, overlap: "off"}, ranks: 80}
  - &all [*pairs, *more-pairs, *triplets, *more-triplets, *products, *more-products]
  - &on-256
    - {kernel: nbody, keys: {n: 3700, overlap: "off", algorithm: [ring, symmetric], c: [4, 8, 16]}, ranks: 256}
  - &on-1024
    - {kernel: nbody, keys: {n: 9000, overlap: "off", algorithm: [ring, symmetric], c: [16, 32]}, ranks: 1024}
    - {kernel: spmm, keys: {rows: 5000, density: 0.003, cols: 128, algorithm: [col-abc, inner-abc], c: [16, 32], overlap: "off"}, ranks: 1024}
  - &skeletons
    - {kernel: spmm, keys: {rows: 50000, density: 0.0004, cols: 768, algorithm: [col-abc, inner-abc, summa], c: [2, 4, 8], overlap: "off"}, ranks: 192}
    - {kernel: nbody, keys: {n: 30000, overlap: "off", algorithm: ring, c: [8, 16, 32]}, ranks: 1024}
groups:
  - {group: shipped clusters, on: "sim:torus", calibrate_ranks: 256, problems: *all}
  - {group: shipped clusters, on: "sim:dragonfly", calibrate_ranks: 256, problems: *all}
  - {group: shipped clusters, on: "sim:fat-tree", calibrate_ranks: 256, problems: *all}
  - {group: shipped clusters, on: "sim:ethernet", calibrate_ranks: 256, problems: *all}

  - {group: 4x the calibrated ranks, on: "sim:torus", calibrate_ranks: 256, repetitions: 1, problems: *on-1024}
  - {group: 4x the calibrated ranks, on: "sim:dragonfly", calibrate_ranks: 256, repetitions: 1, problems: *on-1024}
  - {group: 4x the calibrated ranks, on: "sim:fat-tree", calibrate_ranks: 256, repetitions: 1, problems: *on-1024}
  - {group: 4x the calibrated ranks, on: "sim:ethernet", calibrate_ranks: 256, repetitions: 1, problems: *on-1024}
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
      - {kernel: nbody, keys: {n: [1400, 4500]}, ranks: [1, 2]}
      - {kernel: nbody, keys: {n: 8000, box: 22, cutoff: 2.5, potential: lj}, ranks: [1, 2]}
      - {kernel: kbody, keys: {n: 230}, ranks: [1, 2]}
      - {kernel: spmm, keys: {rows: 7000, density: 0.002, cols: 56, overlap: "off"}, ranks: [1, 2]}
      - {kernel: spmm, keys: {matrix: bayer10.mtx, cols: 24, order: none, overlap: "off"}, ranks: [1, 2]}

  - {group: unseen clusters, on: "sim:sheet.xml", calibrate_ranks: 240, problems: &unseen [*pairs, *triplets, *products]}
  - {group: unseen clusters, on: "sim:islands.xml", calibrate_ranks: 240, problems: *unseen}
