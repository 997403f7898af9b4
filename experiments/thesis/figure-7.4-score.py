#!/usr/bin/env python3
"""Spearman's rank correlation of Figure 7.4's skeleton, and of its prediction, with the times on Edison.

    experiments/thesis/figure-7.4-score.py figure-7.4.csv edison_obs_times.csv
"""
import csv
import statistics
import sys

Pair = tuple[int, int]


def times(path: str, column: str) -> dict[Pair, float]:
    with open(path, newline="") as file:
        return {(int(row["c_omega"]), int(row["c_x"])): float(row[column]) for row in csv.DictReader(file)}


def ranks(values: list[float]) -> list[float]:
    """Equal values share the mean of their ranks."""
    return [sum(other < value for other in values) + (values.count(value) + 1) / 2 for value in values]


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    edison = times(sys.argv[2], "seconds")
    for name, column in [("skeleton", "seconds"), ("predicted", "predicted_seconds")]:
        ours = times(sys.argv[1], column)
        pairs = sorted(edison.keys() & ours.keys())
        correlation = statistics.correlation(ranks([ours[pair] for pair in pairs]), ranks([edison[pair] for pair in pairs]))
        best = min(pairs, key=ours.__getitem__)
        print(f"{name}: rank correlation {correlation:.2f} over {len(pairs)} pairs; its best, {best}, "
              f"took {edison[best]} s on Edison, where the best took {min(edison.values())} s")


if __name__ == "__main__":
    main()
