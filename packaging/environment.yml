# All that catune is built with, for a machine on which you have no root:
#
#     conda env create -f packaging/environment.yml && conda activate catune && scripts/setup
#
# For runs between nodes, remove openmpi and load the cluster's own MPI. SimGrid is not included.
name: catune
channels:
  - conda-forge
dependencies:
  - c-compiler
  - cxx-compiler
  - cmake >=3.21
  - ninja
  - pkg-config
  - openmpi >=5
  - cli11 >=2.1
  - eigen >=3.4
  - fmt >=9
  - libhwloc >=2.5
  - libhwy >=1.0.3
  - nlohmann_json >=3.9
  - openblas * openmp*
  - sqlite
  - suitesparse >=5.10
  - yaml-cpp >=0.7
  - zlib
  # Optional: docs/install.md says what each is for.
  - fftw * nompi*
  - gnuplot
  - hdf5 * nompi*
  - igraph >=0.10
  - libarchive
  - metis >=5.1
  - muparser >=2.3
  - ocl-icd
  - clhpp
  - pybind11 >=2.10
  - python >=3.10
  # For the tests.
  - catch2
  - fortran-compiler
