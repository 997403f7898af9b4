# The built-in `nbody algorithm=ring`, for c^2 that divides the ranks and teams that divide the particles.
format: 1
name: ring
problem: {n: {least: 1}}
parameters:
  c: {divisors: ranks, replication: on}
  overlap: [off, on]
constraints: ['ranks % c^2 == 0']
plan:
  grid: {team: ranks / c, l: c}
  let: {m: n * c / ranks, rounds: ranks / c^2}
  memory_words: 4 * m * (2 + min(2, rounds - 1 + (l > 0)))
  steps:
    - {work: 0, name: clear, bytes: 32 * m}
    - {broadcast: 4 * m, along: l}
    - {shift: 4 * m, by: {team: -l}}
    - &interact {work: 20 * m^2, kernel: pair_field, shape: {targets: m, sources: m}}
    - {shift: 4 * m, by: {team: -c}, overlap: overlap, if: rounds > 1}
    - loop: max(rounds - 2, 0)
      steps:
        - *interact
        - {shift: 4 * m, by: {team: -c}, overlap: overlap}
    - if: rounds > 1
      steps: [*interact]
    - {reduce: 4 * m, along: l}
