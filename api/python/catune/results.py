"""What the commands answer. Each field of their JSON is an attribute; see docs/reference/json.md."""
import html
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from .errors import UsageError

Value = int | float | str
Row = dict[str, Any]


def nested(value: Any) -> Any:
    if isinstance(value, dict):
        return Record(value)
    return [nested(each) for each in value] if isinstance(value, list) else value


class Record(Mapping[str, Any]):
    """A JSON object, by attribute or by key."""

    def __init__(self, fields: Mapping[str, Any]) -> None:
        self._fields = dict(fields)

    def __getitem__(self, name: str) -> Any:
        return self._fields[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._fields:
            raise AttributeError(f"no field {name!r}; there are: {', '.join(self.__dict__.get('_fields', ()))}")
        return nested(self._fields[name])

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._fields})

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._fields!r})"


def cell_text(value: object) -> str:
    return "" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)


class Tabular:
    """Prints as a table, shows as one in a notebook, and converts to pandas."""

    MOST_SHOWN = 12

    def rows(self) -> list[Row]:
        raise NotImplementedError

    def _title(self) -> str:
        raise NotImplementedError

    def to_pandas(self) -> Any:
        """A DataFrame of rows()."""
        import pandas  # type: ignore[import]
        return pandas.DataFrame(self.rows())

    def _shown(self) -> tuple[str, list[list[str]]]:
        rows = self.rows()
        shown = rows[:self.MOST_SHOWN]
        names = list(dict.fromkeys(name for row in shown for name in row if row[name] is not None))
        more = f" (the first {len(shown)} of {len(rows)} rows)" if len(shown) < len(rows) else ""
        return self._title() + more, [names, *([cell_text(row.get(name)) for name in names] for row in shown)]

    def __repr__(self) -> str:
        title, lines = self._shown()
        widths = [max(len(cell) for cell in column) for column in zip(*lines)]
        aligned = ("  ".join(cell.rjust(width) for cell, width in zip(line, widths)) for line in lines)
        return "\n".join([title, *aligned])

    def _repr_html_(self) -> str:
        title, lines = self._shown()
        body = "".join("<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in line) + "</tr>"
                       for line, tag in zip(lines, ["th", *["td"] * len(lines)]))
        return f"<table><caption>{html.escape(title)}</caption>{body}</table>"


def with_keys(before: Row, keys: Mapping[str, Value], after: Row) -> Row:
    """A key with the name of another column becomes key.NAME."""
    return before | {f"key.{name}" if name in before | after else name: value for name, value in keys.items()} | after


class Candidate(Record):
    """One configuration, with its prediction, and its run if it has had one."""

    @property
    def config(self) -> dict[str, Value]:
        return dict(self["config"])

    @property
    def seconds(self) -> float:
        """Of its run, or else predicted; `source` says which."""
        return float((self.get("measured") or self["predicted"])["seconds"]["total"])

    @property
    def source(self) -> str:
        return str(self["measured"]["source"]) if self.get("measured") else "predicted"

    def _figures(self) -> Row:
        outcome = self.get("measured") or self["predicted"]
        return {"source": self.source, **outcome["seconds"], **outcome["counts"],
                "predicted_total": self["predicted"]["seconds"]["total"] if self.get("measured") else None,
                "failure": self.get("failure")}


class Case(Record):
    """One problem on one number of ranks."""

    @property
    def ranks(self) -> int:
        return int(self["ranks"])

    @property
    def best(self) -> Candidate:
        return Candidate(self["best"])

    @property
    def candidates(self) -> list[Candidate]:
        """Those that ran come first, and the fastest first."""
        return [Candidate(each) for each in self["candidates"]]


class Answer(Tabular, Record):
    """Of predict, run and tune. `notes` has what the command wrote to standard error."""

    def __init__(self, fields: Mapping[str, Any], notes: Sequence[str] = ()) -> None:
        super().__init__(fields)
        self.notes = list(notes)

    @property
    def cases(self) -> list[Case]:
        """None after dry_run or detach."""
        return [Case(each) for each in self.get("cases", [])]

    @property
    def best(self) -> Candidate:
        """Of the only case, or of the one that the objective or the split of the cores has chosen."""
        cases = self.cases
        if "objective" in self:
            return cases[int(self["objective"]["case"])].best
        if len(self.get("best_splits", [])) == 1:
            return cases[int(self["best_splits"][0]["case"])].best
        if len(cases) != 1:
            raise UsageError(f"there are {len(cases)} cases; take the best of one of .cases, or give objective=")
        return cases[0].best

    def rows(self) -> list[Row]:
        """One for each configuration of each case. Times are in seconds."""
        if "cases" not in self:
            return list(self.get("steps") or [self["job"]])
        return [with_keys({"ranks": case.ranks, "threads": case["threads"]}, each.config, each._figures())
                for case in self.cases for each in case.candidates]

    def _title(self) -> str:
        if not self.cases:
            return "a dry run" if "steps" in self else "a batch job"
        case = self.cases[0]
        problem = "".join(f" {name}={value}" for name, value in case["problem"].items())
        return f"{self['kernel']}{problem} on {case['machine']}, in seconds"


class RunProfile(Answer):
    """Of profile. Its rows are the program's calls of MPI."""

    @property
    def profile(self) -> Record:
        return Record(self["cases"][0]["profile"])

    def rows(self) -> list[Row]:
        return list(self.profile["calls"]) if self.cases else super().rows()

    def _title(self) -> str:
        if not self.cases:
            return super()._title()
        return f"{self.cases[0].ranks} ranks took {self.best.seconds:.4g} s, {self.best.source}"


def flattened(fields: Mapping[str, Any], prefix: str = "") -> Iterator[Row]:
    for name, value in fields.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{name}.")
        elif value is not None and name != "format" and not (isinstance(value, list) and name != "groups"):
            yield {"field": prefix + name, "value": value}


class Calibration(Tabular, Record, os.PathLike[str]):
    """A machine's profile. It can be given as machine=."""

    MOST_SHOWN = 40

    def __init__(self, fields: Mapping[str, Any], path: Path, notes: Sequence[str] = ()) -> None:
        super().__init__(fields)
        self.path = path
        self.log = list(notes)

    def __fspath__(self) -> str:
        return str(self.path)

    def rows(self) -> list[Row]:
        return list(flattened(self))

    def _title(self) -> str:
        return f"the profile in {self.path}"
