"""Turns keywords into a command line, and runs it.

A command that only computes runs in this process. One that starts ranks runs in the program catune, which handles
signals, watches over its launchers and may be started again inside a batch job.
"""
import difflib
import hashlib
import json
import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import _core
from .errors import Error, UsageError, own_errors

PREFIX = Path(_core.__file__).parent.joinpath(_core.to_prefix).resolve()
PROGRAM = PREFIX / "bin/catune"
FATAL = "catune: "
USAGE_STATUS = 2

StrPath = str | os.PathLike[str]

_core.set_installation(os.fsencode(PREFIX))


@dataclass(frozen=True)
class Reply:
    output: str
    notes: list[str]

    def parsed(self) -> dict[str, Any]:
        fields: dict[str, Any] = json.loads(self.output)
        return fields


def word_of(value: object) -> str:
    """As a user would type it. A list, such as c=[2, 4], is joined by commas."""
    if isinstance(value, (str, bytes, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    if isinstance(value, Iterable) and getattr(value, "ndim", 1) > 0:
        items = list(value)
        if not items or any(isinstance(each, (list, tuple)) for each in items):
            raise UsageError(f"{items!r:.40} is no list of values; a matrix is a NumPy array or a SciPy matrix")
        return ",".join(word_of(each) for each in items)
    return str(value)


def is_matrix(value: object) -> bool:
    return hasattr(value, "tocsr") or getattr(value, "ndim", 0) == 2


def store_matrix(key: str, matrix: Any, folder: Path) -> Path:
    """catune knows an input by its contents, and so does the file's name."""
    import numpy

    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as unfinished:
        path = Path(unfinished, "matrix.npz" if hasattr(matrix, "tocsr") else "matrix.npy")
        if hasattr(matrix, "tocsr"):
            import scipy.sparse  # type: ignore[import]
            scipy.sparse.save_npz(path, scipy.sparse.csr_matrix(matrix), compressed=False)
        else:
            numpy.save(path, numpy.asarray(matrix), allow_pickle=False)
        digest = hashlib.sha256()
        with path.open("rb") as file:
            while chunk := file.read(1 << 20):
                digest.update(chunk)
        return path.replace(folder / f"{key}-{digest.hexdigest()[:12]}{path.suffix}")


def option_words(name: str, kind: str, value: Any) -> list[str]:
    if kind == "flag":
        return [name] if value else []
    is_repeated = kind == "list" and isinstance(value, (list, tuple))
    words = [word_of(each) for each in (value if is_repeated else [value])]
    return [f"{name}={word}" for word in words if word]


def workload_keys(workload: StrPath, database: StrPath) -> list[str]:
    with own_errors():
        return _core.keys_of(os.fsencode(workload), os.fsencode(database))


def call(command: str, keywords: Mapping[str, Any], *, workload: StrPath | None = None, first: Sequence[StrPath] = (),
         program: Sequence[StrPath] = (), **options: Any) -> Reply:
    """`first` precede the workload. `options` are options, whatever keys the workload has."""
    launches, kinds = _core.describe(command)
    given = dict(keywords)
    shows_progress = bool(given.pop("progress", False)) if launches else False
    if clash := next((name for name in (*given, *given.get("options", {})) if name in ("json", "format")), None):
        raise UsageError(f"{clash} is chosen by the package; a key of that name goes in keys={{...}}")
    options |= given.pop("options", {})
    database = Path(options.get("db") or given.get("db") or "catune.db")
    known = workload_keys(workload, database) if workload is not None else []
    keys = dict(given.pop("keys", {}))
    for name, value in given.items():
        # A misspelt name goes where its correction is, so that the error suggests that.
        nearest = difflib.get_close_matches(name, [*known, *(each[2:].replace("-", "_") for each in kinds)], 1)
        is_option = workload is None or (nearest != [] and nearest[0] not in known)
        (options if is_option else keys)[name] = value

    with tempfile.TemporaryDirectory() as scratch:
        # Stored trials name their inputs, so those of a run are kept beside the database.
        inputs = database.with_name(database.name + ".inputs") if launches else Path(scratch)
        words = [command, *(os.fspath(each) for each in (*first, workload) if each is not None)]
        for name, value in keys.items():
            if value is not None:
                words.append(f"{name}={word_of(store_matrix(name, value, inputs) if is_matrix(value) else value)}")
        for name, value in options.items():
            option = "--" + name.replace("_", "-")
            if value is not None:
                words += option_words(option, kinds.get(option, "value"), value)
        if program:
            words += ["--", *(word_of(each) for each in program)]
        if any("\0" in word for word in words):
            raise UsageError("a value holds a null character")
        return finish(*(run_apart(words, shows_progress) if launches else run_here(words)))


def run_here(words: list[str]) -> tuple[int, bytes, list[str]]:
    status, output, notes = _core.run([os.fsencode(word) for word in words])
    return status, output, notes.decode(errors="replace").splitlines()


def run_apart(words: list[str], shows_progress: bool) -> tuple[int, bytes, list[str]]:
    notes = []
    # os.environ lacks what MPI_Init has set, which would mislead a launcher.
    with tempfile.TemporaryFile() as output, subprocess.Popen(
            [PROGRAM, *words], stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.PIPE,
            env=os.environ) as child:
        try:
            for line in child.stderr or ():
                notes.append(line.decode(errors="replace").rstrip("\n"))
                if shows_progress and not notes[-1].startswith(FATAL):
                    print(notes[-1], file=sys.stderr, flush=True)
        except BaseException:
            # catune ends its ranks and keeps the finished trials.
            child.terminate()
            child.communicate()
            raise
        status = child.wait()
        output.seek(0)
        return status, output.read(), notes


def finish(status: int, output: bytes, notes: list[str]) -> Reply:
    if status != 0:
        causes = [note.removeprefix(FATAL) for note in notes if note.startswith(FATAL)]
        raise (UsageError if status == USAGE_STATUS else Error)(
            causes[-1] if causes else f"catune ended with status {status}")
    for note in notes:
        if note.startswith("warning: "):
            warnings.warn(note.removeprefix("warning: "), stacklevel=4)
    return Reply(output.decode(errors="replace"), notes)
