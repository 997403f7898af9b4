"""Small forms of the manual's long commands, which run to their end in CI.

A small form is the command as it is shown, with its sizes cut down. Each edit is a regular expression and what replaces
it, and one that matches nothing is an error, so a form cannot drift away from the manual.
"""
import re
from pathlib import Path

Edits = dict[str, str]

# By the command, as commands.py prints it. One without edits is small because its file is.
COMMANDS: dict[str, Edits] = {
    "catune calibrate -o machine.yaml": {"-o machine.yaml": "--quick"},
    "catune calibrate --on sim:torus -o torus.yaml": {"--on sim:torus": "--quick --on sim:torus --ranks 32"},
    "catune sweep docs/figures/sweep.yaml": {},
    "catune sweep experiments/thesis/figure-5.5.yaml -o figures": {},
    "catune sweep experiments/thesis/figure-7.2.yaml --repetitions 1": {},
    "catune sweep experiments/thesis/figure-7.4.yaml": {},
    "catune sweep results/reference/sweep.yaml --on sim:torus --db torus.db": {"$": " --machine torus.yaml"},
    "catune tune examples/lammps/film.yaml --ranks 2": {" --ranks": " cells=4 steps=5 --trials 2 --ranks"},
    "catune validate experiments/orderings/choices.yaml": {},
    "catune validate experiments/validation/grid.yaml --data MATRICES --db validation.db -o validation.png":
        {"$": " --only 'unseen clusters' --repetitions 1"},
    "catune validate nbody n=4096 --ranks 16:64 --on sim:torus -o validation.png": {"4096": "128", "16:64": "2:4"},
    "catune run treepm n=262144 distribution=zeldovich a_start=0.1 steps=20 softening=0.001 --ranks 2 "
    "--checkpoint run.h5 --plot spectrum.png -o end.csv": {"262144": "4096", "steps=20": "steps=2"},
    "catune tune treepm n=262144 softening=0.001 steps=2 force_error=0.01 memory=64 --ranks 8 --on sim:fat-tree":
        {"262144": "512", "ranks 8": "ranks 2", "$": " --trials 1 --machine generic"},
    "catune tune concord samples=100 features=2000 lambda1=0.4 --ranks 16 --on sim:torus --heat-map pairs.png":
        {"2000": "32", "ranks 16": "ranks 4"},
    "catune tune nbody n=20000 --cores 2": {"20000": "500", "$": " --trials 2 --machine machine.yaml"},
    "catune tune nbody n=2048 --ranks 256 --on sim:torus --trials 20 --budget 60":
        {"2048": "256", "ranks 256": "ranks 8"},
    "catune tune fmm n=200000 distribution=plummer digits=4 --ranks 1 --threads 2":
        {"200000": "2000", "$": " --trials 2 --machine machine.yaml"},
}

FILES: dict[str, Edits] = {
    "docs/figures/sweep.yaml": {"n: 2048": "n: 256", "ranks: 256": "ranks: 16", "ranks: 1024": "ranks: 16"},
    "experiments/thesis/figure-5.5.yaml": {"ranks: 256": "ranks: 16", "65536": "4096"},
    "experiments/thesis/figure-7.2.yaml": {"features: 2000": "features: 100", r"ranks: 2\b": "ranks: 1",
                                           r"(?m)^.*\n.*samples: (12|25|50|400|800|1600),.*\n": ""},
    "experiments/thesis/figure-7.4.yaml": {"ranks: 512": "ranks: 8"},
    "results/reference/sweep.yaml": {r"ranks: \[.*\]": "ranks: 4, trials: 1", "16384": "512", "2048": "128",
                                     "n: 256": "n: 32", "1024": "64"},
    "experiments/orderings/choices.yaml": {r"n: \d+": "n: 500", r"steps: \d+": "steps: 1",
                                           "on: local": "on: local\n    machine: generic\n    repetitions: 1"},
    "experiments/validation/grid.yaml": {r"ranks: (\[16, 56\]|120|40|48|20|54|50|64)\}": "ranks: 2}",
                                         r"n: (\d+)0\b": r"n: \1", "calibrate_ranks: 240": "machine: generic"},
}


def edited(text: str, edits: Edits, name: str) -> str:
    for pattern, replacement in edits.items():
        text, count = re.subn(pattern, replacement, text)
        assert count > 0, f"{name} has nothing like {pattern!r}"
    return text


def of_command(command: str) -> str:
    return edited(command, COMMANDS.get(command, {}), command)


def shrink_files(folder: Path) -> None:
    for name, edits in FILES.items():
        (folder / name).write_text(edited((folder / name).read_text(), edits, name))
