#!/usr/bin/env python3
"""Runs the skeletons of examples/algorithms/ and prints the errors of their predictions, for docs/accuracy.md.

    experiments/validation/algorithms.py FOLDER --on sim:torus,sim:fat-tree,sim:dragonfly,sim:ethernet
    experiments/validation/algorithms.py FOLDER --on testbed [--mbit 50]

The testbed needs root, a FOLDER outside /tmp, and the computer to itself. It resumes.
"""
import argparse
import json
import shlex
import statistics
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# Three or four configurations of each example, with the ranks that they run on.
SIMULATED = {
    "cannon n=4096": [(256, f"c={c} overlap={overlap}") for c in (1, 4) for overlap in ("off", "on")],
    "stencil n=384 steps=12": [(256, f"px=8 py=8 depth={depth}") for depth in (1, 2, 4)],
    "lu n=4096": [(256, f"c={c} b={b}") for c in (1, 4) for b in (64, 256)],
    "krylov n=2048 iterations=32": [(256, f"px=16 s={s}") for s in (1, 4, 8)],
    "fft n=256": [(256, f"px={px}") for px in (4, 16, 64)]}
ON_TESTBED = {
    "cannon n=360": [(ranks, f"overlap={overlap} c={c}") for ranks, c in ((9, 1), (8, 2)) for overlap in ("off", "on")],
    "stencil n=72 steps=12": [(12, f"px=3 py=2 depth={depth}") for depth in (1, 2, 4)],
    "lu n=576": [(ranks, f"c={c} b={b}") for ranks, c in ((9, 1), (8, 2)) for b in (32, 128)],
    "krylov n=720 iterations=24": [(12, f"px=4 s={s}") for s in (1, 4, 8)],
    "fft n=72": [(12, f"px={px}") for px in (1, 3, 6)]}


def measure(place: str, cases: dict[str, list[tuple[int, str]]], folder: Path, options: argparse.Namespace) -> None:
    """Calibrates, and leaves each run in a JSON file."""
    on = "--on $TESTBED/launcher.yaml" if place == "testbed" else f"--on {place}"
    ranks = max(count for runs in cases.values() for count, _ in runs)
    catune = shlex.quote(options.catune)
    lines = [f"[ -f machine.yaml ] || {catune} calibrate {on} --ranks {ranks} --quick -o machine.yaml >>log 2>&1"]
    for problem, runs in cases.items():
        name, keys = problem.split(" ", 1)
        plan = shlex.quote(str(ROOT / f"examples/algorithms/{name}.yaml"))
        for i, (count, config) in enumerate(runs):
            lines.append(f"[ -s {name}-{i}.json ] || {catune} run {plan} {keys} {config} teams=adjacent "
                         f"--ranks {count} "
                         f"{on} --machine machine.yaml --repetitions 5 --json >{name}-{i}.json 2>>log")
    command = ["bash", "-ec", "\n".join(lines)]
    if place == "testbed":
        command = [str(ROOT / "experiments/testbed/testbed"), "--hosts", "12", "--mbit", str(options.mbit),
                   "--racks", "3", "--uplink-mbit", str(options.mbit * 3 // 2), "--", *command]
    folder.mkdir(parents=True, exist_ok=True)
    subprocess.run(command, cwd=folder, check=True)


def errors(path: Path) -> tuple[float, float]:
    """Of the total, and of the total less the work, which a skeleton takes from the model."""
    best = json.loads(path.read_text())["cases"][0]["best"]
    ran, predicted = best["measured"]["seconds"], best["predicted"]["seconds"]
    return (predicted["total"] / ran["total"] - 1,
            (predicted["total"] - predicted["compute"]) / (ran["total"] - ran["compute"]) - 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--on", required=True)
    parser.add_argument("--mbit", type=int, default=50)
    parser.add_argument("--catune", default=str(ROOT / "build/bin/catune"))
    options = parser.parse_args()
    print("Place | Example | Error of each run | Median, worst | The same without the work\n---|---|--:|--:|--:")
    for place in options.on.split(","):
        cases = ON_TESTBED if place == "testbed" else SIMULATED
        folder = options.folder / place.removeprefix("sim:")
        measure(place, cases, folder, options)
        for problem, runs in cases.items():
            name = problem.split()[0]
            totals, messages = zip(*(errors(folder / f"{name}-{i}.json") for i in range(len(runs))))
            sizes = [[abs(error) for error in each] for each in (totals, messages)]
            spreads = [f"{statistics.median(each):.1%}, {max(each):.1%}" for each in sizes]
            print(place, name, " ".join(f"{error:+.1%}" for error in totals), *spreads, sep=" | ", flush=True)


if __name__ == "__main__":
    main()
