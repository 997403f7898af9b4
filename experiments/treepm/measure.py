#!/usr/bin/env python3
"""The measurements of treepm that the manual reports, each made through the command line.

    experiments/treepm/measure.py scaling FIGURE.png    weak and strong scaling and overload depth, on sim:fat-tree
    experiments/treepm/measure.py creep                 stale replicas against ones refreshed every sub-cycle
    experiments/treepm/measure.py accuracy              forces against Ewald's sum
"""
import csv
import json
import math
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from study import CATUNE, output_of, run_named

CLUSTER = "--on sim:fat-tree"
Candidate = dict[str, Any]


def catune(line: str) -> str:
    return output_of(CATUNE, *line.split())


def run(keys: str) -> Candidate:
    return json.loads(catune(f"run treepm {keys} --json"))["cases"][0]["best"]


def scaling(figure: Path) -> None:
    catune(f"calibrate {CLUSTER} --ranks 64 -o cluster.yaml")
    step = "steps=1 subcycles=2 refresh=2 overload=4 softening=0.004"
    studies = {"strong": [(side**3, f"n={48**3} {step}", side**3) for side in [1, 2, 4, 6, 8]],
               "weak": [(side**3, f"n={(8 * side)**3} {step}", side**3) for side in [1, 2, 4, 6, 8]],
               "overload": [(depth, f"n={48**3} steps=3 subcycles=3 softening=0.004 overload={depth}", 27) for depth in [3, 4, 5, 6]]}
    errors = []
    print("study, ranks, overload, refreshes; simulated ms: total, messages; predicted total; words; MiB a rank")
    for name, cases in studies.items():
        with open(name, "w") as data:
            for x, keys, ranks in cases:
                best = run(f"{keys} short_range=p3m leaf=16 interlace=off --ranks {ranks} {CLUSTER} --machine cluster.yaml --repetitions 1")
                seconds, counts = best["measured"]["seconds"], best["measured"]["counts"]
                times = [1e3 * seconds["total"], 1e3 * (seconds["shift"] + seconds["collective"]), 1e3 * best["predicted"]["seconds"]["total"]]
                errors.append(abs(times[2] / times[0] - 1))
                print(x, *times, file=data)
                print(f"{name:8} {ranks:4} {best['config']['overload']:2} {best['result']['refreshes']:3}", *(f"{time:8.2f}" for time in times),
                      f"{counts['words']:9} {counts['memory_bytes'] / 2**20:6.2f}", flush=True)
    print(f"error of the predicted time: median {statistics.median(errors):.1%}, largest {max(errors):.1%}")

    lines = ("plot '{0}' u 1:2 w lp pt 7 lc '#0072b2' t 'simulated', '' u 1:4 w l dt 2 lw 2 lc '#d55e00' t 'predicted', "
             "'' u 1:3 w lp pt 4 lc '#009e73' t 'of it, messages'")
    script = ["set terminal pngcairo size 1200,380 font ',11'; set multiplot layout 1,3; set ylabel 'time (ms)'; set key below",
              "set logscale x 2; set logscale y; set xtics (1, 8, 64, 512); set xlabel 'ranks'",
              "set title 'strong: 48^3 particles, one step'", lines.format("strong"),
              "set title 'weak: 8^3 particles a rank, one step'", lines.format("weak"),
              "unset logscale; set yrange [0:*]; set xtics 3, 1; set xlabel 'overload (cells)'",
              "set title '48^3 particles on 27 ranks, three steps'", lines.format("overload"), "unset multiplot"]
    figure.write_bytes(subprocess.run(["gnuplot"], input="\n".join(script).encode(), stdout=subprocess.PIPE, check=True).stdout)


def forces_of(keys: str) -> tuple[Candidate, list[float]]:
    best = run(f"{keys} -o out.csv")
    with open("out.csv", newline="") as file:
        return best, [float(row[name]) for row in csv.DictReader(file) for name in ["fx", "fy", "fz"]]


def creep() -> None:
    keys = f"n={32**3} softening=0.005 steps=16 subcycles=4 short_range=p3m leaf=16 --ranks 2 --machine generic"
    _, fresh = forces_of(f"{keys} overload=3 refresh=1")
    print("overload, refresh, refreshes, early; the last forces against refresh=1; overload_error: in the run, predicted")
    for depth, interval in [(4, 2), (4, 4), (4, 8), (4, 32), (5, 8), (5, 32), (6, 32)]:
        best, stale = forces_of(f"{keys} overload={depth} refresh={interval}")
        result = best["result"]
        print(f"{depth} {interval:3} {result['refreshes']:3} {result['early_refreshes']:3}  {math.dist(fresh, stale) / math.hypot(*fresh):.1e}  "
              f"{result['overload_error']:.1e}  {best['predicted']['details']['overload_error']:.1e}", flush=True)


def accuracy() -> None:
    print("32^3 particles and cells; softening in cells; the error on one mesh, on two, and on two smooth ones")
    for distribution in ["uniform", "clustered", "plummer", "nested", "zeldovich"]:
        for softening in [0, 0.1]:
            errors = [run(f"n={32**3} distribution={distribution} softening={softening / 32} {scheme} force_error=1 "
                          "--ranks 2 --machine generic --verify")["result"]["force_error"]
                      for scheme in ["interlace=off", "interlace=on filter=plain", "interlace=on filter=smooth"]]
            print(f"{distribution:10} {softening:4}", *(f"{error:7.2%}" for error in errors), flush=True)


if __name__ == "__main__":
    run_named([scaling, creep, accuracy], __doc__)
