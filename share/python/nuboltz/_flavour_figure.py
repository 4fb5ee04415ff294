"""The crossings of the lepton excess, where flavours can convert."""

from dataclasses import replace
from typing import Any

import numpy as np

from . import _physics as physics
from . import _snapshot_figures as common
from ._dispersion import dispersion
from ._files import Array
from ._meridian import Meridian
from ._panels import Curve, Panel, Sheet, Skipped, curves
from ._view import View

ZERO_STYLE = {"color": "black", "linewidth": 0.9}


def _fields(view: View, title: str, values: Array, label: str, scale: str) -> list[Panel]:
    """A field in each plane, or along the line. Cells where it is 0 are grey."""
    snapshot = view.snapshot
    planes = common.planes_of(snapshot)
    if not planes or not values.any():
        line = Curve(physics.middles(snapshot.faces[0]), values[view.along(0)])
        return [common.profile(view, title, label, [line], decades=6 * (scale == "log"),
                               note="" if values.any() else "No cell has one")]
    panels = []
    if snapshot.coordinates != "cartesian":
        meridian = Meridian.through(view)
        shown = meridian.pieces_of(values[view.along(*planes.pop(0))])
        panels.append(meridian.map(title, shown, label, scale, leaves_zero=True))
    for axes in planes:
        shown = values[view.along(*axes)]
        panels.append(common.slice_map(view, axes, title, np.where(shown != 0, shown, np.nan),
                                       label, 6 if scale == "log" and shown.any() else 0,
                                       is_signed=scale == "signed"))
    return panels


def _along_line(view: View, depth: Array) -> Panel:
    snapshot = view.snapshot
    excess, total = (common.azimuthal_mean(snapshot, values)
                     for values in physics.lepton_excess(snapshot, view.along(0)))
    share = physics.ratio(excess, total, physics.darkness(total))
    # In a cell without a crossing, a direction of the other sign is noise, and is left blank.
    widths = abs(np.diff(common.cosine_faces(snapshot)))
    net = excess @ widths
    is_faint = abs(net) < physics.LEAST_EXCESS * (total @ widths)
    is_other = (share * net[:, None] < 0) | is_faint[:, None]
    share[is_other & (depth[view.along(0)] == 0)[:, None]] = np.nan
    return common.direction_profile(view, "Lepton excess", share, "Over the particles in it",
                                    is_signed=True)


def _in_cell(view: View) -> Panel:
    excess, _ = physics.lepton_excess(view.snapshot, view.cell)
    if excess.shape[-1] > 1:
        return common.sky(view, "Lepton excess", excess, is_signed=True)
    cosines, values = common.steps(common.cosine_faces(view.snapshot), excess[:, 0])
    weaker = min(values.max(), -values.min())

    def draw(axes: Any) -> None:
        if 0 < weaker < abs(values).max() / 30:  # A shallow crossing would not show otherwise.
            axes.set_yscale("symlog", linthresh=10**np.ceil(np.log10(weaker)))
        curves("Lepton excess" + view.place(), common.direction_label(view.snapshot),
               common.PER_STERADIAN,
               [Curve(cosines, values), Curve(cosines, 0 * values, ZERO_STYLE)])(axes)
    return draw


def _modes(view: View, estimate: float) -> Panel:
    modes = dispersion(view.snapshot, [view.position(axis) for axis in range(len(view.cell))])
    growing = np.flatnonzero(modes.growth_rates > modes.growth_rates.max() / 100)
    shown = slice(max(growing[0] - 3, 0), growing[-1] + 4) if growing.size else slice(None)
    k = modes.wavenumbers[shown]
    return curves("Fastest mode" + view.place(), "Wavenumber [1/cm]", "Growth rate [1/cm]",
                  [Curve(k, modes.growth_rates[shown], {"label": "dispersion relation"}),
                   Curve(k, estimate + 0 * k, ZERO_STYLE | {"label": "estimate"})])


def crossings(view: View) -> Sheet:
    snapshot = view.snapshot
    if len(snapshot.species) < 2:
        raise Skipped("there is no anti_nu_e")
    has_f = "radiation/f" in snapshot
    if has_f or "flavour" not in snapshot:
        common.require_directions(snapshot)
    depth, growth = physics.crossings(snapshot)
    sheet = Sheet(remark="the electron lepton number changes sign in no cell")
    if depth.any():
        cell = np.unravel_index(growth.argmax(), growth.shape)
        fastest = replace(view, cell=tuple(map(int, cell)))
        sheet.remark = (f"the electron lepton number changes sign in {np.count_nonzero(depth)} of "
                        f"{depth.size} cells, and is most unstable ({growth.max():.2g}/cm)"
                        + fastest.place())
        view = view if view.is_chosen else fastest

    if "flavour/conversion_rate" in snapshot:
        mixing = np.count_nonzero(snapshot["flavour/conversion_rate"][()])
        sheet.remark = f"after flavours have mixed in {mixing} cells, {sheet.remark}"

    is_map = bool(common.planes_of(snapshot) and depth.any())
    if has_f:
        sheet.add(_along_line(view, depth), leads=not is_map)
        sheet.add(_in_cell(view))
    for number, panel in enumerate(_fields(view, "Depth of crossings", depth,
                                           "Smaller over larger lobe", "log")):
        sheet.add(panel, leads=number == 0 and (is_map or not has_f))
    if depth.any():
        sheet.add(_fields(view, "Estimated growth rate", growth, "[1/cm]", "log")[0])
    if "flavour/conversion_rate" in snapshot:
        rate = snapshot["flavour/conversion_rate"][()]
        sheet.add(_fields(view, "Conversion to heavy types", rate, "[1/(cm³ s)]", "signed")[0])
    if has_f and view.is_chosen and depth[view.cell] > 0:
        sheet.add(_modes(view, growth[view.cell]))
    return sheet
