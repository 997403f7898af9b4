"""Finds the names that would change their meaning in a unity build.

Files that are compiled together share their unnamed namespaces. A constant that is private to one file then silently
hides the header's constant that a later file means, and a private function joins a later file's overloads.
The sources are formatted, so a declaration at namespace scope starts in the first column.
"""
import re
from functools import cache
from pathlib import Path
from typing import Callable, Iterable, Iterator

NOT_CODE = re.compile(r'R"(\w*)\(.*?\)\1"|"(?:\\.|[^"\\\n])*"|\'(?:\\.|[^\'\\\n])\'|//[^\n]*', re.DOTALL)
NAMESPACE = re.compile(r"^namespace ([\w:]+) \{", re.MULTILINE)
TYPE = re.compile(r"^(?:struct|class|enum class|enum|using) (\w+)\b(?!::| namespace)", re.MULTILINE)
FUNCTION_OR_VARIABLE = re.compile(r"^(?!namespace|struct|class|enum|using|template|static_assert|#)"
                                  r"[\w\[][^\n=;{]*?[ *&](\w+)(?:[({;\[]| =)", re.MULTILINE)
ENUMERATORS = re.compile(r"^enum (?!class)[^{;]*\{([^}]*)\}", re.MULTILINE)


def declared_in(code: str) -> set[str]:
    names = {*TYPE.findall(code), *FUNCTION_OR_VARIABLE.findall(code)} - {"namespace", "operator"}
    return names.union(*(re.findall(r"(?:^|,)\s*(\w+)", each) for each in ENUMERATORS.findall(code)))


@cache
def code_of(path: Path) -> str:
    return NOT_CODE.sub("", path.read_text())


@cache
def all_names(path: Path) -> set[str]:
    return declared_in(code_of(path))


def private_names(path: Path) -> set[str]:
    parts = re.findall(r"^namespace \{$(.*?)^\}  // namespace$", path.read_text(), re.MULTILINE | re.DOTALL)
    return declared_in(NOT_CODE.sub("", "\n".join(parts)))


def clashes(sources: Iterable[Path], with_headers: Callable[[Path], set[Path]]) -> Iterator[str]:
    """Among a target's files, in the order of its list. `with_headers` gives a file and all that it includes."""
    earlier: list[tuple[Path, str, set[str]]] = []
    for source in sources:
        code = code_of(source)
        scope = "".join(f"{name}::" for name in NAMESPACE.findall(code)[:1])
        meant = set().union(*map(all_names, with_headers(source))) & set(re.findall(r"(?<![\w.:])(?<!->)\w+", code))
        for other, other_scope, names in earlier:
            if scope.startswith(other_scope):
                yield from (f"{other} has a private '{name}', and {source} means another; rename one"
                            for name in sorted(names & meant))
        earlier.append((source, scope, private_names(source)))
