"""The standard sheet of a supernova, with another code's curves over it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ._files import Array, InputError, read_history
from ._history_figures import History
from ._panels import SPECIES_STYLES, Curve, Sheet, Skipped, curves, with_units

# What other codes' tables call our columns.
OTHER_NAMES = {"time_ms": "time", "shock_radius_km": "shock_radius",
               "accretion_msun_s": "accretion_rate"}
BURST_ENDS = 30  # [ms] after bounce; until then the luminosities may run off their panel.


@dataclass
class Series:
    """Columns against the time since bounce, or since the start if there has been none."""

    name: str
    time: Array
    columns: dict[str, Array]
    has_bounced: bool

    @classmethod
    def of(cls, name: str, columns: dict[str, Array]) -> "Series":
        time = columns["time"]
        shocked = np.flatnonzero(columns.get("shock_radius", np.zeros(0)) > 0)
        # A table with negative times already counts from bounce.
        start = time[shocked[0]] if len(shocked) and time[0] >= 0 else 0
        return cls(name, time - start, columns, len(shocked) > 0 or time[0] < 0)

    def values(self, column: str) -> Array | None:
        values = self.columns.get(column, self.columns.get(column.removeprefix("lab_")))
        if values is None or not values.any():
            return None
        return values if "luminosity" in column else np.where(values != 0, values, np.nan)


def read_series(path: Path) -> Series:
    """From a run's folder, or a CSV file with a header."""
    columns = read_history(path / "history.csv" if path.is_dir() else path, OTHER_NAMES)
    if not columns:
        raise InputError(f"-compare: {path} has no rows")
    return Series.of(path.resolve().stem, columns)


def supernova(history: History, other: Series | None = None) -> Sheet:
    if "lab_luminosity_nu_e" not in history.columns or "shock_radius" not in history.columns:
        raise Skipped("it is no collapse, or its history lacks the columns of a star")
    own = Series.of("", history.columns)
    time_label = with_units("Time since bounce" if own.has_bounced else "Time", history.time_units)
    lead = min(own.time[-1] / 10, BURST_ENDS)
    first = max(own.time[0], -lead) if own.has_bounced else own.time[0]
    sheet = Sheet(remark=f"thin lines are those of {other.name}" if other else "")

    def add(title: str, label: str, styles: dict[str, dict[str, object]],
            span: tuple[float, float] = (first, own.time[-1]), decades: float = 0) -> None:
        lines = []
        for number, (column, style) in enumerate(styles.items()):
            style = {"color": f"C{number}", **style}
            thin = {"color": style["color"], "linewidth": 0.6}
            for series, look in [(own, style), (other, thin)]:
                if series and (values := series.values(column)) is not None:
                    shown = (series.time >= span[0]) & (series.time <= span[1])
                    if np.isfinite(values[shown]).any():
                        lines.append(Curve(series.time[shown], values[shown], look))
        if lines:
            sheet.add(curves(title, time_label, label, lines, decades), leads=len(sheet.panels) < 2)

    def species(quantity: str) -> dict[str, dict[str, object]]:
        return {f"{quantity}_{name}": style for name, style in SPECIES_STYLES.items()}

    def named(*columns: str) -> dict[str, dict[str, object]]:
        return {column: {"label": column} if len(columns) > 1 else {} for column in columns}

    length = history.length_units
    add("Radii", with_units("r", length), named("shock_radius", "gain_radius", "star_radius"),
        decades=5)
    if own.has_bounced and own.time[-1] > 2 * BURST_ENDS:
        add("Luminosity after the burst", "L [erg/s]", species("lab_luminosity"),
            (BURST_ENDS, own.time[-1]), decades=4)
        add("The burst", "L [erg/s]", species("lab_luminosity"), (-BURST_ENDS / 3, BURST_ENDS))
    else:
        add("Luminosity", "L [erg/s]", species("lab_luminosity"))
    add("Mean energy", "ε [MeV]", species("lab_mean_energy"))
    add("Neutrinospheres", with_units("r", length), species("neutrinosphere"))
    add("Accretion rate", "Msun/s", named("accretion_rate"), decades=3)
    add("Net heating of the gain region", "erg/s", named("net_heating"))
    add("The star's baryonic mass", "Msun", named("star_mass"))
    add("Explosion energy", "erg", named("explosion_energy"))
    if not sheet.panels:
        raise Skipped("nothing has happened yet")
    return sheet
