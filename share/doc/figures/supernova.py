"""Prints the comparison with GR1D, or draws the dependence on alpha, for the supernova page.

Usage: python3 share/doc/figures/supernova.py benchmark OUTPUT_DIR gr1d_gr.csv
       python3 share/doc/figures/supernova.py alpha OUTPUT_DIR_OR_CSV...
"""

import json
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

SPECIES = ("nu_e", "anti_nu_e", "nu_x")

Columns = dict[str, np.ndarray]


def read(path: Path) -> Columns:
    """A run's history or a published table, with the time since bounce."""
    rows: np.ndarray = np.genfromtxt(path / "history.csv" if path.is_dir() else path,
                                     delimiter=",", names=True)
    columns = {name.removesuffix("_ms").removesuffix("_km"): rows[name]
               for name in rows.dtype.names or ()}
    if path.is_dir():
        columns["time"] -= json.loads((path / "summary.json").read_text())["bounce"]["time"]
    elif columns["time"][0] >= 0:
        columns["time"] -= columns["time"][np.argmax(columns["shock_radius"] > 0)]
    return columns


def print_benchmark(ours: Columns, theirs: Columns) -> None:
    times = np.arange(30, 400)
    for name in ["shock_radius"] + [f"lab_{quantity}_{species}" for species in SPECIES
                                    for quantity in ("luminosity", "mean_energy")]:
        excess = (np.interp(times, ours["time"], ours[name]) /
                  np.interp(times, theirs["time"], theirs[name.removeprefix("lab_")]) - 1)
        print(f"{name}: {excess.min():+.1%} to {excess.max():+.1%}")


def draw_alpha(paths: list[Path]) -> None:
    figure, panel = plt.subplots(figsize=(7, 4), layout="constrained")
    for path in paths:
        run = read(path)
        panel.plot(run["time"], run["shock_radius"], "-" if path.is_dir() else "--",
                   label=path.name.removesuffix(".csv"))
        beyond = run["time"][run["shock_radius"] > 500]
        print(path.name, f"passes 500 km at {beyond[0]:.0f} ms" if len(beyond) else "stalls")
    panel.set(xlabel="ms after bounce", ylabel="Shock radius [km]", xlim=(0, 500), ylim=(0, 800))
    panel.legend()
    figure.savefig(Path(__file__).with_name("supernova_alpha.png"), dpi=90)


def main() -> None:
    paths = [Path(argument) for argument in sys.argv[2:]]
    if sys.argv[1] == "benchmark":
        print_benchmark(read(paths[0]), read(paths[1]))
    else:
        draw_alpha(paths)


if __name__ == "__main__":
    main()
