#!/usr/bin/env python3
"""Where halos meet replicated windows: maps by the model, checked by skeletons on both sides of their boundary.

    experiments/halos.py PROFILE.yaml CLUSTER FOLDER [RANKS...]

The profile is from `catune calibrate --on sim:CLUSTER`. For each rank count, by default 256 and 1,024, FOLDER gets a
map of cutoff against particles. Along some of its rows, the best of each family runs in the two cells between which
the winner's family changes.
"""
import csv
import json
import sys
from pathlib import Path

from study import CATUNE, output_of

PROBLEM = ["nbody", "potential=lj", "box=1"]
AXES = ["--x", "cutoff=0.03:0.48", "--y", "n=1024:262144"]
FAMILIES = {"halo": "halo,neutral-territory", "window": "ring,symmetric"}
CHECKED_ROWS = 2


def family_of(cell: dict[str, str]) -> str:
    return next((name for name, algorithms in FAMILIES.items() if cell["algorithm"] in algorithms.split(",")), "other")


def boundaries(cells: list[dict[str, str]]) -> list[tuple[dict[str, str], dict[str, str]]]:
    """Neighbours in a row of which one is a halo's and the other a window's, fewest particles first."""
    ordered = sorted(cells, key=lambda cell: (float(cell["n"]), float(cell["cutoff"])))
    return [(left, right) for left, right in zip(ordered, ordered[1:])
            if left["n"] == right["n"] and {family_of(left), family_of(right)} == set(FAMILIES)]


def skeleton_seconds(cell: dict[str, str], algorithms: str, where: list[object], cluster: str) -> float:
    answer = output_of(CATUNE, "run", *PROBLEM, f"n={round(float(cell['n']))}", f"cutoff={cell['cutoff']}",
                       f"algorithm={algorithms}", *where, "--on", f"sim:{cluster}", "--skeleton", "--json")
    return float(json.loads(answer)["cases"][0]["candidates"][0]["measured"]["seconds"]["total"])


def main() -> None:
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    profile, cluster, folder = sys.argv[1], sys.argv[2], Path(sys.argv[3])
    folder.mkdir(parents=True, exist_ok=True)
    print("| ranks | n | cutoff | the map's winner | halo, us | window, us | agrees |\n|--:|--:|--:|---|--:|--:|---|")
    for ranks in sys.argv[4:] or ["256", "1024"]:
        where: list[object] = ["--machine", profile, "--ranks", ranks, "--db", folder / "halos.db"]
        for name, points in ((f"halos-{ranks}.png", 32), (f"halos-{ranks}.csv", 5)):
            output_of(CATUNE, "map", *PROBLEM, *AXES, *where, "--points", points, "-o", folder / name)
        with open(folder / f"halos-{ranks}.csv", newline="") as table:
            found = boundaries(list(csv.DictReader(table)))
        for pair in found[:CHECKED_ROWS]:
            for cell in pair:
                seconds = {name: skeleton_seconds(cell, each, where, cluster) for name, each in FAMILIES.items()}
                agrees = seconds[family_of(cell)] == min(seconds.values())
                print(f"| {ranks} | {float(cell['n']):.0f} | {float(cell['cutoff']):.2f} | {cell['config']} | "
                      f"{1e6 * seconds['halo']:.1f} | {1e6 * seconds['window']:.1f} | {'yes' if agrees else 'no'} |",
                      flush=True)


if __name__ == "__main__":
    main()
