#!/usr/bin/env python3
"""Checks the manual's links and anchors, that the README leads to every page, and the manual's length."""
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
WORD_LIMIT = 32_000


def prose(page: Path) -> str:
    """The page without its fenced code."""
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def anchors(page: Path) -> set[str]:
    """The anchors that GitHub gives the page's headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page: Path) -> Iterator[tuple[str, Path, str]]:
    """Each relative link as it is written, with its file and its anchor."""
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        yield link, (page.parent / path).resolve() if path else page, anchor


def faults(root: Path) -> Iterator[str]:
    reached = [root / "README.md"]
    for page in reached:
        for link, target, anchor in links(page):
            if not target.exists() or (anchor and anchor not in anchors(target)):
                yield f"{page.relative_to(root)}: broken link {link}"
            elif target.suffix == ".md" and target not in reached:
                reached.append(target)
    manual = [*root.glob("README.md"), *root.glob("CONTRIBUTING.md"), *root.glob("docs/**/*.md")]
    yield from (f"{page.relative_to(root)}: no link leads here" for page in manual if page not in reached)
    words = sum(len(page.read_text().split()) for page in root.glob("docs/**/*.md"))
    if words >= WORD_LIMIT:
        yield f"the manual has {words} words, and must have fewer than {WORD_LIMIT}"


def check_that_faults_are_found() -> None:
    with tempfile.TemporaryDirectory() as name:
        root = Path(name).resolve()
        (root / "docs/guides").mkdir(parents=True)
        (root / "README.md").write_text("# A title\n[good](#a-title) [bad](#other) [bad](gone.md)\n")
        (root / "docs/guides/orphan.md").write_text("word " * WORD_LIMIT)
        found = list(faults(root))
    signs = ["broken link #other", "broken link gone.md", "orphan.md: no link", "words"]
    assert len(found) == len(signs) and all(sign in fault for sign, fault in zip(signs, found)), found


def main() -> int:
    check_that_faults_are_found()
    found = list(faults(ROOT))
    print(*found, sep="\n")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
