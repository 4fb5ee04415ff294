"""The figures of history.csv."""

import re
from dataclasses import dataclass

import numpy as np

from ._files import Array
from ._panels import SPECIES_STYLES, Curve, Panel, Sheet, Skipped, curves, with_units

TOTALS = {"number": "Particles", "lepton_number": "Electron lepton number", "energy": "Energy"}
LEAST_REMAINDER = 1e-17  # Smaller ones are drawn here.
POSTING = r"(in_domain|out_\w+|from_\w+|carried|remainder)"


@dataclass
class History:
    columns: dict[str, Array]
    time_units: str = ""
    length_units: str = ""
    symmetry_lengths: int = 0  # Totals are per unit of so many lengths.

    def units(self, of_total: str) -> str:
        per_length = ["", f" per {self.length_units}", f" per ({self.length_units})²"]
        return (of_total + per_length[self.symmetry_lengths]).strip()

    def curve(self, values: Array, **style: object) -> Curve:
        return Curve(self.columns["time"], values, style)

    def panel(self, title: str, label: str, lines: list[Curve], decades: float = 0) -> Panel:
        return curves(title, with_units("Time", self.time_units), label, lines, decades)

    def by_species(self, quantity: str) -> list[Curve]:
        return [self.curve(self.columns[f"{quantity}_{name}"], **style)
                for name, style in SPECIES_STYLES.items() if f"{quantity}_{name}" in self.columns]

    def postings(self, total: str) -> dict[str, Array]:
        matches = (re.fullmatch(f"{total}_{POSTING}", name) for name in self.columns)
        return {match[1]: self.columns[match[0]] for match in matches if match}


def lightcurves(history: History) -> Sheet:
    sheet = Sheet()
    for prefix, where in [("", "leaving the mesh"), ("sphere_", "on the sphere, fluid's frame")]:
        luminosities = history.by_species(prefix + "luminosity")
        if not any(curve.y.any() for curve in luminosities):
            continue
        sheet.add(history.panel(f"Luminosity {where}", with_units("L", history.units("erg/s")),
                                luminosities), leads=not sheet.panels)
        for quantity, title in [("mean_energy", "Mean energy"), ("rms_energy", "Rms energy")]:
            lines = history.by_species(prefix + quantity)
            for curve in lines:
                curve.y = np.where(curve.y > 0, curve.y, np.nan)
            if lines:
                sheet.add(history.panel(f"{title} {where}", "ε [MeV]", lines))
    if not sheet.panels:
        raise Skipped("nothing has left the mesh")
    return sheet


def collapse(history: History) -> Sheet:
    columns = history.columns
    if "central_density" not in columns:
        raise Skipped("the matter is not dynamic")
    sheet = Sheet()
    for title, units, names in [("Central density", "g/cm^3", ["central_density"]),
                                ("Central lepton fractions", "", ["central_ye", "central_yl"]),
                                ("Central entropy", "k_B/baryon", ["central_entropy"]),
                                ("Shock radius", "km", ["shock_radius"])]:
        lines = [history.curve(np.where(columns[name] > 0, columns[name], np.nan), label=name)
                 for name in names if name in columns and columns[name].any()]
        if lines:
            sheet.add(history.panel(title, with_units(title, units), lines,
                                    decades=0 if sheet.panels else 12), leads=not sheet.panels)
    return sheet


def _relative_remainders(history: History) -> dict[str, Array]:
    """Each total's remainder over the largest line at the end, as a run prints it."""
    result = {}
    for total in [*TOTALS, "momentum_1", "momentum_2", "momentum_3"]:
        lines = history.postings(total)
        gross = history.postings("number" if "number" in total else "energy")
        if "remainder" in lines and gross:
            scale = max(abs(value) for postings in (gross, lines)
                        for name, values in postings.items() if name != "remainder"
                        for value in (values[0], values[-1]))
            result[total] = abs(lines["remainder"]) / (scale or 1)
    return result


def ledger(history: History) -> Sheet:
    remainders = _relative_remainders(history)
    if not remainders:
        raise Skipped("history.csv has no ledger")
    sheet = Sheet()
    for total, title in TOTALS.items():
        lines = [history.curve(values, label=name, linestyle="--" if "from" in name else "-")
                 for name, values in history.postings(total).items()
                 if name == "in_domain" or (name != "remainder" and values.any())]
        if lines:
            label = with_units(title, history.units("erg" if total == "energy" else ""))
            sheet.add(history.panel(f"Ledger: {title.lower()}", label, lines))
    lines = [history.curve(np.maximum(values, LEAST_REMAINDER), label=name)
             for name, values in remainders.items()]
    sheet.add(history.panel("Ledger: remainders", "|Remainder| over the largest line", lines,
                            decades=20), leads=True)
    for label, names in [("Relative error", ["baryon_number_error", "total_lepton_number_error"]),
                         (with_units("Error", history.units("erg")), ["total_energy_error"])]:
        lines = [history.curve(history.columns[name], label=name)
                 for name in names if name in history.columns]
        if lines:
            sheet.add(history.panel("Matter and radiation together", label, lines))
    return sheet
