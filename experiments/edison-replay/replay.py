#!/usr/bin/env python3
"""Stands in for HP-CONCORD-Obs: prints the time that it took on Edison with two replication factors."""

import csv
import sys


def main(timings: str, ranks: str, features: str, samples: str, c_omega: str, c_x: str) -> None:
    if (ranks, features, samples) != ("512", "40000", "100"):
        sys.exit("error: the thesis has times only for 512 ranks, 40000 features and 100 samples")
    with open(timings, newline="", encoding="utf-8-sig") as file:
        for row in csv.DictReader(file):
            if (row["c_omega"], row["c_x"]) == (c_omega, c_x):
                print(f"Total time: {row['seconds']} s")
                return
    sys.exit(f"error: {timings} has no time for c_omega={c_omega} c_x={c_x}")


if __name__ == "__main__":
    main(*sys.argv[1:])
