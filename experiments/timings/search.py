#!/usr/bin/env python3
"""Scores the search of `catune tune` on published tuning tables, beside Optuna's TPE, SMAC and random search.

Each search starts from a random default. Its regret is how much slower than the table's best its own best is.
"""

import argparse
import math
import random
import statistics
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from pathlib import Path

import published
import searchers
from published import Config, Table

TRIALS = (5, 10, 30)
NEAR = 0.05


def regret(table: Table, tried: Sequence[Config]) -> float:
    return min(table.seconds.get(config, math.inf) for config in tried) / min(table.seconds.values()) - 1


def families(tables: Sequence[Table]) -> dict[str, list[Table]]:
    """A large table is scored by itself, and small ones of one program together."""
    found = defaultdict(list)
    for table in tables:
        found[table.name if len(table.seconds) > 1000 else table.program].append(table)
    return found


def starts(family: Sequence[Table], searches: int) -> list[tuple[Table, Config, int]]:
    """Tables, defaults and seeds."""
    tables = [family[seed % len(family)] for seed in range(max(searches, len(family)))]
    return [(table, random.Random(seed).choice(sorted(table.seconds)), seed) for seed, table in enumerate(tables)]


def score_searches(pool: Executor, tables: Sequence[Table], names: Sequence[str], searches: int) -> None:
    print("| table | searches | " + " | ".join(names) + " |\n|---|--:|" + "--:|" * len(names))
    for title, family in families(tables).items():
        cases = starts(family, searches)
        cells = []
        for name in names:
            runs = [pool.submit(searchers.peer_search, name, table, default, TRIALS[-1], seed)
                    if name in searchers.PEERS
                    else pool.submit(searchers.catune_search, name, table, default, TRIALS[-1])
                    for table, default, seed in cases]
            means = [statistics.mean(regret(case[0], run.result()[:trials]) for case, run in zip(cases, runs))
                     for trials in TRIALS]
            cells.append("; ".join(f"{mean:.1%}" for mean in means))
        print(f"| {title} | {len(cases)} | " + " | ".join(cells) + " |", flush=True)


def neighbour_of(table: Table, tables: Sequence[Table]) -> Table | None:
    """The table of the same program that differs in one key, and there by the least factor."""
    def distance(other: Table) -> float:
        apart = [(a, b) for a, b in zip(table.problem.values(), other.problem.values()) if a != b]
        if len(apart) != 1:
            return math.inf
        a, b = apart[0]
        return abs(math.log(int(a) / int(b))) if all(each.isdigit() and int(each) > 0 for each in (a, b)) else 10

    others = [other for other in tables if other.program == table.program and distance(other) < math.inf]
    return min(others, key=distance) if others else None


def score_transfer(pool: Executor, tables: Sequence[Table], every: Sequence[Table], catune: str, searches: int) -> None:
    def needed(table: Table, run: Future[list[Config]]) -> int:
        tried = run.result()
        return next((count for count in range(1, len(tried) + 1) if regret(table, tried[:count]) <= NEAR),
                    TRIALS[-1] + 1)

    print(f"\nMean trials to come within {NEAR:.0%} of the best; the default is the first, and a miss counts as "
          f"{TRIALS[-1] + 1}.\n\n| table | alone | after {TRIALS[-1]} trials of a neighbour | ratio |\n"
          "|---|--:|--:|--:|")
    for title, family in families(tables).items():
        runs = []
        for table, default, seed in starts(family, searches):
            if other := neighbour_of(table, every):
                start = (other, random.Random(-seed).choice(sorted(other.seconds)), TRIALS[-1])
                runs.append((table, [pool.submit(searchers.catune_search, catune, table, default, TRIALS[-1], before)
                                     for before in (None, start)]))
        if runs:
            alone, helped = (statistics.mean(needed(table, pair[which]) for table, pair in runs) for which in (0, 1))
            print(f"| {title} | {alone:.1f} | {helped:.1f} | {helped / alone:.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with timings/ and edison_obs_times.csv")
    parser.add_argument("--catune", nargs="+", default=["catune"],
                        help="builds to score; the first is tried with neighbours")
    parser.add_argument("--peers", nargs="*", default=list(searchers.PEERS), choices=list(searchers.PEERS))
    parser.add_argument("--set-aside", action="store_true", help="score the tables that did not guide the design")
    parser.add_argument("--only", default="", help="tables whose names start so")
    parser.add_argument("--searches", type=int, default=20, help="of each row")
    parser.add_argument("--part", choices=["alone", "neighbours", "both"], default="both")
    arguments = parser.parse_args()
    every = published.tables(arguments.data)
    tables = [each for each in every if each.set_aside == arguments.set_aside and each.name.startswith(arguments.only)]
    builds = [str(Path(name).resolve()) if "/" in name else name for name in arguments.catune]
    with ProcessPoolExecutor() as pool:
        if arguments.part != "neighbours":
            print(f"Mean regret after {', '.join(map(str, TRIALS))} trials.\n")
            score_searches(pool, tables, builds + arguments.peers, arguments.searches)
        if arguments.part != "alone":
            known = every if arguments.set_aside else [each for each in every if not each.set_aside]
            score_transfer(pool, tables, known, builds[0], arguments.searches)


if __name__ == "__main__":
    main()
