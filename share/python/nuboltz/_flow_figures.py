"""What dynamic matter does beyond spherical symmetry."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from PIL import Image  # matplotlib needs it too.

from ._files import Array, Snapshot
from ._history_figures import History
from ._meridian import Meridian
from ._panels import Panel, Sheet, Skipped, with_units
from ._view import View

SHOCK = "shock/distance"
ENTROPY = "matter/entropy"


def _meridian(view: View) -> Meridian:
    """Without a zoom, it reaches a little beyond the shock."""
    meridian = Meridian.through(view)
    if "composition" not in view.snapshot:
        raise Skipped("the matter is not dynamic")
    if view.zoom or SHOCK not in view.snapshot:
        return meridian
    reach = float((np.hypot(*meridian.centres()) - meridian.values(SHOCK)).max())
    return replace(meridian, view=replace(meridian.view, zoom=1.25 * reach))


def _with_shock(meridian: Meridian, title: str, values: Array, label: str, **style: Any) -> Panel:
    def draw(axes: Any) -> None:
        meridian.map(title, values, label, **style)(axes)
        if SHOCK in meridian.view.snapshot:
            x, y = meridian.centres()
            for side in meridian.sides():
                axes.contour(side * x, y, meridian.values(SHOCK), [0], colors="#00c8ff",
                             linewidths=1)
    return draw


def _entropy_map(meridian: Meridian, norm: Any = None) -> Panel:
    return _with_shock(meridian, "Entropy", meridian.values(ENTROPY), "k_B per baryon", norm=norm,
                       colours="inferno")


def entropy(view: View) -> Sheet:
    meridian = _meridian(view)
    sheet = Sheet(remark="the blue line is the shock" if SHOCK in view.snapshot else "")
    sheet.add(_entropy_map(meridian), leads=True)
    sheet.add(_with_shock(meridian, "Electron fraction",
                          meridian.values("matter/electron_fraction"), "Ye"))
    for axis in (0, meridian.second):
        values = meridian.values("matter/velocity", axis)
        largest = float(abs(meridian.shown(values)).max(initial=0)) or 1
        sheet.add(_with_shock(meridian, f"Velocity along {view.symbol(axis)}", values, "v [c]",
                              norm=Normalize(-largest, largest), colours="RdBu_r"))
    return sheet


def film(view: View, find_paths: Callable[[], list[Path]], target: Path) -> None:
    """Writes the entropy maps of a run's snapshots as a GIF, all to one scale."""
    _meridian(view)
    paths = find_paths()
    if len(paths) < 2:
        raise Skipped("there is only one snapshot; see -output_every")

    def meridian_of(snapshot: Snapshot, zoom: float | None) -> Meridian:
        cell = tuple(index * count // given for index, count, given
                     in zip(view.cell, snapshot.shape, view.snapshot.shape))
        return _meridian(replace(view, snapshot=snapshot, cell=cell, zoom=zoom))

    zooms, shown = [], []
    for path in paths:
        with Snapshot(path) as snapshot:
            meridian = meridian_of(snapshot, view.zoom)
            zooms.append(meridian.view.zoom or 0)
            values = meridian.shown(meridian.values(ENTROPY))
            shown += [values.min(), values.max()] if values.size else []
    norm = Normalize(min(shown, default=0), max(shown, default=1))
    frames = []
    for path in paths:
        with Snapshot(path) as snapshot:
            figure = Figure(figsize=(5.6, 4.8), dpi=100)
            axes = figure.add_axes((0.13, 0.11, 0.68, 0.79))
            _entropy_map(meridian_of(snapshot, max(zooms) or None), norm)(axes)
            axes.set_title(f"Entropy at t = {snapshot.time:.5g} {snapshot.time_units}")
            canvas = FigureCanvasAgg(figure)
            canvas.draw()
            frames.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
    frames[0].save(target, save_all=True, append_images=frames[1:], duration=125, loop=0)


def flow(history: History) -> Sheet:
    columns = history.columns
    if "angular_momentum" not in columns:
        raise Skipped("the matter is not dynamic in 2D or 3D")
    length = history.length_units
    sheet = Sheet()
    for title, label, decades, names in [
            ("Shock radius", with_units("r", length), 0,
             ["shock_radius_max", "shock_radius", "shock_radius_min"]),
            ("Multipoles of the shock", with_units("Amplitude", length), 0,
             ["shock_dipole", "shock_quadrupole", "shock_octupole"]),
            ("Turbulent energy", "erg", 6, ["turbulent_energy", "outer_turbulent_energy"]),
            ("Gravitational waves", "Strain times distance [cm]", 0,
             ["wave_plus", "polar_wave_plus", "polar_wave_cross"]),
            ("Angular momentum", "erg s", 0,
             ["angular_momentum", "neutrino_angular_momentum", "radiated_angular_momentum",
              "departed_angular_momentum", "angular_momentum_error"])]:
        lines = [history.curve(columns[name], label=name, linewidth=1)
                 for name in names if name in columns and columns[name].any()]
        if lines:
            sheet.add(history.panel(title, label, lines, decades), leads=not sheet.panels)
    if not sheet.panels:
        raise Skipped("nothing has moved")
    return sheet
