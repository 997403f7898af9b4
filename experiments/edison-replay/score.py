#!/usr/bin/env python3
"""Plays catune's search against the thesis's timings from Edison, and scores it beside random search."""

import argparse
import csv
import json
import random
import sqlite3
import statistics
import subprocess
import tempfile
from contextlib import closing
from math import comb
from pathlib import Path

HERE = Path(__file__).resolve().parent
GOAL = 0.1
Timings = dict[tuple[int, int], float]


def read_timings(path: Path) -> Timings:
    with path.open(newline="", encoding="utf-8-sig") as file:
        return {(int(row["c_omega"]), int(row["c_x"])): float(row["seconds"]) for row in csv.DictReader(file)}


def search(catune: str, definition: str, timings: Timings, options: list[str]) -> list[tuple[int, int]]:
    """The configurations that a search with an empty database tries, in order, and last its winner."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "obs.yaml").write_text(definition.replace("{here}", str(HERE)))
        rows = [f"{c_omega},{c_x},{seconds}\n" for (c_omega, c_x), seconds in timings.items()]
        (folder / "times.csv").write_text("c_omega,c_x,seconds\n" + "".join(rows))
        words = [catune, "tune", "obs.yaml", "timings=times.csv", "--ranks", "512", "--json", *options]
        done = subprocess.run(words, cwd=folder, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            raise SystemExit(done.stderr)
        with closing(sqlite3.connect(folder / "catune.db")) as database:
            stored = database.execute("SELECT config FROM trials GROUP BY config ORDER BY min(id)").fetchall()
    configs = [json.loads(text) for (text,) in stored] + [json.loads(done.stdout)["cases"][0]["best"]["config"]]
    return [(config["c_omega"], config["c_x"]) for config in configs]


def random_search(regrets: list[float], trials: int) -> tuple[float, float]:
    """The exact chance of reaching the goal, and the expected regret, of the best of distinct random draws."""
    count = len(regrets)
    chances = [comb(count - 1 - place, trials - 1) / comb(count, trials) for place in range(count)]
    pairs = list(zip(chances, sorted(regrets)))
    return sum(chance for chance, regret in pairs if regret <= GOAL), sum(chance * regret for chance, regret in pairs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("timings", type=Path, help="a table of c_omega, c_x and seconds")
    parser.add_argument("--trials", type=int, default=10)
    parser.add_argument("--shaken", type=int, default=30, help="searches on copies of the table with 5%% of noise")
    parser.add_argument("--catune", default="catune")
    arguments = parser.parse_args()
    catune = str(Path(arguments.catune).resolve()) if "/" in arguments.catune else arguments.catune
    timings = read_timings(arguments.timings)
    least = min(timings.values())
    regrets = {config: seconds / least - 1 for config, seconds in timings.items()}
    limit = ["--trials", str(arguments.trials)]
    print(f"{len(timings)} timings; the best is {least} s, and {sum(each <= GOAL for each in regrets.values())} "
          f"are within {GOAL:.0%} of it")

    definition = (HERE / "obs.yaml").read_text()
    for title, text, options in [("the thesis's formulas", definition, []),
                                 ("the same, starting from Edison's rates", definition, ["--machine", "edison"]),
                                 ("no formulas", definition[: definition.index("costs:")], [])]:
        *tried, winner = search(catune, text, timings, limit + options)
        first = next((i + 1 for i, config in enumerate(tried) if regrets[config] <= GOAL), "none")
        print(f"\n{title}: {winner} is {regrets[winner]:.1%} off after {len(tried)} trials; first within the goal: {first}")
        print("  " + " ".join(f"{config}:{regrets[config]:+.0%}" for config in tried))

        # One search on one table is one draw. These show whether it hung on the table's last digits.
        shaken = []
        for seed in range(arguments.shaken):
            noise = random.Random(seed)
            noisy = {config: seconds * noise.lognormvariate(0, 0.05) for config, seconds in timings.items()}
            shaken.append(regrets[search(catune, text, noisy, limit + options)[-1]])
        if shaken:
            print(f"  with noise: {sum(each <= GOAL for each in shaken)} of {len(shaken)} within the goal, "
                  f"{statistics.mean(shaken):.1%} off on average")

    chance, regret = random_search(list(regrets.values()), arguments.trials)
    print(f"\nrandom search: within the goal with a chance of {chance:.1%}, and {regret:.1%} off on average")


if __name__ == "__main__":
    main()
