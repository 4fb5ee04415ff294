"""Maps of the meridional plane, from the analysis in a snapshot."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.colors import LogNorm, Normalize, SymLogNorm

from ._files import Array, Snapshot
from ._panels import (SPECIES_STYLES, Curve, Panel, Sheet, Skipped, colour_bar, curves, label_axes,
                      with_units)
from ._physics import middles
from ._snapshot_figures import steps
from ._view import View

DECADES = 6  # of a colour scale
NEUTRINOSPHERE = 2 / 3
NOT_PROCESSES = ("annihilation", "viewing")


@dataclass(frozen=True)
class Meridian:
    """The plane through the polar axis and the view's cell, or a Cartesian one near y = 0."""

    view: View
    second: int  # the mesh axis that runs from pole to pole

    @staticmethod
    def through(view: View) -> "Meridian":
        snapshot = view.snapshot
        if "analysis" not in snapshot:
            raise Skipped(f"{snapshot.path.name} has no /analysis; see -analysis")
        if len(snapshot.axes) < (3 if snapshot.coordinates == "cartesian" else 2):
            raise Skipped("the mesh has no meridional plane")
        if snapshot.coordinates != "cartesian":
            return Meridian(view, 1)
        if not view.is_chosen:
            row = int(abs(middles(snapshot.faces[1])).argmin())
            view = View(snapshot, (view.cell[0], row, view.cell[2]), view.species, zoom=view.zoom)
        return Meridian(view, 2)

    def values(self, name: str, *trailing: int) -> Array:
        """Per piece of the plane, with NaN in excised cells."""
        snapshot, cells = self.view.snapshot, self.view.along(0, self.second)
        values = np.array(snapshot[name][(*cells, *trailing)], dtype=float)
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

    def map(self, title: str, values: Array, label: str, scale: str = "linear") -> Panel:
        """`scale` is linear, log or signed. Thin lines mark 1e9 and 1e11 g/cm^3."""
        def draw(axes: Any) -> None:
            x, y, x_label, y_label = self.view.plane(0, self.second)
            norm = _norm(self.shown(values), scale)
            is_log = isinstance(norm, LogNorm)
            for side in self.sides():
                mesh = axes.pcolormesh(side * x, y,
                                       np.maximum(values, norm.vmin) if is_log else values,
                                       norm=norm, cmap="RdBu_r" if scale == "signed" else "viridis",
                                       rasterized=True)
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


def _processes(snapshot: Snapshot) -> list[str]:
    return [name for name in snapshot["analysis"]
            if name not in NOT_PROCESSES and f"analysis/{name}/heating" in snapshot]


def _neutrinospheres(meridian: Meridian) -> Panel:
    snapshot = meridian.view.snapshot
    chosen = meridian.view.species
    title = f"Optical depth of {SPECIES_STYLES[snapshot.species[chosen]]['label']}"

    def draw(axes: Any) -> None:
        meridian.map(title, meridian.values("analysis/mean_optical_depth", chosen),
                     "At the mean energy that leaves", "log")(axes)
        for number, name in enumerate(snapshot.species):
            style = SPECIES_STYLES[name]
            if meridian.outline(axes, meridian.values("analysis/mean_thermal_depth", number),
                                [NEUTRINOSPHERE], colors=style["color"], linestyles="-"):
                axes.plot([], [], color=style["color"], label=style["label"])
        if axes.get_legend_handles_labels()[0]:
            axes.legend(title="Neutrinosphere", fontsize="x-small", title_fontsize="x-small")
    return draw


def _viewing(snapshot: Snapshot, quantity: str, title: str, label: str) -> Panel:
    angles = np.degrees(snapshot["analysis/viewing/angle_faces"][()])
    lines = [Curve(*steps(angles, snapshot[f"analysis/viewing/{quantity}_{name}"][()]),
                   SPECIES_STYLES[name]) for name in snapshot.species]
    return curves(title, "Angle to the axis [°]", label, lines)


def maps(view: View) -> Sheet:
    meridian, snapshot = Meridian.through(view), view.snapshot
    sheet = Sheet()
    for title, name, scale in [("Density", "matter/density", "log"),
                               ("Temperature", "matter/temperature", "linear"),
                               ("Electron fraction", "matter/electron_fraction", "linear"),
                               ("Equilibrium Ye", "analysis/equilibrium_ye", "linear"),
                               ("Pair annihilation", "analysis/annihilation/heating", "log")]:
        if name in snapshot:
            sheet.add(meridian.dataset(title, name, scale), leads=name.startswith("analysis"))
    if names := _processes(snapshot):
        heating = np.sum([meridian.values(f"analysis/{name}/heating") for name in names], axis=0)
        sheet.add(meridian.map("Net heating", heating, "[erg/(cm³ s)]", "signed"), leads=True)
    if "analysis/mean_optical_depth" in snapshot:
        sheet.add(_neutrinospheres(meridian))
    if "analysis/viewing" in snapshot:
        sheet.add(_viewing(snapshot, "luminosity", "Isotropic-equivalent luminosity", "L [erg/s]"),
                  leads=not sheet.leading)
        sheet.add(_viewing(snapshot, "mean_energy", "Mean energy at infinity", "⟨ε⟩ [MeV]"))
    if not sheet.panels:
        raise Skipped("the analysis has nothing to draw")
    return sheet


def processes(view: View) -> Sheet:
    meridian, snapshot = Meridian.through(view), view.snapshot
    sheet = Sheet()
    for quantity, title in [("heating", "Heating"), ("ye_rate", "dYe/dτ")]:
        for name in _processes(snapshot):
            path = f"analysis/{name}/{quantity}"
            # Scattering and pairs keep Ye, and elastic scattering the energy, but for round-off.
            is_kept = name == "elastic" or (quantity == "ye_rate" and name in (
                "electron_scattering", "inelastic", "pair", "bremsstrahlung"))
            if path in snapshot and not is_kept:
                sheet.add(meridian.dataset(f"{title} by {name.replace('_', ' ')}", path, "signed"),
                          leads=not sheet.panels)
    if not sheet.panels:
        raise Skipped("no process heats")
    return sheet
