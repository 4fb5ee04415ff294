"""Runs nuboltz, steps it from Python, and reads its output. The program nuboltz-plot draws that."""

from ._dispersion import Dispersion, dispersion
from ._errors import InputError, RunError
from ._files import Snapshot, read_history
from ._microphysics import eos, rates
from ._run import Result, run
from ._simulation import Simulation
from ._yt import load_yt

__all__ = ["Dispersion", "InputError", "Result", "RunError", "Simulation", "Snapshot", "dispersion",
           "eos", "load_yt", "rates", "read_history", "run"]
