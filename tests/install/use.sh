#!/usr/bin/env bash
# Uses an installed catune as a user would, and takes nothing from the source or the build.
#
#   tests/install/use.sh PREFIX [PLACE]      PLACE is sim:torus by default
set -euo pipefail
prefix=$(realpath "$1")
place=${2:-sim:torus}
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
unset CATUNE_HOME
PATH=$prefix/bin:$PATH
examples=$prefix/share/doc/catune/examples
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1 \
  OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_plm_rsh_agent='' \
  OMPI_MCA_btl_vader_single_copy_mechanism=none PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
run_on_4() { "${MPIEXEC:-mpiexec}" -n 4 "$@"; }
set -x

# The main job, which needs a worker, a preset and perhaps a cluster. Ranks that share cores make no table.
ranks=4
[ "$place" != local ] || ranks=1
catune run nbody n=64 --ranks 2 --verify
catune tune nbody n=512 --ranks $ranks --on "$place" --machine generic --trials 2
catune table -o best.yaml
catune best best.yaml nbody n=512 --ranks $ranks --format json | grep '"exact"'

for example in c cpp fortran runtime; do
  [ $example != fortran ] || command -v gfortran || continue
  cmake -S "$examples/$example" -B $example -DCMAKE_PREFIX_PATH="$prefix" --log-level=NOTICE
  cmake --build $example
  program=$(find $example -maxdepth 1 -type f -executable)
  run_on_4 "./$program" best.yaml
done

cmake -S "$examples/product" -B product -DCMAKE_PREFIX_PATH="$prefix" --log-level=NOTICE
cmake --build product
for program in product/heat_*; do run_on_4 "$program"; done

cmake -S "$examples/order" -B order -DCMAKE_PREFIX_PATH="$prefix" --log-level=NOTICE
cmake --build order
order/springs

cmake -S "$examples/tasks" -B tasks -DCMAKE_PREFIX_PATH="$prefix" --log-level=NOTICE
cmake --build tasks
tasks/wavefront

# The package for Python, on a real matrix where there is one.
if [ -n "${PYTHON:-}" ] && "$PYTHON" -c 'import mpi4py, scipy'; then
  PYTHONPATH=$(dirname "$(find "$prefix"/lib* -type d -path '*-packages/catune')")
  export PYTHONPATH PYTHONDONTWRITEBYTECODE=1 OMP_NUM_THREADS=1
  "$PYTHON" -c 'import catune; print(catune.run("nbody", n=64, ranks=1), catune.Table("best.yaml"))'
  matrix=${CATUNE_TEST_DATA:-}/matrices/bcsstk13.mtx
  if [ ! -f "$matrix" ]; then
    echo "Without CATUNE_TEST_DATA, the Python examples get a generated matrix."
    matrix=generated.mtx
    "$PYTHON" -c 'import scipy.io, scipy.sparse as s; a = s.random(900, 900, 0.01, random_state=1)
scipy.io.mmwrite("generated.mtx", a + a.T)'
  fi
  for example in "$examples"/python/*.py; do run_on_4 "$PYTHON" "$example" "$matrix"; done
fi

PKG_CONFIG_PATH=$(dirname "$(find "$prefix"/lib* -maxdepth 3 -name catune.pc | head -1)")
export PKG_CONFIG_PATH
read -ra flags < <(pkg-config --cflags --libs catune)
mpicc "$examples"/c/*.c "${flags[@]}" -lm -o by-pkg-config
run_on_4 ./by-pkg-config best.yaml
ldd "$(pkg-config --variable=libdir catune)/libcatune_lookup.so" >needed
if grep -iE 'libmpi|sqlite' needed; then exit 1; fi
nm --dynamic --undefined-only "$(pkg-config --variable=libdir catune)"/libcatune_{order,tasks,runtime}.so >needed
if grep -E ' (cholmod_|fftw_|H5)' needed; then exit 1; fi

read -ra flags < <(pkg-config --cflags catune-runtime)
for header in "$prefix"/include/catune/*/*.h*; do
  mpicxx -std=c++20 -fsyntax-only "${flags[@]}" -x c++ "$header"
done

zgrep '^.SS catune tune' "$prefix"/share/man/man1/catune.1*
source "$prefix/share/bash-completion/completions/catune"
COMP_LINE='catune tu' COMP_POINT=9 COMP_WORDS=(catune tu) COMP_CWORD=1
_catune catune tu catune
[ "${COMPREPLY[*]}" = tune ]
