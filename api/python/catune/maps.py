"""Regime maps."""
import base64
import csv
import html
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ._command_line import StrPath, call, word_of
from .errors import UsageError
from .results import Row, Tabular, Value

Axis = str | tuple[str, float, float]


def axis_word(axis: Axis) -> str:
    if isinstance(axis, str):
        return axis
    if len(axis) != 3:
        raise UsageError(f"an axis is (key, least, most), not {axis!r}")
    return f"{axis[0]}={word_of(axis[1])}:{word_of(axis[2])}"


def cell_value(text: str) -> Value | None:
    for number in (int, float):
        try:
            value: Value = number(text)
            return value
        except ValueError:
            continue
    return text or None


class Map(Tabular):
    """Its rows are the cells with their exact winners. In a notebook it is a picture, which merges ties."""

    TEXT_COLUMNS = ("algorithm", "config", "source")

    def __init__(self, workload: StrPath, x: Axis, y: Axis, keywords: Mapping[str, Any]) -> None:
        self._workload = workload
        self._folder = Path.cwd()
        self._axes = axis_word(x), axis_word(y)
        self._keywords = dict(keywords)
        self._cells = [{name: text if name in self.TEXT_COLUMNS else cell_value(text) for name, text in row.items()}
                       for row in csv.DictReader(self._written(".csv").splitlines(keepends=True))]

    def save(self, path: StrPath) -> None:
        """As .svg, .png, .pdf or .csv. It is priced again, from the files as they are now."""
        if Path.cwd() != self._folder:
            raise UsageError(f"this map reads its files and its profile in {self._folder}; go back there")
        call("map", self._keywords, workload=self._workload, x=self._axes[0], y=self._axes[1], output=path)

    def _written(self, suffix: str) -> str:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "map" + suffix)
            self.save(path)
            return path.read_text(encoding="utf-8")

    def rows(self) -> list[Row]:
        return [dict(cell) for cell in self._cells]

    def _title(self) -> str:
        return f"the map of {self._workload}"

    def _repr_html_(self) -> str:
        if not shutil.which("gnuplot"):
            return super()._repr_html_()
        picture = base64.b64encode(self._written(".svg").encode()).decode()
        return f'<img alt="{html.escape(self._title())}" src="data:image/svg+xml;base64,{picture}">'
