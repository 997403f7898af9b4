#!/usr/bin/env python3
"""Scores catune's extrapolations on published timings, beside the fits that one would make by hand.

Each prediction comes from the smaller runs alone, through `catune import` or `catune calibrate --import`.
"""

import argparse
import csv
import json
import math
import statistics
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import published
from published import Collective, Series

LEAST_COUNTS = 3


def output_of(folder: str, *words: object) -> str:
    done = subprocess.run(list(map(str, words)), cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise SystemExit(done.stderr)
    return done.stdout


def write_rows(path: Path, rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)


def by_amdahl(known: dict[int, float], ranks: int) -> float:
    """a/p + b, by least squares of relative errors, with neither negative. That does better than absolute ones."""
    x = [1 / (p * seconds) for p, seconds in known.items()]
    y = [1 / seconds for seconds in known.values()]
    xx, xy, yy = (sum(i * j for i, j in zip(first, second)) for first, second in [(x, x), (x, y), (y, y)])
    a = (sum(x) * yy - sum(y) * xy) / (xx * yy - xy * xy)
    b = (sum(y) * xx - sum(x) * xy) / (xx * yy - xy * xy)
    return sum(y) / yy if a < 0 else sum(x) / xx / ranks if b < 0 else a / ranks + b


def by_power_law(known: dict[int, float], ranks: int) -> float:
    slope, level = statistics.linear_regression(list(map(math.log, known)), list(map(math.log, known.values())))
    return math.exp(level + slope * math.log(ranks))


@dataclass
class Extrapolation:
    factor: int
    is_last: bool
    error: float
    amdahl_error: float
    holds: bool
    span: float


def extrapolations(catune: str, series: Series) -> Iterable[Extrapolation]:
    """From each first few counts, to twice and four times the last of them."""
    counts = list(series.seconds)
    for size in range(LEAST_COUNTS, len(counts)):
        known = {ranks: series.seconds[ranks] for ranks in counts[:size]}
        factors = {ranks: 2 ** round(math.log2(ranks / counts[size - 1])) for ranks in counts[size:size + 2]}
        with tempfile.TemporaryDirectory() as folder:
            write_rows(Path(folder) / "t.csv", [("ranks", "seconds"), *known.items()])
            Path(folder, "p.yaml").write_text("name: p\ncommand: [p]\noutput: {total: (.+)}\n")
            output_of(folder, catune, "import", "t.csv", "p.yaml", "--ranks-per-node", series.ranks_per_node)
            answer = output_of(folder, catune, "predict", "p.yaml", "--ranks", ",".join(map(str, factors)), "--json")
        for case in json.loads(answer)["cases"]:
            ranks, predicted = case["ranks"], case["best"]["predicted"]
            low, high = predicted["interval"]
            seconds = series.seconds[ranks]
            yield Extrapolation(factors[ranks], ranks == counts[-1], abs(predicted["seconds"]["total"] / seconds - 1),
                                abs(by_amdahl(known, ranks) / seconds - 1), low <= seconds <= high, high / low)


def score_series(catune: str, every: Sequence[Series]) -> None:
    rows: dict[str, list[Extrapolation]] = defaultdict(list)
    for series in every:
        for each in extrapolations(catune, series):
            for title in ["all", series.family, *(["all, largest count only"] if each.is_last else [])]:
                rows[title].append(each)
    print(f"{len(every)} strong-scaling series, fitted to {LEAST_COUNTS} counts or more.\n\n"
          "| series | nodes | predictions | median error | a/p + b | intervals that hold | median span |\n"
          "|---|--:|--:|--:|--:|--:|--:|")
    for title in sorted(rows):
        for factor in (2, 4):
            own = [each for each in rows[title] if each.factor == factor]
            error, amdahl, span = (statistics.median(getattr(each, name) for each in own)
                                   for name in ("error", "amdahl_error", "span"))
            print(f"| {title} | {factor}x | {len(own)} | {error:.1%} | {amdahl:.1%} | "
                  f"{statistics.mean(each.holds for each in own):.0%} | {span:.2f}x |")


def score_relearn(catune: str, data: Path, set_aside: bool) -> None:
    rows = published.rows_of(data / "timings/relearn.csv")
    columns = ["seconds", "init", "find_targets", "alltoall", "allgather"]
    print("\nRELeARN on 512 ranks from 32 to 256: each phase over 1% of the time.\n\n"
          "| theta | phase | error at 9,000 neurons | worst of any size |\n|--:|---|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        write_rows(Path(folder) / "t.csv",
                   [list(rows[0]), *(list(row.values()) for row in rows if row["ranks"] != "512")])
        output_of(folder, catune, "import", "t.csv", "relearn")
        errors: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
        for (theta, size), runs in published.grouped((row for row in rows if row["ranks"] == "512"),
                                                     ["theta", "neurons_per_rank"]).items():
            if (theta != "0.1") != set_aside:
                continue
            case = json.loads(output_of(folder, catune, "scaling", "relearn", f"theta={theta}",
                                        f"neurons_per_rank={size}",
                                        "--ranks", 512, "--json"))["cases"][0]
            measured = {name: statistics.median(float(row[name]) for row in runs) for name in columns}
            for name, seconds in measured.items():
                if seconds > measured["seconds"] / 100:
                    errors[theta, name][size] = (case["parts"] | {"seconds": case["seconds"]})[name] / seconds - 1
    for (theta, name), by_size in errors.items():
        largest = f"{by_size['9000']:+.1%}" if "9000" in by_size else "-"
        print(f"| {theta} | {name.replace('seconds', 'total')} | {largest} | {max(by_size.values(), key=abs):+.1%} |")


def collective_errors(catune: str, pricer: str, series: Collective) -> Iterable[tuple[float, float]]:
    """Of catune and of a power law, for each length of message at each next doubling."""
    counts = list(series.seconds)
    for size in range(LEAST_COUNTS, len(counts)):
        ranks = counts[size]
        lengths = sorted(set.intersection(*(set(series.seconds[each]) for each in counts[:size + 1])))
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "imb.out").write_text("".join(
                f"# Benchmarking {series.operation.capitalize()}\n# #processes = {each}\n"
                "#bytes #repetitions t_min[usec] t_max[usec] t_avg[usec]\n"
                + "".join(f"{length} 100" + f" {1e6 * seconds:.4f}" * 3 + "\n"
                          for length, seconds in sorted(series.seconds[each].items())) + "\n"
                for each in counts[:size]))
            output_of(folder, catune, "calibrate", "--import", "imb.out", "check=no", "--ranks-per-node",
                      series.ranks_per_node, "-o", "m.yaml")
            parts = ranks if series.operation in ("allgather", "alltoall") else 1
            predicted = output_of(folder, pricer, "m.yaml", series.operation.replace("bcast", "broadcast"), ranks,
                                  *(parts * length for length in lengths)).split()
        for length, own in zip(lengths, predicted):
            seconds = series.seconds[ranks][length]
            power = by_power_law({each: series.seconds[each][length] for each in counts[:size]}, ranks)
            yield abs(float(own) / seconds - 1), abs(power / seconds - 1)


