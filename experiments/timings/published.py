"""Cuts published timings into tuning tables and scaling series, and sets a third of them aside.

What is set aside follows from a checksum of its name. Kripke's tables, Edison's and RELeARN's case study were known
before the methods were designed, and so are never set aside.
"""

import csv
import statistics
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

Row = dict[str, str]
Config = tuple[str, ...]


@dataclass
class Table:
    """The median time of each configuration of one problem. Tables of one program are neighbours."""
    program: str
    problem: dict[str, str]
    parameters: list[str]
    categories: list[str]
    seconds: dict[Config, float]
    set_aside: bool

    @property
    def name(self) -> str:
        return " ".join([self.program, *self.problem.values()])

    def values(self, place: int) -> list[str]:
        found = {config[place] for config in self.seconds}
        return sorted(found) if self.parameters[place] in self.categories else sorted(found, key=float)


@dataclass
class Series:
    """The best time of one problem on each number of ranks."""
    family: str
    name: str
    ranks_per_node: int
    seconds: dict[int, float]
    set_aside: bool


@dataclass
class Collective:
    """The time of one operation by ranks and then by bytes, as the benchmarks print them."""
    family: str
    name: str
    operation: str
    ranks_per_node: int
    seconds: dict[int, dict[int, float]]
    set_aside: bool


def is_set_aside(name: str) -> bool:
    return zlib.crc32(name.encode()) % 3 == 0


def rows_of(path: Path) -> list[Row]:
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def grouped(rows: Iterable[Row], keys: Sequence[str]) -> dict[Config, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[key] for key in keys)].append(row)
    return groups


def seconds_of(row: Row) -> float:
    return float(row["seconds"])


def medians(rows: Iterable[Row], keys: Sequence[str], time: Callable[[Row], float] = seconds_of) -> dict[Config, float]:
    return {config: statistics.median(map(time, runs)) for config, runs in grouped(rows, keys).items()}


def tables(data: Path) -> list[Table]:
    """Those with at least 12 configurations. A category is marked with a star."""
    vasp = [row | {"ranks_per_node": str(int(row["ranks"]) // int(row["nodes"]))}
            for row in rows_of(data / "timings/vasp_archer2.csv")]
    lu = [row for row in rows_of(data / "timings/factor_daint.csv")
          if row["operation"] == "lu" and int(row["n"]) > 16384]
    sources = [
        ("kripke", rows_of(data / "timings/kripke_llnl.csv"), "input", "ranks threads nesting* dset gset"),
        ("edison", rows_of(data / "edison_obs_times.csv"), "", "c_omega c_x"),
        ("hpl", rows_of(data / "timings/hpl_dahu_factorial.csv"), "", "nb bcast* depth swap*"),
        ("hpl_grid", rows_of(data / "timings/hpl_dahu_grid.csv"), "", "p"),
        ("cudecomp", rows_of(data / "timings/cudecomp_dgx.csv"), "precision axis_contiguous", "pr backend*"),
        ("vasp", vasp, "case scf_steps nodes", "build* ranks_per_node threads ncore kpar"),
        ("lu", [row | {"block": row["block"] or "none"} for row in lu], "n nodes", "library* c block*")]
    found = []
    for program, rows, problem_keys, marked in sources:
        parameters = marked.replace("*", "").split()
        categories = [name[:-1] for name in marked.split() if name.endswith("*")]
        # A category that is written as a number gets a letter, so that no search takes it for one.
        rows = [row | {name: "v" + row[name] for name in categories if row[name].isdigit()} for row in rows]
        for problem, own in grouped(rows, problem_keys.split()).items():
            table = Table(program, dict(zip(problem_keys.split(), problem)), parameters, categories,
                          medians(own, parameters), False)
            table.set_aside = program not in ("kripke", "edison") and is_set_aside(table.name)
            if len(table.seconds) >= 12:
                found.append(table)
    return found


def best_by_ranks(rows: list[Row], parameters: Sequence[str], time: Callable[[Row], float]) -> dict[int, float]:
    best = {int(ranks): min(medians(own, parameters, time).values())
            for (ranks,), own in grouped(rows, ["ranks"]).items()}
    return dict(sorted(best.items()))


def strong_scaling(data: Path) -> list[Series]:
    """Series of at least five counts, each with its commonest ranks a node. One system's are set aside together."""
    gemm = [row | {"ranks": row["cores"], "nodes": str(int(row["cores"]) // 32)}
            for row in rows_of(data / "timings/gemm_daint.csv")
            if row["series"] == "strong" and int(row["cores"]).bit_count() == 1]
    sources: list[tuple[str, list[Row], str, str, Callable[[Row], float]]] = [
        ("gromacs", rows_of(data / "timings/gromacs_uk.csv"), "system case threads", "pme_ranks grid",
         lambda row: 86.4 / float(row["ns_per_day"])),
        ("vasp", rows_of(data / "timings/vasp_archer2.csv"), "build case scf_steps threads", "ncore kpar", seconds_of),
        ("gemm", gemm, "library m k", "", seconds_of),
        ("factor", [row for row in rows_of(data / "timings/factor_daint.csv") if int(row["n"]) >= 16384],
         "n operation library", "version px c block", seconds_of)]
    found = []
    for family, rows, keys, parameters, time in sources:
        for name, own in grouped(rows, keys.split()).items():
            node = Counter(int(row["ranks"]) // int(row["nodes"]) for row in own).most_common(1)[0][0]
            full = [row for row in own if int(row["ranks"]) == node * int(row["nodes"])]
            seconds = best_by_ranks(full, parameters.split(), time)
            if len(seconds) >= 5:
                found.append(Series(family, " ".join(name), node, seconds, is_set_aside(f"{family} {name[0]}")))
    return found


def collectives(data: Path) -> list[Collective]:
    """Runs on two nodes or more, with at least four such counts."""
    imb = [row | {"ranks_per_node": str(int(row["ranks"]) // int(row["nodes"]))}
           for row in rows_of(data / "timings/imb_uk.csv") if row["operation"] != "sendrecv"]
    stampede = [row | {"system": "Stampede2"} for row in rows_of(data / "timings/coll_stampede2.csv")]
    found = []
    for family, rows in [("imb", imb), ("stampede2", stampede)]:
        for (system, operation, node), own in grouped(rows, ["system", "operation", "ranks_per_node"]).items():
            seconds: dict[int, dict[int, float]] = defaultdict(dict)
            for (ranks, size), time in medians(own, ["ranks", "bytes"]).items():
                if int(ranks) > int(node) and int(size) > 0:
                    seconds[int(ranks)][int(size)] = time
            name = f"{system} {operation} {node}"
            if len(seconds) >= 4:
                found.append(Collective(family, name, operation, int(node), dict(sorted(seconds.items())),
                                        is_set_aside(name)))
    return found
