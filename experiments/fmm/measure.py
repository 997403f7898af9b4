#!/usr/bin/env python3
"""The measurements of fmm that the manual reports, each made through the command line.

    experiments/fmm/measure.py accuracy NBABEL_16K    the largest error over 10^-digits, by set and potential
    experiments/fmm/measure.py replay                 predicted against measured time, on 1 and 2 threads
    experiments/fmm/measure.py growth                 time and memory at ten times the particles
    experiments/fmm/measure.py race FOLDER            against exafmm-t's fmm_laplace and fmm_modified_helmholtz
"""
import json
import re
import statistics
import sys
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from study import CATUNE, output_of, run_named

LAWS = {"Laplace": "potential=coulomb", "Yukawa": "potential=yukawa screening=1"}
BOTH = "n=200000 targets=200000"
Candidate = dict[str, Any]


def best(command: str, keys: str, *more: str) -> Candidate:
    answer = json.loads(output_of(CATUNE, command, "fmm", *keys.split(), *more, "--ranks", "1", "--json"))
    return answer["cases"][0]["best"]


def as_keys(candidate: Candidate) -> str:
    return " ".join(f"{key}={value}" for key, value in candidate["config"].items())


def seconds(candidate: Candidate) -> float:
    return candidate["measured"]["seconds"]["total"]


def calibrate(threads: int) -> str:
    output_of(CATUNE, "calibrate", "--ranks", "1", "--threads", str(threads), "-o", f"{threads}.yaml")
    return f"--threads {threads} --machine {threads}.yaml"


def accuracy(nbabel: Path) -> None:
    sets = {name: ["n=16384", f"distribution={name}"] for name in ["uniform", "plummer", "sphere", "nested"]}
    sets["NBabel"] = [f"particles={nbabel}", "columns=id,mass,x,y,z,vx,vy,vz"]
    laws = ["potential=gravity", "potential=coulomb"] + [f"potential=yukawa screening={k}" for k in [0.01, 1, 10]]
    print("set, potential, and at 3, 6 and 9 digits the larger of the two errors over 10^-digits")
    for name, keys in sets.items():
        for law in laws:
            runs = {digits: best("run", f"{law} digits={digits} leaf=32 --verify --repetitions 1", *keys) for digits in [3, 6, 9]}
            print(f"{name:8} {law:32}", *(f"{run['result']['error'] * 10**digits:5.2f}" for digits, run in runs.items()), flush=True)


def replay() -> None:
    """A shared machine's speed drifts, so each of three rounds calibrates anew, and the medians count."""
    problems = [f"{BOTH} {keys}" for keys in ["digits=3", "digits=6", "digits=6 potential=yukawa", "digits=3 distribution=plummer",
                                              "digits=6 distribution=nested", "digits=9 distribution=sphere"]]
    problems.append("n=30000 digits=6 leaf=128 grain=512 schedule=barrier")
    runs: dict[tuple[str, int], list[Candidate]] = {(keys, threads): [] for keys in problems for threads in [1, 2]}
    for _ in range(3):
        places = {threads: calibrate(threads) for threads in [1, 2]}
        for keys, threads in runs:
            runs[keys, threads].append(best("run", f"{keys} {places[threads]} --repetitions 3"))
    print("problem; predicted over measured time on 1 and 2 threads; efficiency on 2; time on 1")
    for keys in problems:
        ratios = [statistics.median(run["predicted"]["seconds"]["total"] / seconds(run) for run in runs[keys, threads]) for threads in [1, 2]]
        one, two = (statistics.median(map(seconds, runs[keys, threads])) for threads in [1, 2])
        print(f"{keys:58} {ratios[0]:.2f} {ratios[1]:.2f} {one / two / 2:4.0%}  {one:.3f} s")


def growth() -> None:
    place = calibrate(1)
    for digits in [3, 6]:
        small, large = (best("run", f"n={n} targets={n} digits={digits} {place} --repetitions 3") for n in [200000, 2000000])
        held = [run["measured"]["counts"]["memory_bytes"] for run in (small, large)]
        resident = [run["measured"]["peak_resident_bytes"] for run in (small, large)]
        print(f"{digits} digits: {seconds(small):.3f} s to {seconds(large):.3f} s, {seconds(large) / seconds(small):.1f}x; "
              f"memory held {held[1] / held[0]:.1f}x, resident {resident[1] / resident[0]:.1f}x, to {resident[1] / 1e6:.0f} MB")


def run_peer(program: Path, order: int, leaf: int) -> tuple[float, float, float]:
    """Its time without that of its operators, and its errors of potential and gradient."""
    text = output_of(program, "-n", "200000", "-P", str(order), "-c", str(leaf), "-T", "1", "-k", "1")
    figures = {name: float(value) for name, value in re.findall(r"^(\w[\w ]*?) *: ([-+.\de]+)$", text, re.MULTILINE)}
    return figures["Total"] - figures["Precomputation"], figures["Potential Error L2"], figures["Gradient Error L2"]


def race(folder: Path) -> None:
    place = calibrate(1)
    for law, program in [("Laplace", "fmm_laplace"), ("Yukawa", "fmm_modified_helmholtz")]:
        for digits, peer_order in [(3, 4), (6, 7)]:
            peer_leaf = min([64, 128, 512], key=lambda leaf: run_peer(folder / program, peer_order, leaf)[0])
            _, *allowed = run_peer(folder / program, peer_order, peer_leaf)
            # The least order at which both of our errors are within the peer's.
            for order in range(peer_order, 13):
                keys = f"{BOTH} {LAWS[law]} digits={digits} order={order} {place}"
                keys += " " + as_keys(best("predict", keys)).replace(f"order={order}", "")
                result = best("run", keys, "--verify", "--repetitions", "1")["result"]
                errors = [result["potential_error"], result["force_error"]]
                if all(ours <= theirs for ours, theirs in zip(errors, allowed)):
                    break
            pairs = [(run_peer(folder / program, peer_order, peer_leaf)[0], seconds(best("run", keys, "--repetitions", "1")))
                     for _ in range(3)]
            theirs, ours = (statistics.median(times) for times in zip(*pairs))
            print(f"{law}, {digits} digits: {theirs / ours:.2f}x. Peer {theirs:.3f} s, errors {allowed[0]:.1e} {allowed[1]:.1e}, "
                  f"leaf {peer_leaf}; ours {ours:.3f} s, errors {errors[0]:.1e} {errors[1]:.1e}, order {order}", flush=True)


if __name__ == "__main__":
    run_named([accuracy, replay, growth, race], __doc__)
