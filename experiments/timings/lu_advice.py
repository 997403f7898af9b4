#!/usr/bin/env python3
"""Scores the advice of examples/algorithms/lu.yaml on c against COnfLUX's runs on Piz Daint, for docs/accuracy.md.

    experiments/timings/lu_advice.py DATA/timings/factor_daint.csv [--machine edison]

A case is a size and a number of ranks that ran with several c. The plan is priced at the block sizes that ran, and
never sees a time. Each c is then judged by the median time of its best block size.
"""
import argparse
import json
import statistics
import subprocess
from pathlib import Path

from published import grouped, rows_of

ROOT = Path(__file__).resolve().parents[2]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("timings", type=Path)
    parser.add_argument("--machine", default="edison")
    parser.add_argument("--catune", default=str(ROOT / "build/bin/catune"))
    options = parser.parse_args()
    runs = [row for row in rows_of(options.timings) if (row["operation"], row["library"]) == ("lu", "conflux")]
    regrets: dict[str, list[float]] = {"the plan": [], "the smallest c": [], "the largest c": []}
    print("Ranks | n | Measured seconds by c | Predicted | Advice | Regret\n--:|--:|---|---|--:|--:")
    for (ranks, n), rows in grouped(runs, ["ranks", "n"]).items():
        measured: dict[int, float] = {}
        predicted: dict[int, float] = {}
        if len({row["c"] for row in rows}) < 2:
            continue
        for (c,), own in grouped(rows, ["c"]).items():
            blocks = grouped(own, ["block"])
            measured[int(c)] = min(statistics.median(float(row["seconds"]) for row in each) for each in blocks.values())
            words = [options.catune, "predict", str(ROOT / "examples/algorithms/lu.yaml"), f"n={n}", f"c={c}",
                     "b=" + ",".join(b for b, in blocks), "--ranks", ranks, "--machine", options.machine, "--json"]
            answer = json.loads(subprocess.run(words, check=True, stdout=subprocess.PIPE).stdout)
            predicted[int(c)] = answer["cases"][0]["best"]["predicted"]["seconds"]["total"]
        advice = min(predicted, key=predicted.__getitem__)
        for choices, pick in zip(regrets.values(), (advice, min(measured), max(measured))):
            choices.append(measured[pick] / min(measured.values()) - 1)
        times = [", ".join(f"{c}: {each[c]:.3g}" for c in sorted(each)) for each in (measured, predicted)]
        print(ranks, n, *times, advice, f"{regrets['the plan'][-1]:.0%}", sep=" | ")
    for name, values in regrets.items():
        print(f"{name}: best in {values.count(0)} of {len(values)} cases; "
              f"mean regret {statistics.mean(values):.1%}, worst {max(values):.0%}")


if __name__ == "__main__":
    main()
