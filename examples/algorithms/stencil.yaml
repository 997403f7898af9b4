# A 7-point stencil on a periodic cube. A halo of depth d serves d steps, at the price of redundant work.
format: 1
name: stencil
summary: a 3-D stencil with deep halos
problem:
  n: {least: 1, help: points along a side}
  steps: {default: 24, least: 1, help: of time}
parameters:
  depth: {divisors: steps, help: of the halo}
  px: {divisors: ranks}
  py: {divisors: ranks / px}
  pz: {formula: ranks / px / py}
constraints: [px >= py, py >= pz, depth <= n / px, depth <= 12]
plan:
  grid: {i: px, j: py, k: pz}
  let: {x: ceil(n / px), y: ceil(n / py), z: ceil(n / pz), d: depth}
  memory_words: 2 * (x + 2 * d) * (y + 2 * d) * (z + 2 * d)
  steps:
    - loop: steps / d
      let:                     # each face carries the edges that came before it
        face_x: d * y * z
        face_y: d * (x + 2 * d) * z
        face_z: d * (x + 2 * d) * (y + 2 * d)
      steps:
        - exchange: [{shift: face_x, by: {i: 1}}, {shift: face_x, by: {i: -1}}]
        - exchange: [{shift: face_y, by: {j: 1}}, {shift: face_y, by: {j: -1}}]
        - exchange: [{shift: face_z, by: {k: 1}}, {shift: face_z, by: {k: -1}}]
        - loop: {t: d}
          let:                 # the valid part of the halo shrinks with each step
            rim: 2 * (d - 1 - t)
            points: (x + rim) * (y + rim) * (z + rim)
          steps:
            - {work: 8 * points, name: sweep, bytes: 16 * points, working_set_bytes: 16 * points}
