"""The place in a snapshot that the figures show."""

from dataclasses import dataclass, replace

import numpy as np

from ._files import ANGLES, Array, InputError, Snapshot
from ._panels import with_units
from ._physics import Cells, cell_at, flux_factor, middles

SYMBOLS = {"theta": "θ", "phi": "φ"}


@dataclass(frozen=True)
class View:
    """A cell, with the line and the planes through it. Axes count from 0 here."""

    snapshot: Snapshot
    cell: tuple[int, ...]  # slowest axis first
    species: int  # for panels that have room for only one
    is_chosen: bool = False  # whether the user asked for this cell
    zoom: float | None = None  # how far from the origin the meridional maps reach

    def along(self, *axes: int) -> Cells:
        return tuple(slice(None) if axis in axes else index
                     for axis, index in reversed(list(enumerate(reversed(self.cell)))))

    def outermost(self) -> "View":
        return replace(self, cell=(*self.cell[:-1], self.snapshot.shape[-1] - 1))

    def position(self, axis: int) -> float:
        return float(middles(self.snapshot.faces[axis])[self.cell[-1 - axis]])

    def symbol(self, axis: int) -> str:
        name = self.snapshot.axes[axis]
        return SYMBOLS.get(name, name)

    def label(self, axis: int, symbol: str = "") -> str:
        units = self.snapshot.units(f"mesh/x{axis + 1}_faces")
        return with_units(symbol or self.symbol(axis), units)

    def place(self, *free_axes: int) -> str:
        """As in " at r = 12, θ = 1.5", or nothing if no axis is left."""
        fixed = [f"{self.symbol(axis)} = {self.position(axis):.3g}"
                 for axis in range(len(self.cell)) if axis not in free_axes]
        return " at " + ", ".join(fixed) if fixed else ""

    def pieces(self, axis: int) -> int:
        """Into how many pieces a cell is cut along an axis, so that its arcs look round."""
        is_angle = self.snapshot.axes[axis] in ANGLES
        return int(np.ceil(np.diff(self.snapshot.faces[axis]).max() / 0.1)) if is_angle else 1

    def plane(self, first: int, second: int) -> tuple[Array, Array, str, str]:
        """Where the corners of a plane's pieces are drawn, and the labels of the two directions."""
        snapshot, faces = self.snapshot, self.snapshot.faces[second]
        cuts = np.linspace(0, len(faces) - 1, (len(faces) - 1) * self.pieces(second) + 1)
        across, up = np.meshgrid(snapshot.faces[first], np.interp(cuts, range(len(faces)), faces))
        if snapshot.axes[first] == "r" and snapshot.axes[second] == "theta":
            return across * np.sin(up), across * np.cos(up), self.label(0, "R"), self.label(0, "z")
        if first == 0 and snapshot.axes[second] == "phi":
            across = across * (np.sin(self.position(1)) if snapshot.axes[0] == "r" else 1)
            return across * np.cos(up), across * np.sin(up), self.label(0, "x"), self.label(0, "y")
        if snapshot.axes[second] == "phi":
            return up, across, self.label(second), self.label(first)
        return across, up, self.label(first), self.label(second)


def _telling_cell(snapshot: Snapshot, species: int) -> tuple[int, ...]:
    """The cell that is nearest to half way between diffusion and free streaming.

    It lies on the line along axis 1 with the most radiation, or in the middle of an angle's range.
    """
    energy = np.nan_to_num(snapshot["radiation/energy_density"][..., species])
    brightest = np.unravel_index(energy.sum(axis=-1).argmax(), snapshot.shape[:-1] or (1,))
    line = tuple(count // 2 if axis in ANGLES else int(index) for axis, count, index
                 in zip(snapshot.axes[:0:-1], snapshot.shape, brightest))
    distance = abs(flux_factor(snapshot, (*line, slice(None)))[:, species] - 0.5)
    return (*line, int(np.nan_to_num(distance, nan=np.inf).argmin()))


def choose_view(snapshot: Snapshot, position: list[float] | None, species: str,
                zoom: float | None = None) -> View:
    if species not in snapshot.species:
        raise InputError(f"-species: got {species}, expected one of {', '.join(snapshot.species)}")
    if zoom is not None and not 0 < zoom < np.inf:
        raise InputError(f"-zoom: got {zoom:g}, expected a positive length")
    number = snapshot.species.index(species)
    if position is None:
        return View(snapshot, _telling_cell(snapshot, number), number, zoom=zoom)
    return View(snapshot, cell_at(snapshot, position, "-at"), number, is_chosen=True, zoom=zoom)
