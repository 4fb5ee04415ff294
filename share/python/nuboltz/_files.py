"""The files of an output folder."""

import os
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import numpy.typing as npt

from ._blocks import Blocks, OnFinestLevel
from ._errors import InputError

Array = npt.NDArray[Any]
PathName = str | os.PathLike[str]

FORMAT_VERSION = 2  # It differs from 1 only in what a restart reads.
AXES = {
    "cartesian": ("x", "y", "z"),
    "cylindrical": ("R", "z", "phi"),
    "spherical": ("r", "theta", "phi"),
}
ANGLES = {"theta": np.pi, "phi": 2 * np.pi}  # with their full ranges
SPECIES = {
    1: ("nu_e",),
    2: ("nu_e", "anti_nu_e"),
    3: ("nu_e", "anti_nu_e", "nu_x"),
    4: ("nu_e", "anti_nu_e", "nu_x", "anti_nu_x"),
    6: ("nu_e", "anti_nu_e", "nu_mu", "anti_nu_mu", "nu_tau", "anti_nu_tau"),
}


def _text(value: object) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


class Snapshot:
    """An open snapshot, for a `with` block. Raises InputError if the file is none.

    `snapshot["matter/density"]` is an h5py dataset, which reads only what is sliced from it.
    Datasets and `shape` have the slowest axis first; `axes` and `faces` start with axis 1.

    A refined mesh appears as its finest level, with coarse values repeated. `blocks` and
    `stored(name)` give the blocks themselves; `blocks` is None on a mesh of one level.
    """

    def __init__(self, path: PathName) -> None:
        self.path = Path(path)
        try:
            self._file = h5py.File(self.path, "r")
        except OSError as error:
            reason = os.strerror(error.errno) if error.errno else "is not a whole HDF5 file"
            raise InputError(f"{self.path}: {reason}") from error
        try:
            self._read_layout()
        except InputError:
            self.close()
            raise

    def _read_layout(self) -> None:
        attributes = self._file.attrs
        version = attributes.get("format_version", FORMAT_VERSION)
        if version not in (1, FORMAT_VERSION):
            raise InputError(f"{self.path}: has format_version {version}, expected 1 or "
                             f"{FORMAT_VERSION}; a newer file needs a newer nuboltz")
        self.coordinates = _text(attributes.get("coordinates", "missing"))
        if self.coordinates not in AXES:
            raise InputError(f"{self.path}: the attribute coordinates is {self.coordinates}, "
                             "expected cartesian, cylindrical or spherical")
        self.time = float(attributes.get("time", 0))
        self.time_units = _text(attributes.get("time_units", "ms"))
        self.reference_axis = int(attributes.get("reference_axis", 1))
        self.has_radial_directions = bool(attributes.get("radial_directions", 0))
        dimension = 1 + ("mesh/x2_faces" in self) + ("mesh/x3_faces" in self)
        self.axes = AXES[self.coordinates][:dimension]
        self.blocks: Blocks | None = None
        mesh = "mesh"
        if "amr/blocks" in self:
            rows = self.stored("amr/blocks")[()].astype(int)
            self.blocks = Blocks(rows[:, 0], rows[:, dimension:0:-1],
                                 int(attributes.get("amr_block_cells", 0)))
            mesh = f"amr/level_{self.blocks.levels.max()}"
        self.faces: list[Array] = [self.stored(f"{mesh}/x{n + 1}_faces")[()]
                                   for n in range(dimension)]
        self.shape = tuple(faces.size - 1 for faces in reversed(self.faces))
        found = self["radiation/energy_density"].shape
        if found[:-1] != self.shape or found[-1] not in SPECIES:
            raise InputError(f"{self.path}: /radiation/energy_density has the shape {found}, "
                             f"expected {self.shape} and then 1, 2, 3, 4 or 6 species")
        self.species = SPECIES[found[-1]]

    def __contains__(self, name: str) -> bool:
        return name in self._file

    def __getitem__(self, name: str) -> Any:
        found = self.stored(name)
        if self.blocks and getattr(found, "shape", ())[:len(self.axes) + 1] == self.blocks.shape:
            return OnFinestLevel(found, self.blocks, self.shape)
        return found

    def stored(self, name: str) -> Any:
        """The dataset or group as the file has it."""
        if name not in self:
            raise InputError(f"{self.path}: /{name.lstrip('/')} is missing")
        return self._file[name]

    def units(self, name: str) -> str:
        """The dataset's units; "1" for a pure number."""
        return _text(self[name].attrs.get("units", "1"))

    def close(self) -> None:
        self._file.close()

    def __enter__(self) -> "Snapshot":
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()


def read_history(path: PathName, renamed: dict[str, str] | None = None) -> dict[str, Array]:
    """The columns of a history.csv by name. A last line that is still being written is left out."""
    try:
        lines = Path(path).read_text(encoding="utf-8-sig", errors="replace").split("\n")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    names = [(renamed or {}).get(name.strip(), name.strip()) for name in lines[0].split(",")]
    if len(lines) > 1 and "time" not in names:
        raise InputError(f"{path}, line 1: expected a header with the column time")
    rows = []
    for number, line in enumerate(lines[1:-1], start=2):
        if not line.strip():
            continue
        try:
            rows.append(np.array(line.split(","), dtype=float).reshape(len(names)))
        except ValueError as error:
            raise InputError(f"{path}, line {number}: expected {len(names)} numbers") from error
    return dict(zip(names, np.array(rows).T))
