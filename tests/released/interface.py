"""What an installed catune offers to programs and scripts, as a set of lines that may only grow."""
import json
import re
import subprocess
from pathlib import Path

GENERIC = "--machine generic"
SOLVER = "solver.yaml n=64"
# Each prints JSON, in a folder that holds a release's stored data.
COMMANDS = [
    "kernels",
    f"predict spmm rows=512 density=0.01 cols=8 --ranks 16 {GENERIC}",
    f"predict treepm n=4096 --ranks 4 {GENERIC}",
    f"scaling nbody n=512 --ranks 1:16 {GENERIC}",
    f"run nbody n=64 --ranks 1 --verify {GENERIC}",
    f"run concord samples=20 features=16 lambda1=0.4 --ranks 1 {GENERIC}",
    f"run fmm n=500 --ranks 1 {GENERIC}",
    f"tune gram samples=8 features=16 --ranks 4 --on sim:torus --trials 2 --db new.db {GENERIC}",
    f"validate nbody n=64 --ranks 2 --on sim:torus --db new.db {GENERIC}",
    f"tune {SOLVER} --ranks 1 --db new.db",
    f"predict {SOLVER} --ranks 1 --db new.db",
    "table",
    "jobs",
]


def output_of(words, folder=None):
    run = subprocess.run(words, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    assert run.returncode == 0, f"{' '.join(map(str, words))} exited with {run.returncode}:\n{run.stdout}{run.stderr}"
    return run.stdout


class Catune:
    """An installation's command, run in a folder."""

    def __init__(self, prefix: Path, folder: Path):
        self.prefix, self.folder = prefix, folder

    def text(self, line):
        return output_of([self.prefix / "bin/catune", *line.split()], self.folder)

    def json(self, line):
        return json.loads(self.text(f"{line} --format json" if line.startswith("best") else f"{line} --json"))


def fields(value, path=""):
    """Each with its type. A configuration's keys are left out, since another may win."""
    if isinstance(value, dict):
        return {path + " object"}.union(*(fields(each, f"{path}.{key}") for key, each in value.items()
                                          if not path.endswith(("config", "tie[]"))))
    if isinstance(value, list):
        return {path + " array"}.union(*(fields(each, path + "[]") for each in value))
    kind = "boolean" if isinstance(value, bool) else "text" if isinstance(value, str) else "number"
    return set() if value is None else {f"{path} {kind}"}


def options(catune):
    for command in re.findall(r"^ +(\w+)  ", re.split(r"(?i)subcommands:", catune.text("--help"))[1], re.MULTILINE):
        for names in re.findall(r"^ +((?:--?[\w-]+,? *)+)", catune.text(f"{command} --help"), re.MULTILINE):
            yield from (f"option {command} {name}" for name in re.findall(r"--?[\w-]+", names))


def keys(catune):
    for kernel in catune.json("kernels")["kernels"]:
        for key in kernel["keys"]:
            yield f"key {kernel['name']} {key['name']} {key['role']} default={key['default']}"
            if "|" in key["values"]:
                yield from (f"choice {kernel['name']} {key['name']}={each}" for each in key["values"].split("|"))


def symbols(catune):
    for library in catune.prefix.glob("lib*/**/libcatune_*.so.1"):
        listed = output_of(["nm", "--dynamic", "--defined-only", "--demangle", library])
        # MPI_Comm is a pointer in Open MPI, and an int in MPICH.
        for name in re.findall(r" T (catune.*)", listed.replace("ompi_communicator_t*", "int")):
            yield f"symbol {library.name} {name}"


def offered(catune):
    lines = {*options(catune), *keys(catune), *symbols(catune)}
    for command in COMMANDS:
        lines |= {f"field {' '.join(command.split()[:2])} {field}" for field in fields(catune.json(command))}
    return lines
