"""The meridional plane of a snapshot, and maps of it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.colors import LogNorm, Normalize, SymLogNorm

from ._files import Array
from ._panels import Panel, Skipped, colour_bar, label_axes, with_units
from ._physics import middles
from ._view import View

DECADES = 6  # of a colour scale


@dataclass(frozen=True)
class Meridian:
    """The plane through the polar axis and the view's cell, or a Cartesian one near y = 0."""

    view: View
    second: int  # the mesh axis that runs from pole to pole

    @staticmethod
    def through(view: View) -> "Meridian":
        snapshot = view.snapshot
        if len(snapshot.axes) < (3 if snapshot.coordinates == "cartesian" else 2):
            raise Skipped("the mesh has no meridional plane")
        if snapshot.coordinates != "cartesian":
            return Meridian(view, 1)
        if not view.is_chosen:
            row = int(abs(middles(snapshot.faces[1])).argmin())
            view = View(snapshot, (view.cell[0], row, view.cell[2]), view.species, zoom=view.zoom)
        return Meridian(view, 2)

    def values(self, name: str, *trailing: int) -> Array:
        """pieces_of() a dataset."""
        cells = self.view.along(0, self.second)
        return self.pieces_of(self.view.snapshot[name][(*cells, *trailing)])

    def pieces_of(self, in_plane: Array) -> Array:
        """Per piece of the plane, with NaN in excised cells."""
        snapshot, cells = self.view.snapshot, self.view.along(0, self.second)
        values = np.array(in_plane, dtype=float)
        if "spacetime/excised" in snapshot:
            values[snapshot["spacetime/excised"][cells] > 0] = np.nan
        return np.repeat(values, self.view.pieces(self.second), axis=0)

    def sides(self) -> tuple[int, ...]:
        """An axisymmetric plane is drawn on both sides of its axis."""
        return (1, -1) if len(self.view.snapshot.axes) == 2 else (1,)

    def centres(self) -> list[Array]:
        corners = self.view.plane(0, self.second)[:2]
        return [(c[1:, 1:] + c[:-1, :-1] + c[1:, :-1] + c[:-1, 1:]) / 4 for c in corners]

    def shown(self, values: Array) -> Array:
        """The finite values within the zoom."""
        reach = np.abs(self.centres()).max(axis=0)
        return np.asarray(values[np.isfinite(values) & (reach <= (self.view.zoom or np.inf))])

    def outline(self, axes: Any, values: Array, levels: list[float], **style: Any) -> bool:
        """Draws the contours of positive values, and says if there was one."""
        finite = values[np.isfinite(values)]
        levels = [level for level in levels if (finite < level).any() and (finite > level).any()]
        if levels and min(values.shape) > 1:
            logarithms = np.log(np.maximum(values, 1e-300))
            x, y = self.centres()
            for side in self.sides():
                axes.contour(side * x, y, logarithms, np.log(levels), **style)
        return bool(levels)

    def map(self, title: str, values: Array, label: str, scale: str = "linear", norm: Any = None,
            colours: str = "viridis", leaves_zero: bool = False) -> Panel:
        """`scale` is linear, log or signed. Thin lines mark 1e9 and 1e11 g/cm^3.

        With `leaves_zero`, cells that have 0 are grey.
        """
        norm = norm or _norm(self.shown(values), scale)

        def draw(axes: Any) -> None:
            x, y, x_label, y_label = self.view.plane(0, self.second)
            is_log = isinstance(norm, LogNorm)
            for side in self.sides():
                mesh = axes.pcolormesh(side * x, y,
                                       np.maximum(values, norm.vmin) if is_log else values,
                                       norm=norm, cmap="RdBu_r" if scale == "signed" else colours,
                                       rasterized=True)
                if leaves_zero:
                    axes.pcolormesh(side * x, y, np.where(values == 0, 0.2, np.nan), cmap="Greys",
                                    vmin=0, vmax=1, rasterized=True)
            axes.set_facecolor("black")
            if "matter/density" in self.view.snapshot:
                self.outline(axes, self.values("matter/density"), [1e9, 1e11], colors="0.6",
                             linewidths=0.6, linestyles="-")
            bar = colour_bar(axes, mesh, label)
            if scale == "signed":
                ticks = norm.vmax * 10.0**-np.arange(0, DECADES, 2)
                bar.set_ticks([*-ticks, 0, *ticks[::-1]])
            x = np.outer(self.sides(), x)
            reach = self.view.zoom or np.inf
            label_axes(axes, title + self.view.place(0, self.second), x_label, y_label,
                       aspect="equal", xlim=(max(x.min(), -reach), min(x.max(), reach)),
                       ylim=(max(y.min(), -reach), min(y.max(), reach)))
        return draw

    def dataset(self, title: str, name: str, scale: str = "linear") -> Panel:
        label = with_units("", self.view.snapshot.units(name)).strip()
        return self.map(title, self.values(name), label, scale)


def _norm(values: Array, scale: str) -> Any:
    largest = float(abs(values).max(initial=0))
    if scale == "signed":
        top = 10**np.ceil(np.log10(largest)) if largest > 1e-280 else 1
        return SymLogNorm(top * 10.0**-DECADES, vmin=-top, vmax=top, base=10)
    if scale == "log" and largest > 1e-280:
        return LogNorm(max(values[values != 0].min() / 2, largest * 10.0**-DECADES), largest)
    return Normalize(values.min(), values.max()) if values.size else Normalize(0, 1)
