#!/usr/bin/env bash
# Builds caller.f90 with every check on, and runs it on three ranks.
#
#   tests/api/runtime/fortran.sh LIBRARY_FOLDER MPIEXEC
set -euo pipefail
here=$(realpath "$(dirname "$0")")
compiler=${2/mpiexec/mpifort}
"$compiler" --version || { echo "needs $compiler"; exit 77; }
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
"$compiler" -std=f2008 -O2 -Wall -Werror -fcheck=all,no-array-temps -c "$here/../../../api/runtime/catune_runtime.f90"
"$compiler" -std=f2008 catune_runtime.o "$here/caller.f90" -L"$1" -Wl,-rpath,"$1" -lcatune_runtime
"$2" -n 3 ./a.out
