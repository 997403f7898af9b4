"""`python -m catune` is the program catune."""
import os
import sys

from ._command_line import PROGRAM


def main() -> None:
    os.execv(PROGRAM, ["catune", *sys.argv[1:]])


if __name__ == "__main__":
    main()
