"""What the scripts of the experiments share: running the build's programs, and choosing a study."""
import inspect
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Callable

BUILD = Path(os.environ.get("CATUNE_HOME", Path(__file__).resolve().parents[1] / "build")).resolve()
CATUNE = BUILD / "bin/catune"


def output_of(*command: object, folder: Path | None = None) -> str:
    """A failure ends the script, with the command and its message."""
    words = list(map(str, command))
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(f"{' '.join(words)}\n{done.stderr}")
    return done.stdout


def run_named(studies: list[Callable[..., None]], usage: str) -> None:
    """Runs the study that the command line names in a scratch folder, on the paths that follow its name."""
    paths = [Path(argument).resolve() for argument in sys.argv[2:]]
    for study in studies:
        if sys.argv[1:2] == [study.__name__] and len(inspect.signature(study).parameters) == len(paths):
            with tempfile.TemporaryDirectory() as scratch:
                os.chdir(scratch)
                return study(*paths)
    sys.exit(usage)
