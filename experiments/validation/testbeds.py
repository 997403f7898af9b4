#!/usr/bin/env python3
"""Calibrates and validates on four testbeds of 12 hosts, and prints the tables of docs/accuracy.md. Needs root.

    experiments/validation/testbeds.py FOLDER [--mbit 200] [--only flat,scattered]

FOLDER must lie outside /tmp. It takes about 10 minutes, resumes, and needs the computer to itself. Keep these
problems out of any work on the model; or replace them afterwards.
"""
import argparse
import json
import shlex
import statistics
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
ON = "--on $TESTBED/launcher.yaml"


@dataclass
class Testbed:
    name: str
    options: str
    slow_hosts: list[str]


def testbeds(mbit: int) -> list[Testbed]:
    uplinks = f"--uplink-mbit {mbit * 3 // 2}"
    return [Testbed("flat", "", []),
            Testbed("racks", f"--racks 3 {uplinks}", []),
            Testbed("scattered", f"--racks 2 {uplinks} --scatter", []),
            Testbed("slow-host", f"--slow-host h5:{mbit * 2 // 5}", ["h5"])]


def problems(mbit: int) -> list[dict[str, Any]]:
    """They grow with the links, so that a run takes some tens of milliseconds, nearly all of it in the network."""
    def scaled(size: int, power: float = 1) -> int:
        return round(size * float((mbit / 200) ** power))

    def case(kernel: str, ranks: int, **keys: Any) -> dict[str, Any]:
        return {"kernel": kernel, "keys": keys, "ranks": ranks}

    layouts = {"algorithm": ["col-a", "col-abc", "inner-abc", "summa"], "overlap": "off"}
    mesh = {"short_range": "p3m", "leaf": 32, "interlace": "off", "force_error": 0.1}
    return [
        case("spmm", 12, rows=scaled(5200), density=0.0012 * 200 / mbit, cols=40, **layouts),
        case("spmm", 9, rows=scaled(1800), density=0.012 * 200 / mbit, cols=150, **layouts),
        case("gram", 12, samples=scaled(900), features=84, overlap="off"),
        case("gram", 10, samples=scaled(420, 0.5), features=scaled(230, 0.5)),
        case("nbody", 12, n=scaled(26000), box=scaled(44, 1 / 3), cutoff=1.1, potential="lj", overlap="off", c=[1, 2]),
        case("nbody", 12, n=scaled(14000), dims=2, box=scaled(160, 0.5), cutoff=2.2, potential="lj", overlap="off"),
        case("treepm", 12, n=scaled(6000), grid=scaled(40, 1 / 3), **mesh),
        case("treepm", 8, n=scaled(2500), grid=scaled(28, 1 / 3), steps=1, softening=0.02, **mesh)]


def measure(testbed: Testbed, mbit: int, folder: Path, catune: str) -> None:
    """Leaves what it finds in JSON files, and passes over those that are there."""
    def run(name: str, arguments: str) -> float:
        if (folder / name).exists():
            return 0
        script = f"cp $TESTBED/racks .; {shlex.quote(catune)} {arguments} --json 2>>log"
        command = [str(ROOT / "experiments/testbed/testbed"), "--hosts", "12", "--mbit", str(mbit),
                   *testbed.options.split(), "--", "bash", "-c", script]
        start = time.monotonic()
        (folder / name).write_bytes(subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE).stdout)
        return time.monotonic() - start

    folder.mkdir(parents=True, exist_ok=True)
    if seconds := run("calibration.json", f"calibrate --quick {ON}"):
        (folder / "seconds").write_text(str(seconds))
    group = {"group": testbed.name, "on": "/run/testbed/launcher.yaml", "machine": "machine.yaml",
             "problems": problems(mbit)}
    (folder / "grid.yaml").write_text(json.dumps({"format": 1, "repetitions": 3, "groups": [group]}, indent=1))
    run("validation.json", "validate grid.yaml --db validation.db -o validation.png")
    if "--scatter" in testbed.options:
        run("ring.json", f"tune spmm rows={100 * mbit} density={0.2 / mbit} cols=12 algorithm=col-a c=1 overlap=off "
                         f"teams=adjacent,grouped --ranks 12 --exhaustive --repetitions 5 --db ring.db {ON}")


