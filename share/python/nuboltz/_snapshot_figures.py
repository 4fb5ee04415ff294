"""The figures of one snapshot."""

from itertools import combinations
from typing import Any

import numpy as np

from . import _physics as physics
from ._files import AXES, Array, Snapshot
from ._panels import (SPECIES_STYLES, Curve, Panel, Sheet, Skipped, colour_bar, colour_map, curves,
                      with_units)
from ._view import SYMBOLS, View

# Each with its title, and the decades that a logarithmic scale may span.
BACKGROUND = {
    "matter/density": ("Density", 12),
    "matter/temperature": ("Temperature", 0),
    "matter/electron_fraction": ("Electron fraction", 0),
    "matter/entropy": ("Entropy", 6),
}
PER_STERADIAN = "dn/dΩ [1/(cm³ sr)]"


def _require_radiation(snapshot: Snapshot, *datasets: str) -> None:
    if not any(name in snapshot for name in datasets):
        raise Skipped(f"{snapshot.path.name} has no /radiation/f")
    if not (snapshot.stored("radiation/energy_density")[()] > 0).any():
        raise Skipped("there is no radiation")


def require_directions(snapshot: Snapshot) -> None:
    _require_radiation(snapshot, "radiation/f")
    if physics.solid_angles(snapshot).size == 1:
        raise Skipped("there is one direction bin")


def _by_species(snapshot: Snapshot, x: Array, values: Array, **style: Any) -> list[Curve]:
    """`values` are [x][species]."""
    return [Curve(x, values[:, number], SPECIES_STYLES[name] | style)
            for number, name in enumerate(snapshot.species)]


def steps(faces: Array, values: Array) -> tuple[Array, Array]:
    """The outline of a histogram."""
    return np.repeat(faces, 2)[1:-1], np.repeat(values, 2, axis=0)


def _symbol(view: View) -> str:
    return str(SPECIES_STYLES[view.snapshot.species[view.species]]["label"])


def is_stretched(snapshot: Snapshot) -> bool:
    widths = np.diff(snapshot.faces[0])
    return bool(snapshot.faces[0][0] >= 0 and widths[-1] > 10 * widths[0])


def profile(view: View, title: str, label: str, lines: list[Curve], **options: Any) -> Panel:
    return curves(title + view.place(0), view.label(0), label, lines,
                  log_x=is_stretched(view.snapshot), **options)


def slice_map(view: View, axes: tuple[int, int], title: str, values: Array, label: str,
              decades: float = 0, is_signed: bool = False) -> Panel:
    plane = view.plane(*axes)
    is_to_scale = axes[0] == 0 or view.snapshot.coordinates == "cartesian"
    settings: dict[str, Any] = {}
    if is_to_scale and 1 / 6 < np.ptp(plane[0]) / np.ptp(plane[1]) < 6:
        settings["aspect"] = "equal"
    if view.snapshot.axes[axes[0]] == "theta":
        settings["ylim"] = (plane[1].max(), plane[1].min())
    values = np.repeat(values, view.pieces(axes[1]), axis=0)
    return colour_map(title + view.place(*axes), plane, values, label, decades, is_signed,
                      **settings)


def planes_of(snapshot: Snapshot) -> list[tuple[int, int]]:
    return list(combinations(range(len(snapshot.axes)), 2))


def direction_label(snapshot: Snapshot) -> str:
    axis = AXES[snapshot.coordinates][snapshot.reference_axis - 1]
    axis = "radial" if snapshot.has_radial_directions else axis
    return f"Cosine of the angle to the {SYMBOLS.get(axis, axis)} direction"


def cosine_faces(snapshot: Snapshot) -> Array:
    return np.cos(snapshot["momentum/theta_faces"][()])


def azimuthal_mean(snapshot: Snapshot, values: Array) -> Array:
    return values @ np.diff(snapshot["momentum/phi_faces"][()]) / (2 * np.pi)


def sky(view: View, title: str, values: Array, **options: Any) -> Panel:
    """A map of values per [theta][phi]."""
    x, y = np.meshgrid(view.snapshot["momentum/phi_faces"][()], cosine_faces(view.snapshot))
    plane = (x, y, "Azimuth of the direction [rad]", direction_label(view.snapshot))
    return colour_map(title + view.place(), plane, values, PER_STERADIAN, **options)


def mean_energy(snapshot: Snapshot, cells: physics.Cells) -> Array:
    is_empty = np.isnan(physics.flux_factor(snapshot, cells))
    return np.where(is_empty, np.nan, snapshot["radiation/mean_energy"][cells])