def score_collectives(catune: str, pricer: str, every: Sequence[Collective]) -> None:
    rows = defaultdict(list)
    for series in every:
        errors = [statistics.median(column) for column in zip(*collective_errors(catune, pricer, series))]
        for title in ["all", f"{series.family} {series.operation}"]:
            rows[title].append(errors)
    print("\nCollectives at the next doubling: the median, over series, of each one's median error.\n\n"
          "| operation | series | catune | power law | catune is better in |\n|---|--:|--:|--:|--:|")
    for title, own in sorted(rows.items()):
        ours, power = (statistics.median(column) for column in zip(*own))
        print(f"| {title} | {len(own)} | {ours:.1%} | {power:.1%} | {sum(a < b for a, b in own)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with timings/")
    parser.add_argument("--build", type=Path, default=Path("build"), help="made with scripts/setup --tests")
    parser.add_argument("--set-aside", action="store_true", help="score the series that did not guide the design")
    arguments = parser.parse_args()
    catune, pricer = (str(arguments.build.resolve() / name)
                      for name in ("bin/catune", "experiments/collective_seconds"))
    aside = arguments.set_aside
    score_series(catune, [each for each in published.strong_scaling(arguments.data) if each.set_aside == aside])
    score_relearn(catune, arguments.data, aside)
    collectives = [each for each in published.collectives(arguments.data) if each.set_aside == aside]
    score_collectives(catune, pricer, collectives)


if __name__ == "__main__":
    main()
