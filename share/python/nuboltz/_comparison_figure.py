"""Two runs' snapshots, one over the other."""

from collections.abc import Callable

import numpy as np

from . import _physics as physics
from ._files import Array, Snapshot
from ._panels import SPECIES_STYLES, Curve, Sheet, Skipped, curves
from ._snapshot_figures import is_stretched, mean_energy, steps
from ._view import View, choose_view

# Positions, and values as [position][species].
Profile = tuple[Array, Array]
STYLES = ({"linestyle": "-", "linewidth": 1.8}, {"linestyle": "--", "linewidth": 1})


def _same_place(view: View, other: Snapshot) -> View:
    snapshot = view.snapshot
    if other.coordinates != snapshot.coordinates or other.species != snapshot.species:
        raise Skipped(f"{other.path} has other coordinates or species")
    if other.units("mesh/x1_faces") != snapshot.units("mesh/x1_faces"):
        raise Skipped(f"{other.path} has other units")
    position = [float(np.clip(view.position(axis), faces[0], faces[-1]))
                if axis < len(view.cell) else float(faces[0] + faces[-1]) / 2
                for axis, faces in enumerate(other.faces)]
    return choose_view(other, position, snapshot.species[view.species])


def _on_line(values_of: Callable[[Snapshot, physics.Cells], Array]) -> Callable[[View], Profile]:
    return lambda view: (physics.middles(view.snapshot.faces[0]),
                         values_of(view.snapshot, view.along(0)))


def _luminosity(view: View) -> Profile:
    return view.snapshot.faces[0][1:], view.snapshot["radiation/luminosity"][()]


def _spectrum(view: View) -> Profile:
    return steps(view.snapshot["momentum/energy_faces"][()],
                 physics.energy_spectrum(view.snapshot, view.cell).T)


def _heating(snapshot: Snapshot, cells: physics.Cells) -> Array:
    """Per mass, if there is a density."""
    gain = snapshot["sources/energy_gain"][cells]
    density = snapshot["matter/density"][cells] if "matter/density" in snapshot else np.ones(1)
    return physics.ratio(gain, density)[:, None]


def _over_the_other(profile: Callable[[View], Profile], views: list[View]) -> list[Curve]:
    """The first run's profile over the second's, less 1, where the first is not faint."""
    (x, own), (other_x, other) = map(profile, views)
    lines = []
    for number, name in enumerate(views[0].snapshot.species):
        base = np.interp(x, other_x, other[:, number], left=np.nan, right=np.nan)
        excess = physics.ratio(own[:, number], base, physics.darkness(base)) - 1
        lines.append(Curve(x, np.where(abs(excess) < 1, 100 * excess, np.nan),
                           SPECIES_STYLES[name]))
    return lines


def comparison(view: View, other: Snapshot | None) -> Sheet:
    if other is None:
        raise Skipped("-compare names no run or snapshot")
    views = [view, _same_place(view, other)]
    names = [f"{one.snapshot.path.resolve().parent.name}/{one.snapshot.path.name}" for one in views]
    sheet = Sheet(remark=f"{names[0]} is solid, and {names[1]} dashed")

    def have(*datasets: str) -> bool:
        return all(any(name in one.snapshot for name in datasets) for one in views)

    def both(profile: Callable[[View], Profile], by_species: bool = True) -> list[Curve]:
        lines = []
        for one, name, style in zip(views, names, STYLES):
            x, values = profile(one)
            for column, species in zip(values.T, one.snapshot.species):
                own = SPECIES_STYLES[species] if by_species else {"color": "black"}
                label = own["label"] if by_species else name
                is_named = one is view or not by_species
                lines.append(Curve(x, column, {"color": own["color"], **style,
                                               **({"label": label} if is_named else {})}))
        return lines

    def add(title: str, label: str, lines: list[Curve], decades: float = 0,
            leads: bool = False) -> None:
        sheet.add(curves(title + view.place(0), view.label(0), label, lines, decades,
                         is_stretched(view.snapshot)), leads)

    energy = _on_line(lambda snapshot, cells: snapshot["radiation/energy_density"][cells])
    add("Energy density", "E [erg/cm³]", both(energy), decades=10)
    add("Energy density over the other run's", "Difference [%]", _over_the_other(energy, views),
        leads=True)
    add("Flux factor", "|F|/(cE)", both(_on_line(physics.flux_factor)))
    add("Eddington factor", "P/E along the flux", both(_on_line(physics.eddington_factor)))
    if have("radiation/luminosity"):
        add("Luminosity, as received at infinity", "L [erg/s]", both(_luminosity))
        add("Luminosity over the other run's", "Difference [%]",
            _over_the_other(_luminosity, views))
    if view.snapshot["momentum/energy"].size > 1:
        add("Mean energy", "⟨ε⟩ [MeV]", both(_on_line(mean_energy)))
        if have(*physics.SPECTRAL_DATASETS):
            sheet.add(curves("Spectrum" + view.place(), "ε in the fluid's frame [MeV]",
                             "dE/dε [erg/(cm³ MeV)]", both(_spectrum), decades=6))
    if have("sources/energy_gain"):
        add("Net heating", "erg/(g s)" if have("matter/density") else "erg/(cm³ s)",
            both(_on_line(_heating), by_species=False))
    return sheet
