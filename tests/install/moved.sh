#!/usr/bin/env bash
# Installs a build, moves the installation, and uses it.
#
#   tests/install/moved.sh BUILD
set -euo pipefail
here=$(realpath "$(dirname "$0")")
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

cmake --install "$1" --prefix "$folder/first" >/dev/null
mv "$folder/first" "$folder/second"
# The source and the build are still there, so whatever names them would work here and nowhere else.
if grep -rlF -e "$(realpath "$here/../..")/" -e "$(realpath "$1")/" -e "$folder" "$folder/second"; then
  echo "These installed files name the source, the build or the first prefix." >&2
  exit 1
fi
"$here/use.sh" "$folder/second"
