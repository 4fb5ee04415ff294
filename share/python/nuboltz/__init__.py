"""Reads the output of nuboltz. The program nuboltz-plot draws it."""

from ._files import InputError, Snapshot, read_history
from ._yt import load_yt

__all__ = ["InputError", "Snapshot", "load_yt", "read_history"]
