# A complex 3-D FFT on px x py pencils: three sets of 1-D transforms, with a transpose between each two.
# px = 1 is the slab decomposition.
format: 1
name: fft
summary: the pencil FFT
problem:
  n: {least: 2, help: points along a side}
parameters:
  px: {divisors: ranks}
  py: {formula: ranks / px}
constraints: [px <= n, py <= n]
plan:
  grid: {i: px, j: py}
  let:
    points: n * ceil(n / px) * ceil(n / py)
  memory_words: 4 * points
  steps:
    - &transforms {work: 5 * points * log2(n), name: transforms, kernel: mesh_transforms, shape: {length: n, row: 33}}
    - {work: 0, name: pack, bytes: 32 * points, if: py > 1}
    - {alltoall: 2 * points, along: j}
    - *transforms
    - {work: 0, name: pack, bytes: 32 * points, if: px > 1}
    - {alltoall: 2 * points, along: i}
    - *transforms