def _luminosity(view: View) -> Panel:
    """An opaque core can carry far more than gets out, so it may run off the scale."""
    values = view.snapshot["radiation/luminosity"][()]
    lines = _by_species(view.snapshot, view.snapshot.faces[0][1:], values)
    reach = 4 * np.nanmax(abs(values[len(values) // 3:]), initial=0)

    def draw(axes: Any) -> None:
        profile(view, "Luminosity, as received at infinity", "L [erg/s]", lines)(axes)
        if abs(values).max() > reach and values[-1].max() > reach / 100:
            axes.set_ylim(np.clip(1.05 * np.array([min(values.min(), -reach / 20), values.max()]),
                                  -reach, reach))
    return draw


def profiles(view: View) -> Sheet:
    snapshot, line = view.snapshot, view.along(0)
    x = physics.middles(snapshot.faces[0])
    sheet = Sheet()
    energy = _by_species(snapshot, x, snapshot["radiation/energy_density"][line])
    sheet.add(profile(view, "Energy density", "E [erg/cm³]", energy, decades=10), leads=True)
    factors = _by_species(snapshot, x, physics.flux_factor(snapshot, line))
    sheet.add(profile(view, "Flux factor", "|F|/(cE)", factors))
    if snapshot["momentum/energy"].size > 1:
        means = _by_species(snapshot, x, mean_energy(snapshot, line))
        sheet.add(profile(view, "Mean energy", "⟨ε⟩ [MeV]", means))
    if "radiation/luminosity" in snapshot:
        sheet.add(_luminosity(view), leads=True)
    for name, (title, decades) in BACKGROUND.items():
        if name in snapshot:
            sheet.add(profile(view, title, with_units(title, snapshot.units(name)),
                              [Curve(x, snapshot[name][line])], decades=decades),
                      leads=name == "matter/density" and not planes_of(snapshot))
    velocity = snapshot["matter/velocity"][line]
    moving = [Curve(x, velocity[:, axis], {"label": SYMBOLS.get(name, name)})
              for axis, name in enumerate(AXES[snapshot.coordinates]) if velocity[:, axis].any()]
    if moving:
        sheet.add(profile(view, "Velocity", "v [c]", moving))
    metric = [Curve(x, snapshot[f"spacetime/{name}"][line], {"label": name.replace("_", " ")})
              for name in ("lapse", "conformal_factor")]
    if any((curve.y != 1).any() for curve in metric):
        sheet.add(profile(view, "Metric", "", metric))
    return sheet


def slices(view: View) -> Sheet:
    snapshot = view.snapshot
    planes = planes_of(snapshot)
    if not planes:
        raise Skipped("the mesh has one dimension")
    sheet = Sheet()
    for axes in planes:
        energy = snapshot["radiation/energy_density"][(*view.along(*axes), view.species)]
        sheet.add(slice_map(view, axes, f"Energy density of {_symbol(view)}", energy, "E [erg/cm³]",
                            decades=8), leads=axes != (1, 2))
    for axes in planes:
        factor = physics.flux_factor(snapshot, view.along(*axes))[..., view.species]
        sheet.add(slice_map(view, axes, f"Flux factor of {_symbol(view)}", factor, "|F|/(cE)"),
                  leads=len(planes) == 1)
    cells = view.along(0, 1)
    if snapshot["momentum/energy"].size > 1:
        sheet.add(slice_map(view, (0, 1), f"Mean energy of {_symbol(view)}",
                            mean_energy(snapshot, cells)[..., view.species], "⟨ε⟩ [MeV]"))
    for name, (title, decades) in BACKGROUND.items():
        if name in snapshot:
            sheet.add(slice_map(view, (0, 1), title, snapshot[name][cells],
                                with_units(title, snapshot.units(name)), decades))
    return sheet


def spectra(view: View) -> Sheet:
    snapshot = view.snapshot
    _require_radiation(snapshot, *physics.SPECTRAL_DATASETS)
    faces = snapshot["momentum/energy_faces"][()]
    if len(faces) == 2:
        raise Skipped("there is one energy bin")
    log_x = bool(faces[-1] - faces[-2] > 3 * (faces[1] - faces[0]))
    faces[0] = max(faces[0], faces[1] / 4) if log_x else faces[0]

    def panel(title: str, label: str, values: Array, decades: float = 0) -> Panel:
        lines = _by_species(snapshot, *steps(faces, values.T))
        return curves(title, "ε in the fluid's frame [MeV]", label, lines, decades, log_x)

    sheet = Sheet()
    for place in dict.fromkeys([view, view.outermost()]):
        sheet.add(panel("Spectrum" + place.place(), "dE/dε [erg/(cm³ MeV)]",
                        physics.energy_spectrum(snapshot, place.cell)), leads=place is view)
    sheet.add(panel("Occupation" + view.place(), "Mean of f over directions",
                    physics.mean_occupation(snapshot, view.cell), decades=12))
    return sheet


def angles(view: View) -> Sheet:
    snapshot = view.snapshot
    require_directions(snapshot)
    density = physics.angular_density(snapshot, view.cell)
    has_azimuth = density.shape[-1] > 1
    sheet = Sheet()
    lines = _by_species(snapshot, *steps(cosine_faces(snapshot),
                                         azimuthal_mean(snapshot, density).T))
    sheet.add(curves("Directions" + view.place(), direction_label(snapshot), PER_STERADIAN, lines),
              leads=not has_azimuth)
    if has_azimuth:
        sheet.add(sky(view, f"Directions of {_symbol(view)}", density[view.species]), leads=True)
    along = physics.angular_density(snapshot, view.along(0))[:, view.species]
    along = azimuthal_mean(snapshot, along)
    peaks = along.max(axis=-1, keepdims=True)
    shape = physics.ratio(along, peaks, physics.darkness(peaks))
    sheet.add(direction_profile(view, f"Directions of {_symbol(view)}", shape,
                                "dn/dΩ over its largest value in the cell"))
    return sheet


def direction_profile(view: View, title: str, values: Array, label: str, **options: Any) -> Panel:
    """A map of values per [cell along axis 1][theta]."""
    snapshot = view.snapshot
    faces = snapshot.faces[0].copy()
    if is_stretched(snapshot):
        faces[0] = max(faces[0], faces[1] / 2)
        options["xscale"] = "log"
    x, y = np.meshgrid(faces, cosine_faces(snapshot))
    plane = (x, y, view.label(0), direction_label(snapshot))
    return colour_map(title + view.place(0), plane, values.T, label, **options)


def _closure_panel(title: str, points: list[Curve], colour_label: str = "") -> Panel:
    flux = np.linspace(0, 1, 101)
    lines = [Curve(flux, closure(flux), {"label": name, "color": "black", "linestyle": dash,
                                         "linewidth": 0.9})
             for (name, closure), dash in zip(physics.CLOSURES.items(), ("-", "--", "-.", ":"))]

    def draw(axes: Any) -> None:
        for curve in points:
            dots = axes.scatter(curve.x, curve.y, s=9, linewidths=0, rasterized=True, **curve.style)
            if colour_label:
                colour_bar(axes, dots, colour_label)
        curves(title, "Flux factor |F|/(cE)", "Eddington factor", lines)(axes)
        axes.legend(fontsize="small", loc="upper left", markerscale=2)
    return draw


def closure(view: View) -> Sheet:
    snapshot, plane, line = view.snapshot, view.along(0, 1), view.along(0)
    flux = physics.flux_factor(snapshot, plane)
    eddington = physics.eddington_factor(snapshot, plane)
    if np.isnan(flux).all():
        raise Skipped("there is no radiation" + view.place(0, 1))
    sheet = Sheet()
    points = [Curve(flux[..., number].ravel(), eddington[..., number].ravel(),
                    {key: SPECIES_STYLES[name][key] for key in ("label", "color")})
              for number, name in enumerate(snapshot.species)]
    sheet.add(_closure_panel("Closure" + view.place(0, 1), points), leads=True)

    x = physics.middles(snapshot.faces[0])
    on_line = np.minimum(physics.flux_factor(snapshot, line)[:, view.species], 1)
    computed = physics.eddington_factor(snapshot, line)[:, view.species]
    sheet.add(profile(view, f"Error of the closures for {_symbol(view)}",
                      "Closure less computed Eddington factor",
                      [Curve(x, formula(on_line) - computed, {"label": name})
                       for name, formula in physics.CLOSURES.items()]))

    energies = snapshot["momentum/energy"][()]
    if "radiation/f" in snapshot and len(energies) > 1:
        flux, eddington = physics.spectral_factors(snapshot, line, view.species)
        colours = np.broadcast_to(np.log10(energies), flux.shape).ravel()
        sheet.add(_closure_panel(f"Each energy bin of {_symbol(view)}" + view.place(0),
                                 [Curve(flux.ravel(), eddington.ravel(), {"c": colours})],
                                 "log₁₀ ε [MeV]"))
    return sheet
