#!/usr/bin/env python3
"""Tunes LAMMPS, and then judges the winner against the default by runs that had no part in choosing it."""

import argparse
import json
import statistics
import subprocess
import tempfile
from pathlib import Path
from typing import Any

DEFINITION = Path(__file__).with_name("film.yaml")


def words_of(config: dict[str, Any]) -> list[str]:
    return [f"{key}={value}" for key, value in config.items()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("keys", nargs="*", metavar="KEY=VALUE", help="of the problem")
    parser.add_argument("--ranks", type=int, default=2)
    parser.add_argument("--pairs", type=int, default=5, help="of fresh runs")
    parser.add_argument("--catune", default="catune")
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:

        def case(command: str, config: dict[str, Any]) -> dict[str, Any]:
            words = [arguments.catune, command, str(DEFINITION), *arguments.keys, *words_of(config)]
            words += ["--ranks", str(arguments.ranks), "--db", f"{folder}/trials.db", "--json"]
            return json.loads(subprocess.check_output(words))["cases"][0]

        tuned = case("tune", {})
        configs = {"default": tuned["default"], "winner": tuned["best"]["config"]}
        times: dict[str, list[float]] = {name: [] for name in configs}
        # In turns, so that a machine which drifts slows both alike.
        for _ in range(arguments.pairs):
            for name, config in configs.items():
                times[name].append(case("run", config)["best"]["measured"]["seconds"]["total"])

    ran = sum("measured" in each or "failure" in each for each in tuned["candidates"])
    print(f"{ran} of {len(tuned['candidates'])} configurations ran ({tuned['best']['measured']['source']})")
    for name, seconds in times.items():
        print(f"{name}: {' '.join(words_of(configs[name]))}: {statistics.median(seconds):.3f} s "
              f"(median of {len(seconds)}, {min(seconds):.3f} to {max(seconds):.3f})")
    print(f"gain: {statistics.median(times['default']) / statistics.median(times['winner']):.2f}x")


if __name__ == "__main__":
    main()