def weighted_quantile(cases: list[list[float]], share: float) -> float:
    """Each case weighs the same."""
    reached = 0.0
    for value, weight in sorted((value, 1 / len(values)) for values in cases for value in values):
        reached += weight
        if reached >= share * len(cases) - 1e-9:
            break
    return value


def score(name: str, cases: list[dict[str, Any]]) -> str:
    errors, held, noises = [], [], []
    for case in cases:
        runs = [each for each in case["candidates"] if each.get("measured")]
        times = [(each["predicted"], each["measured"]["seconds"]["total"]) for each in runs]
        errors.append([abs(said["seconds"]["total"] / ran - 1) for said, ran in times])
        held.append(statistics.mean(said["interval"][0] <= ran <= said["interval"][1] for said, ran in times))
        noises.append([abs(each["fresh_seconds"] / each["measured"]["seconds"]["total"] - 1)
                       for each in runs if each.get("fresh_seconds")])
    noise = weighted_quantile(noises, 0.9)

    def regrets(chooser: str, pick: str) -> list[float]:
        return [case["picks"][chooser][pick]["regret"] for case in cases]

    def within_noise(chooser: str) -> float:
        return statistics.mean(regret <= noise for regret in regrets(chooser, "with_trials"))

    untried = regrets("calibrated", "without_trials")
    return (f"| {name} | {len(cases)} | {weighted_quantile(noises, 0.5):.1%}, {noise:.0%} "
            f"| {weighted_quantile(errors, 0.5):.1%}, {weighted_quantile(errors, 0.9):.0%} "
            f"| {statistics.mean(held):.0%} | {statistics.mean(untried):.1%}, {max(untried):.0%} "
            f"| {within_noise('calibrated'):.0%} | {within_noise('exhaustive'):.0%} |")


def findings(testbed: Testbed, folder: Path) -> str:
    network = json.loads((folder / "calibration.json").read_text())["network"]
    racks = sorted(sorted(line.split()) for line in (folder / "racks").read_text().splitlines())
    named = (sorted(sorted(group) for group in network["groups"]) == racks
             and network["slow_hosts"] == testbed.slow_hosts)
    text = (f"{testbed.name}: calibrated in {float((folder / 'seconds').read_text()):.0f} s; racks and slow hosts "
            + ("named exactly" if named else f"WRONG: {network['groups']}, {network['slow_hosts']}"))
    if (folder / "ring.json").exists():
        seconds = {each["config"].get("teams"): each["measured"]["seconds"]["total"]
                   for each in json.loads((folder / "ring.json").read_text())["cases"][0]["candidates"]}
        text += f"; a grouped ring is {seconds[None] / seconds['grouped']:.2f} times as fast"
    return text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--mbit", type=int, default=200, help="of each host's link; uplinks get half as much again")
    parser.add_argument("--only", help="names of testbeds, with commas between")
    parser.add_argument("--catune", default=str(ROOT / "build/bin/catune"))
    options = parser.parse_args()
    known = {each.name: each for each in testbeds(options.mbit)}
    names = options.only.split(",") if options.only else list(known)
    if unknown := set(names) - set(known):
        parser.error(f"unknown testbed {min(unknown)}; choose from: {', '.join(known)}")

    cases = {}
    for name in names:
        folder = options.folder.resolve() / name
        measure(known[name], options.mbit, folder, options.catune)
        print(findings(known[name], folder), flush=True)
        cases[name] = json.loads((folder / "validation.json").read_text())["cases"]
    print("\n| testbed | cases | noise: median, 90th | error: median, 90th | intervals | regret: mean, worst "
          "| within the noise, five trials | the same, exhaustive |\n|---|--:|--:|--:|--:|--:|--:|--:|")
    for name in names:
        print(score(name, cases[name]))
    print(score("all", [case for name in names for case in cases[name]]))


if __name__ == "__main__":
    main()
