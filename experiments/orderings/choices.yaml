# Every pair of orders on the three workloads, to see how good the tuner's choice is:
#     catune validate experiments/orderings/choices.yaml
format: 1
groups:
  - group: list
    on: local
    problems: [{kernel: pairlist, keys: {n: 60000, density: 1, cutoff: 2, softening: 0.5, steps: 19}, ranks: 1}]
  - group: cells
    on: local
    problems:
      - {kernel: pairlist, keys: {workload: cells, n: 60000, density: 1, cutoff: 2, softening: 0.5, steps: 3}, ranks: 1}
  - group: scatter
    on: local
    problems: [{kernel: pairlist, keys: {workload: scatter, n: 200000, shuffle: "on", steps: 99}, ranks: 1}]
