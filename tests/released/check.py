#!/usr/bin/env python3
"""Holds a build to what a release has promised.

    tests/released/check.py BUILD RELEASE data|interface|examples
"""
import json
import os
import shutil
import sqlite3
import sys
import tempfile
from contextlib import closing
from math import isclose
from pathlib import Path

from interface import Catune, offered, output_of


def differences(old, new, tolerance=0.0, path=""):
    """Where the new value lacks or changes something of the old. It may have more fields."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, each in old.items():
            yield from differences(each, new.get(key), tolerance, f"{path}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new)):
            yield from differences(*pair, tolerance, f"{path}[{index}]")
    elif not (isclose(old, new, rel_tol=tolerance) if {type(old), type(new)} == {float} else old == new):
        yield f"{path} was {old!r:.200}, and is {new!r:.200}"


def rows_of(path):
    with closing(sqlite3.connect(path)) as database:
        return {table: database.execute(f"SELECT * FROM {table}").fetchall()
                for table in ("trials", "profiles", "programs")}


def data_faults(catune, release):
    answers = json.loads((release / "answers.json").read_text())
    stored = rows_of(catune.folder / "catune.db")
    yield from differences(answers["table"], catune.json("table"), 1e-12, "table")
    for line, answer in answers["best"].items():
        yield from differences(answer, catune.json(line), 0, line)

    catune.text("table -o best.json")
    yield from differences(*(json.loads((folder / "best.json").read_text())["entries"]
                             for folder in (release / "data", catune.folder)), 1e-12, "the merged table")
    for profile in ("--machine machine.yaml", "--on sim:torus"):
        case = catune.json(f"predict nbody n=512 --ranks 16 {profile}")["cases"][0]
        if case["machine"] != "sim:torus":
            yield f"{profile} predicts for {case['machine']}"

    for line, result in answers["runs"].items():
        checkpoint = catune.folder / line.split()[-1]
        before = checkpoint.read_bytes()
        # Only these are counted over the whole run.
        whole = {key: result[key] for key in ("objective", "edges", "iterations", "spectrum") if key in result}
        said = output_of(["sh", "-c", f'"$0" {line} --json 2>&1 >answer.json', catune.prefix / "bin/catune"],
                         catune.folder)
        if "resuming solve" not in said and "going on from step" not in said or checkpoint.read_bytes() == before:
            yield f"{checkpoint.name} was not taken up:\n{said}"
        answer = json.loads((catune.folder / "answer.json").read_text())
        yield from differences(whole, answer["cases"][0]["best"]["result"], 1e-4, checkpoint.name)

    yield from differences([{"id": "4711", "state": "ready"}], catune.json("jobs")["jobs"], 0, "jobs")
    now = rows_of(catune.folder / "catune.db")
    for table, rows in stored.items():
        if now[table][:len(rows)] != rows or len(now[table]) != len(rows) + (table == "trials"):
            yield f"the table {table} does not hold its old rows, with the job's one trial after them"


def interface_faults(catune, release):
    promised = set((release / "interface.txt").read_text().splitlines())
    yield from (f"gone: {line}" for line in sorted(promised - offered(catune)))


def example_faults(catune, release):
    """With the new headers, as a program is rebuilt; then with the release's, as it was compiled against those."""
    launch = [os.environ["MPIEXEC"], "-n", "4"]
    runs = {"c": [*launch, "c/ring_c", "../best.yaml"], "cpp": [*launch, "cpp/ring_cpp", "../best.yaml"],
            "fortran": [*launch, "fortran/ring_fortran", "../best.yaml"],
            "runtime": [*launch, "runtime/tuned_kernels", "../best.yaml"],
            "order": ["order/springs"], "tasks": ["tasks/wavefront"]}
    if not shutil.which("gfortran"):
        del runs["fortran"]
    (catune.folder / "CMakeLists.txt").write_text(
        f"cmake_minimum_required(VERSION 3.21)\nproject(released C CXX {'Fortran' if 'fortran' in runs else ''})\n"
        "set(MPI_CXX_SKIP_MPICXX ON)\n"
        + "".join(f'add_subdirectory("{release}/examples/{name}" {name})\n' for name in runs))
    build = catune.folder / "build"
    output_of(["cmake", "-S", catune.folder, "-B", build, f"-DCMAKE_PREFIX_PATH={catune.prefix}"])

    def build_and_run():
        output_of(["cmake", "--build", build, "--clean-first"])
        for words in runs.values():
            output_of(words, build)

    headers = [path.relative_to(release) for path in (release / "include").glob("catune/*/*")]
    yield from (f"{header} is not installed" for header in headers if not (catune.prefix / header).exists())
    build_and_run()
    for header in headers:
        shutil.copy(release / header, catune.prefix / header)
    shutil.copy(release / "include/catune_lookup.f90", catune.prefix / "share/catune")
    build_and_run()


def main():
    build, release = (Path(word).resolve() for word in sys.argv[1:3])
    check = {"data": data_faults, "interface": interface_faults, "examples": example_faults}[sys.argv[3]]
    with tempfile.TemporaryDirectory() as scratch:
        catune = Catune(Path(scratch) / "prefix", Path(scratch) / "data")
        output_of(["cmake", "--install", build, "--prefix", catune.prefix])
        shutil.copytree(release / "data", catune.folder)
        faults = list(check(catune, release))
    print(*faults, sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
