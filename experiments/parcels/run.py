#!/usr/bin/env python3
"""From samples on a sphere with planted parcels to Jaccard scores, as section 7.4 does with a brain.

    experiments/parcels/run.py FOLDER [--small]

Each method's settings are chosen on one surface, and scored on another.
"""
import itertools
import json
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from study import BUILD, CATUNE, output_of

SMALL = "--small" in sys.argv
SUBDIVISIONS, PARCELS, SAMPLES = (3, 6, 500) if SMALL else (4, 24, 500)
DEGREES = [5] if SMALL else [4, 5, 6, 8, 12]
METHODS: dict[str, list[list[str]]] = {
    "louvain": [["--resolution", r] for r in ["0.25", "0.5", "1", "2"]],
    "watershed": [["--persistence", p] for p in ["0", "1", "2", "3", "5"]],
}


def catune(folder: Path, *words: str) -> dict:
    return json.loads(output_of(CATUNE, *words, "--json", folder=folder))


def make_surface(folder: Path, seed: int) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    output_of(BUILD / "experiments/make_surface", SUBDIVISIONS, PARCELS, SAMPLES, seed, folder=folder)
    for degree in DEGREES:
        catune(folder, "run", "concord", "data=samples.npy", f"degree={degree}", "--ranks", "1", "-o", f"{degree}.mtx")
    return folder


def cluster(folder: Path, graph: str, degree: int, method: str, settings: list[str], *more: str) -> dict:
    others = 10 * 4**SUBDIVISIONS + 1
    source = [f"{degree}.mtx"] if graph == "concord" else ["samples.npy", "--keep", str(degree / others)]
    return catune(folder, "cluster", *source, "--method", method, *settings, "--mesh", "surface.obj",
                  "--compare", "parcels.csv", *more)


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    training, test = (make_surface(Path(sys.argv[1]) / name, seed) for name, seed in [("training", 1), ("test", 2)])
    print("graph,method,degree,settings,clusters,jaccard")
    for graph, method in itertools.product(["concord", "correlation"], METHODS):
        degree, settings = max(itertools.product(DEGREES, METHODS[method]),
                               key=lambda choice: cluster(training, graph, choice[0], method, choice[1])["jaccard"])
        picture = ["--picture", f"../{graph}-{method}.png"]
        found = cluster(test, graph, degree, method, settings, *picture)
        print(f"{graph},{method},{degree},{' '.join(settings)},{found['clusters']},{found['jaccard']:.3f}")


if __name__ == "__main__":
    main()
