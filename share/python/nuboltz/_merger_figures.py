"""Maps of the meridional plane, from the analysis in a snapshot."""

from typing import Any

import numpy as np

from ._files import Snapshot
from ._meridian import Meridian
from ._panels import SPECIES_STYLES, Curve, Panel, Sheet, Skipped, curves
from ._snapshot_figures import steps
from ._view import View

NEUTRINOSPHERE = 2 / 3
NOT_PROCESSES = ("annihilation", "viewing")


def _analysed(view: View) -> Meridian:
    if "analysis" not in view.snapshot:
        raise Skipped(f"{view.snapshot.path.name} has no /analysis; see -analysis")
    return Meridian.through(view)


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
    meridian, snapshot = _analysed(view), view.snapshot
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
    meridian, snapshot = _analysed(view), view.snapshot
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
