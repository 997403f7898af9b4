# With few particles a rank, a ring's time is the latency of its p / c^2 shifts, and replication wins.
format: 1
on: sim:torus
tune:
  - kernel: nbody
    keys: {n: 2048, algorithm: ring, overlap: off}
    ranks: 256
    exhaustive: true
    breakdown: torus-256.png
  - kernel: nbody
    keys: {n: 2048, algorithm: ring, overlap: off}
    ranks: 1024
    exhaustive: true
    breakdown: torus-1024.png
