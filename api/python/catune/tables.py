"""Tables of the best configurations, and look-ups in them."""
import json
import os
from pathlib import Path
from typing import Any

from . import _core
from ._command_line import StrPath, call
from .errors import own_errors
from .results import Record, Row, Tabular, Value, with_keys


class Choice(Record):
    """The answer of a look-up. `match` is exact, nearest or model."""

    @property
    def config(self) -> dict[str, Value]:
        return dict(self["config"])


class Table(Tabular, os.PathLike[str]):
    """A .yaml or .json file from catune table."""

    def __init__(self, path: StrPath) -> None:
        self.path = Path(path).absolute()
        with own_errors():
            self.entries = [Record(each) for each in json.loads(_core.table_as_json(os.fsencode(path)))["entries"]]

    def __fspath__(self) -> str:
        return str(self.path)

    def lookup(self, workload: StrPath, /, *, ranks: int, **keywords: Any) -> Choice:
        """As catune best: the problem's own entry, or else the nearest that is valid, or else the model's choice."""
        return Choice(call("best", keywords, first=[self.path], workload=workload, ranks=ranks, json=True).parsed())

    def rows(self) -> list[Row]:
        return [with_keys({name: entry[name] for name in ("kernel", "machine", "ranks", "threads")},
                          entry["problem"] | entry["config"], {name: entry.get(name) for name in ("seconds", "source")})
                for entry in self.entries]

    def _title(self) -> str:
        return self.path.name
