#!/usr/bin/env python3
"""Maps by the model, checked by skeletons on both sides of a boundary between two families of algorithms.

    experiments/boundaries.py random|meshes|particles PROFILE.yaml CLUSTER FOLDER [RANKS...]

The profile is from `catune calibrate --on sim:CLUSTER`. For each rank count, by default 256 and 1,024, FOLDER gets a
map. In some neighbouring cells between which the winner's family changes, the best of each family then runs.
"""
import csv
import json
import sys
from dataclasses import dataclass
from pathlib import Path

from study import CATUNE, output_of

Cell = dict[str, str]
CHECKED_PAIRS = 2


@dataclass
class Plane:
    problem: str
    across: str  # the axis along which boundaries are crossed
    along: str
    families: dict[str, str]

    def family_of(self, cell: Cell) -> str:
        return next((name for name, each in self.families.items() if cell["algorithm"] in each.split(",")), "other")

    def place(self, cell: Cell) -> list[str]:
        return [f"{key}={cell[key]}" for key in (key_of(self.along), key_of(self.across))]


PRODUCTS = {"needed": "needed", "blocks": "col-a,col-abc,inner-abc,summa,col,inner-a,inner-b,row,outer"}
PLANES = {
    # On 1,024 ranks a random matrix has so many messages under way at once that SimGrid takes many minutes.
    "random": Plane("spmm rows=65536", "cols=16:65536", "density=1e-5:1e-3", PRODUCTS),
    "meshes": Plane("spmm pattern=stencil2d", "cols=16:65536", "rows=16384:262144", PRODUCTS),
    "particles": Plane("nbody potential=lj box=1", "cutoff=0.03:0.48", "n=1024:262144",
                       {"halo": "halo,neutral-territory", "window": "ring,symmetric"})}


def key_of(axis: str) -> str:
    return axis.split("=")[0]


def boundaries(plane: Plane, cells: list[Cell]) -> list[tuple[Cell, Cell]]:
    along, across = key_of(plane.along), key_of(plane.across)
    ordered = sorted(cells, key=lambda cell: (float(cell[along]), float(cell[across])))
    return [(one, other) for one, other in zip(ordered, ordered[1:])
            if one[along] == other[along] and {plane.family_of(one), plane.family_of(other)} == set(plane.families)]


def check(plane: Plane, cell: Cell, where: list[object], cluster: str) -> str:
    seconds = {}
    for family, algorithms in plane.families.items():
        answer = output_of(CATUNE, "run", *plane.problem.split(), *plane.place(cell), f"algorithm={algorithms}", *where,
                           "--on", f"sim:{cluster}", "--skeleton", "--json")
        seconds[family] = json.loads(answer)["cases"][0]["candidates"][0]["measured"]["seconds"]["total"]
    times = " | ".join(f"{1e6 * each:.0f}" for each in seconds.values())
    agrees = seconds[plane.family_of(cell)] == min(seconds.values())
    return f"{' '.join(plane.place(cell))} | {plane.family_of(cell)} | {times} | {'yes' if agrees else 'no'}"


def main() -> None:
    if len(sys.argv) < 5 or sys.argv[1] not in PLANES:
        sys.exit(__doc__)
    name, profile, cluster, folder = sys.argv[1], sys.argv[2], sys.argv[3], Path(sys.argv[4])
    plane = PLANES[name]
    folder.mkdir(parents=True, exist_ok=True)
    print(f"| ranks | cell | the map's winner | {', us | '.join(plane.families)}, us | agrees |")
    print("|--:|---|---|--:|--:|---|")
    for ranks in sys.argv[5:] or ["256", "1024"]:
        where: list[object] = ["--machine", profile, "--ranks", ranks, "--db", folder / "boundaries.db"]
        for extension, points in (("png", 32), ("csv", 5)):
            output_of(CATUNE, "map", *plane.problem.split(), "--x", plane.across, "--y", plane.along, *where,
                      "--points", points, "-o", folder / f"{name}-{ranks}.{extension}")
        with open(folder / f"{name}-{ranks}.csv", newline="") as table:
            found = boundaries(plane, list(csv.DictReader(table)))
        for pair in found[:CHECKED_PAIRS]:
            for cell in pair:
                print(f"| {ranks} | {check(plane, cell, where, cluster)} |", flush=True)


if __name__ == "__main__":
    main()
