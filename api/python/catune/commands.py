"""catune's commands.

A workload is a kernel's name, or the path of a plan, a program file or a recording. Each keyword is one of its keys,
or else an option: c=[2, 4] is c=2,4, and ranks_per_node=8 is --ranks-per-node 8. A key that names a file also takes a
SciPy matrix or a NumPy array. Where a key and an option have one name, keys={...} and options={...} tell them apart.
Commands that start ranks take progress=True.
"""
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ._command_line import StrPath, call
from .errors import UsageError
from .maps import Axis, Map
from .results import Answer, Calibration, RunProfile
from .tables import Table

Ranks = int | str | Iterable[int]


def answer_of(command: str, workload: StrPath, keywords: dict[str, Any], **options: Any) -> Answer:
    reply = call(command, keywords, workload=workload, json=True, **options)
    return Answer(reply.parsed(), reply.notes)


def predict(workload: StrPath, /, *, ranks: Ranks | None = None, machine: StrPath | None = None,
            **keywords: Any) -> Answer:
    """Ranks the configurations by the model, and runs nothing."""
    return answer_of("predict", workload, keywords, ranks=ranks, machine=machine)


def explain(workload: StrPath, /, *, ranks: int | None = None, machine: StrPath | None = None, **keywords: Any) -> str:
    """The winner's plan and costs, and why it wins."""
    return call("explain", keywords, workload=workload, ranks=ranks, machine=machine).output


def run(workload: StrPath, /, *, ranks: Ranks | None = None, machine: StrPath | None = None, **keywords: Any) -> Answer:
    """Runs the predicted best configuration."""
    return answer_of("run", workload, keywords, ranks=ranks, machine=machine)


def tune(workload: StrPath, /, *, ranks: Ranks | None = None, machine: StrPath | None = None,
         **keywords: Any) -> Answer:
    """Runs the most promising configurations, and stores the trials."""
    return answer_of("tune", workload, keywords, ranks=ranks, machine=machine)


def calibrate(output: StrPath = "machine.yaml", **options: Any) -> Calibration:
    """Probes a machine and writes its profile."""
    reply = call("calibrate", options, output=output, json=True)
    return Calibration(reply.parsed(), Path(output).absolute(), reply.notes)


def profile(program: Sequence[StrPath], /, *, ranks: int, **options: Any) -> RunProfile:
    """Runs an MPI program, given as a list of words, under the recorder."""
    if isinstance(program, str):
        raise UsageError("a program is a list of words, such as ['./solver', '--size', '100']; no shell reads it")
    reply = call("profile", options, program=program, ranks=ranks, json=True)
    return RunProfile(reply.parsed(), reply.notes)


def map(workload: StrPath, /, *, x: Axis, y: Axis, **keywords: Any) -> Map:
    """The winner over a plane. An axis is ("n", 256, 1e6) or "n=256:1e6"."""
    return Map(workload, x, y, keywords)


def table(output: StrPath = "best.yaml", workload: StrPath | None = None, **keywords: Any) -> Table:
    """Writes the best stored trials, or a workload's predictions, to a .yaml or .json file."""
    if Path(output).suffix.lower() not in (".yaml", ".yml", ".json"):
        raise UsageError(f"{output} must end in .yaml or .json; to_pandas() leads to other forms")
    call("table", keywords, workload=workload, output=output)
    return Table(output)
