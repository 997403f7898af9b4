"""Which algorithm, replication factor and layout should this problem use on this machine?

    >>> catune.predict("nbody", n=5000, ranks=96, machine="edison").best.config

Each function is the command of its name. A keyword is a key of the workload, or else an option of the command, with
_ for -. catune.runtime has the tuned product for mpi4py.
"""
from . import _core
from .commands import calibrate, explain, map, predict, profile, run, table, tune
from .errors import Error, UsageError
from .maps import Map
from .results import Answer, Calibration, Candidate, Case, Record, RunProfile
from .tables import Table

__version__ = _core.version
__all__ = ["Answer", "Calibration", "Candidate", "Case", "Error", "Map", "Record", "RunProfile", "Table", "UsageError",
           "calibrate", "explain", "map", "predict", "profile", "run", "table", "tune"]
