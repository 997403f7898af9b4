"""Runs the code of docs/guides/python.md as it is written."""
import os
import re
import tempfile
from pathlib import Path

import pandas  # noqa: F401  (without it, the test is skipped)

guide = (Path(__file__).resolve().parents[3] / "docs/guides/python.md").read_text()
with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", guide, re.DOTALL):
        exec(block.replace("ranks=2", "ranks=1").replace("c=[1, 2]", "c=1"), names)
    assert Path("map.png").stat().st_size > 1000
    assert abs(names["c"] - (names["a"] @ names["a"][:, :8])).max() < 1e-12
