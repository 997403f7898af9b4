format: 1
name: film
summary: LAMMPS on a film of Lennard-Jones liquid

problem:
  cells: {default: 16, least: 4, help: "along each edge of the liquid, with 4 atoms in each"}
  headroom: {default: 3, least: 1, help: "the box's height over the liquid's; 1 is the bulk liquid"}
  steps: {default: 300, least: 1, help: of time}

# The defaults are those of LAMMPS. Given * * *, it chooses the grid whose boxes have the least surface.
parameters:
  px: {divisors: ranks, default: 0, words: {0: '*'}, help: "ranks along x; 0 leaves it to LAMMPS"}
  py: {divisors: ranks / px, default: 0, words: {0: '*'}, help: along y}
  pz: {formula: ranks / (px * py), default: 0, words: {0: '*'}, help: along z}
  skin: {values: [0.1, 0.2, 0.3, 0.4, 0.6, 0.9], default: 0.3, help: of the neighbour lists}

command: [lmp, -in, '{here}/film.in', -log, none,
          -var, cells, '{cells}', -var, headroom, '{headroom}', -var, steps, '{steps}',
          -var, px, '{px}', -var, py, '{py}', -var, pz, '{pz}', -var, skin, '{skin}']

# LAMMPS prints the least, the mean and the most over ranks of each section. Its Comm includes waiting.
output:
  total: '^Loop time of (\S+)'
  compute:
    - '^Pair +\| +\S+ +\| +(\S+)'
    - '^Neigh +\| +\S+ +\| +(\S+)'
    - '^Modify +\| +\S+ +\| +(\S+)'
  shift: '^Comm +\| +\S+ +\| +(\S+)'
  results:
    energy: {pattern: '^Potential energy: (\S+)', tolerance: 1e-6}
