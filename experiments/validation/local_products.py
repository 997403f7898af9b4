#!/usr/bin/env python3
"""The error of the predicted time of a sparse product on one rank, for real matrices, for docs/accuracy.md.

    experiments/validation/local_products.py machine.yaml MATRIX...

The profile must be a calibration of this computer, which times only generated matrices. Run nothing else meanwhile.
"""
import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

CATUNE = Path(__file__).resolve().parents[2] / "build/bin/catune"
WIDTHS = (1, 4, 16, 256)


def error_of(machine: str, matrix: str, cols: int, database: Path) -> float:
    words = ["run", "spmm", f"matrix={matrix}", f"cols={cols}", "algorithm=col-a", "order=none", "--ranks", "1",
             "--machine", machine, "--db", str(database), "--json"]
    best = json.loads(subprocess.run([str(CATUNE), *words], check=True, capture_output=True).stdout)["cases"][0]["best"]
    return float(best["predicted"]["seconds"]["compute"] / best["measured"]["seconds"]["compute"] - 1)


def main() -> None:
    machine, *matrices = sys.argv[1:]
    errors = []
    print("Matrix", *WIDTHS, sep=" | ")
    with tempfile.TemporaryDirectory() as folder:
        for matrix in matrices:
            own = [error_of(machine, matrix, cols, Path(folder, "runs.db")) for cols in WIDTHS]
            print(Path(matrix).stem, *(f"{each:+.0%}" for each in own), sep=" | ", flush=True)
            errors += [abs(each) for each in own]
    print(f"median {statistics.median(errors):.1%}, 90th percentile {statistics.quantiles(errors, n=10)[-1]:.0%}")


if __name__ == "__main__":
    main()
