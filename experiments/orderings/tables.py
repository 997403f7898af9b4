#!/usr/bin/env python3
"""Tables III to V of Mellor-Crummey, Whalley and Kennedy, as Markdown.

    experiments/orderings/tables.py FOLDER misses|times [III] [IV] [V]

misses: by Cachegrind with the paper's caches, and how far the model is from that. times: on this machine.
Figures are ratios to the first row, with the paper's in brackets.
"""
import json
import os
import sys
from dataclasses import dataclass
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from study import BUILD, CATUNE, output_of

HERE = Path(__file__).resolve().parent
LEVELS = ["L1", "L2", "TLB"]


@dataclass
class Table:
    keys: str
    steps: int  # of a timed run
    evaluations: int  # under Cachegrind
    rows: dict[tuple[str, str], list[float]]  # the paper's ratios: L1, L2, TLB and cycles, as far as it has them


CELLS = "workload=cells box=30 cutoff=2.1 softening=0.5"
TABLES = {
    "III": Table("n=256000 density=1 cutoff=3.7 softening=0.5", 19, 1, {
        ("none", "none"): [1, 1, 1, 1],
        ("rcm", "none"): [0.964, 0.818, 0.497, 0.867],
        ("first-touch", "none"): [0.875, 0.765, 0.319, 0.791],
        ("hilbert", "none"): [0.880, 0.781, 0.264, 0.807],
        ("none", "hilbert"): [0.451, 0.122, 0.740, 0.378],
        ("none", "blocking"): [0.304, 0.236, 0.193, 0.619],
        ("first-touch", "hilbert"): [0.337, 0.143, 0.008, 0.388],
        ("hilbert", "hilbert"): [0.258, 0.101, 0.006, 0.266]}),
    "IV": Table(f"particles=sloan.csv {CELLS}", 49, 2, {
        ("none", "none"): [1, 1, 1, 1],
        ("first-touch", "lexicographic"): [0.430, 0.270, 0.492, 0.563],
        ("hilbert", "hilbert"): [0.286, 0.119, 0.157, 0.438],
        ("hilbert-first-touch", "lexicographic"): [0.327, 0.117, 0.135, 0.436]}),
    "V": Table("workload=scatter n=16039", 999, 10, {
        ("none", "none"): [1],
        ("none", "lexicographic"): [0.962],
        ("hilbert", "none"): [1.28],
        ("hilbert", "lexicographic"): [0.978],
        ("hilbert", "hilbert"): [1.03],
        ("rcm", "lexicographic"): [0.972],
        ("rcm", "hilbert"): [1.01],
        ("random", "none"): [1.61],
        ("random", "lexicographic"): [1.92]}),
}


def catune(command: str, keys: list[str], *options: object) -> dict:
    answer = output_of(CATUNE, command, "pairlist", *keys, "--ranks", 1, "--json", *options)
    return json.loads(answer)["cases"][0]["best"]


def cachegrind(table: Table, keys: list[str], first_level: str) -> tuple[float, float]:
    """The misses of one evaluation in the first and the last level."""
    output_of("valgrind", "--tool=cachegrind", "--cache-sim=yes", f"--D1={first_level}", "--LL=1048576,2,128",
              "--cachegrind-out-file=counts", BUILD / "experiments/evaluate_once", table.evaluations, *keys)
    events: list[str] = []
    totals: dict[str, int] = {}
    counted = False
    for line in Path("counts").read_text().splitlines():
        if line.startswith("events:"):
            events = line.split()[1:]
        elif line.startswith("fn="):
            counted = "add_pairs" in line or "go_through_" in line
        elif counted and line[0].isdigit():
            for event, count in zip(events, line.split()[1:]):
                totals[event] = totals.get(event, 0) + int(count)
    return (totals["D1mr"] + totals["D1mw"]) / table.evaluations, (totals["DLmr"] + totals["DLmw"]) / table.evaluations


def figures(table: Table, keys: list[str], times: bool) -> list[tuple[float, float]]:
    """Each as it was found, and as it was predicted."""
    if times:
        ran = catune("run", keys + [f"steps={table.steps}"], "--repetitions", 1)
        return [(ran["measured"]["seconds"]["total"], ran["predicted"]["seconds"]["total"])]
    predicted = catune("predict", keys, "--machine", HERE / "sgi-o2.yaml")["predicted"]["details"]
    found = [*cachegrind(table, keys, "32768,2,32"), cachegrind(table, keys, "524288,64,8192")[0]]
    return [(count, predicted[f"misses_{level}"]) for count, level in zip(found, LEVELS)]


def print_table(name: str, times: bool) -> None:
    table = TABLES[name]
    columns = ["time"] if times else LEVELS
    print(f"\nTable {name}\n\n| data | work | " + " | ".join(f"{column} | model" for column in columns) + " |")
    print("|---|---|" + "--:|--:|" * len(columns))
    first: list[tuple[float, float]] = []
    for (data, work), paper in table.rows.items():
        found = figures(table, table.keys.split() + [f"data_order={data}", f"work_order={work}"], times)
        cells = [data, work]
        for place, (value, predicted) in enumerate(found):
            theirs = [f" ({ratio})" for ratio in paper[3 if times else place:][:1]]
            cells.append(f"{value / first[place][0]:.3f}{''.join(theirs)}" if first else f"{value:.3g}")
            cells.append(f"{predicted / value - 1:+.0%}")
        first = first or found
        print("| " + " | ".join(cells) + " |", flush=True)


def main() -> None:
    if len(sys.argv) < 3 or sys.argv[2] not in ("misses", "times") or not set(sys.argv[3:]) <= TABLES.keys():
        sys.exit(__doc__)
    os.makedirs(sys.argv[1], exist_ok=True)
    os.chdir(sys.argv[1])
    # The particles of Table IV came in Sloan's order.
    catune("run", ["n=28000", *CELLS.split()], "-o", "random.csv")
    output_of(BUILD / "bin/catune", "reorder", "random.csv", "--order", "sloan", "--cutoff", 2.1, "-o", "sloan.csv")
    for name in sys.argv[3:] or TABLES:
        print_table(name, sys.argv[2] == "times")


if __name__ == "__main__":
    main()
