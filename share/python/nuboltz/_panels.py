"""The kinds of panel that figures are made of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from ._files import Array

COLUMNS = 3

# Draws into matplotlib axes.
Panel = Callable[[Any], None]

# A species' symbol, its colour in Okabe and Ito's palette, and a dash that lets equal curves show.
SPECIES_STYLES: dict[str, dict[str, Any]] = {
    name: {"label": label, "color": colour, "linestyle": dash} for name, label, colour, dash in [
        ("nu_e", r"$\nu_e$", "#0072b2", "-"),
        ("anti_nu_e", r"$\bar\nu_e$", "#d55e00", "--"),
        ("nu_x", r"$\nu_x$", "#009e73", "-."),
        ("anti_nu_x", r"$\bar\nu_x$", "#cc79a7", ":"),
        ("nu_mu", r"$\nu_\mu$", "#009e73", "-."),
        ("anti_nu_mu", r"$\bar\nu_\mu$", "#cc79a7", ":"),
        ("nu_tau", r"$\nu_\tau$", "#e69f00", (0, (6, 6))),
        ("anti_nu_tau", r"$\bar\nu_\tau$", "#56b4e9", (0, (1, 4)))]}


class Skipped(Exception):
    """The output does not allow a figure. The message says why."""


@dataclass
class Sheet:
    """The panels of one figure, and those among them that go into the overview."""

    panels: list[Panel] = field(default_factory=list)
    leading: list[Panel] = field(default_factory=list)
    remark: str = ""

    def add(self, panel: Panel, leads: bool = False) -> None:
        self.panels.append(panel)
        if leads:
            self.leading.append(panel)


@dataclass
class Curve:
    x: Array
    y: Array
    style: dict[str, Any] = field(default_factory=dict)


def with_powers(units: str) -> str:
    return units.replace("^2", "²").replace("^3", "³")


def with_units(name: str, units: str) -> str:
    return name if units in ("1", "") else f"{name} [{with_powers(units)}]"


def _log_range(values: Array, decades: float) -> tuple[float, float] | None:
    """The limits of a logarithmic scale of at most so many decades, if the values call for one."""
    values = values[np.isfinite(values)]
    if decades == 0 or not (values > 0).any():
        return None
    top, least = values.max(), values[values > 0].min()
    is_wide = least < top / 30 and top > 1e-280
    return (max(least, top * 10.0**-decades), top) if is_wide else None


def label_axes(axes: Any, title: str, x_label: str, y_label: str, **settings: Any) -> None:
    axes.set(xlabel=x_label, ylabel=y_label, **settings)
    axes.set_title(title, fontsize="medium", pad=14)  # clear of an axis's power of ten
    if axes.get_xscale() == "linear":
        axes.locator_params(axis="x", nbins=6)


def curves(title: str, x_label: str, y_label: str, lines: Sequence[Curve], decades: float = 0,
           log_x: bool = False, note: str = "") -> Panel:
    """`decades` allows a logarithmic y axis. The note is written across the middle."""
    def draw(axes: Any) -> None:
        limits = _log_range(np.concatenate([line.y for line in lines]), decades)
        for line in lines:
            is_lone = np.isfinite(line.y).sum() == 1
            axes.plot(line.x, line.y, **{"marker": "o" if is_lone else "", **line.style})
        if limits:
            axes.set(ylim=(limits[0] / 2, limits[1] * 2), yscale="log")
        axes.update_datalim([(x, 0) for x in lines[0].x[[0, -1]]], updatey=False)
        label_axes(axes, title, x_label, y_label, xscale="log" if log_x else "linear")
        axes.grid(alpha=0.25)
        axes.text(0.5, 0.7, note, transform=axes.transAxes, ha="center", color="0.3")
        if any("label" in line.style for line in lines):
            axes.legend(fontsize="small", ncol=1 + (len(lines) > 6), loc="best")
    return draw


def colour_bar(axes: Any, coloured: Any, label: str) -> Any:
    return axes.figure.colorbar(coloured, cax=axes.inset_axes([1.04, 0, 0.05, 1]), label=label)


def colour_map(title: str, plane: tuple[Array, Array, str, str], values: Array, label: str,
               decades: float = 0, is_signed: bool = False, **settings: Any) -> Panel:
    """`plane` has the cells' corners and the axes' labels. NaN is grey. Settings go to the axes."""
    def draw(axes: Any) -> None:
        x, y, x_label, y_label = plane
        limits = _log_range(values, decades)
        norm = LogNorm(*limits) if limits else Normalize()
        if is_signed:
            largest = float(np.nanmax(abs(values), initial=0)) or 1
            norm = Normalize(-largest, largest)
        mesh = axes.pcolormesh(x, y, np.maximum(values, limits[0]) if limits else values, norm=norm,
                               cmap="RdBu_r" if is_signed else "viridis", rasterized=True)
        if np.isnan(values).any():
            axes.pcolormesh(x, y, np.where(np.isnan(values), 0.2, np.nan), cmap="Greys", vmin=0,
                            vmax=1, rasterized=True)
        if is_signed and min(values.shape) > 1 and (values > 0).any() and (values < 0).any():
            centres = [(c[1:, 1:] + c[:-1, :-1]) / 2 for c in (x, y)]
            axes.contour(*centres, values, levels=[0], colors="black", linewidths=1)
        colour_bar(axes, mesh, label)
        label_axes(axes, title, x_label, y_label, **settings)
    return draw


def save(panels: Sequence[Panel], title: str, path: Path) -> None:
    columns = 2 if len(panels) == 4 else min(len(panels), COLUMNS)
    rows = -(-len(panels) // columns)
    figure = Figure(figsize=(5.2 * columns, 3.7 * rows + 0.3), constrained_layout=True)
    figure.suptitle(with_powers(title).replace("$", r"\$"))
    for number, panel in enumerate(panels, start=1):
        panel(figure.add_subplot(rows, columns, number))
    figure.savefig(path, dpi=110)
