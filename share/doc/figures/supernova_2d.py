"""Draws the supernova of options/supernova_2d.opts with both solvers, beside the sphere's.

Usage: python3 share/doc/figures/supernova_2d.py M1_FOLDER BOLTZMANN_FOLDER SPHERE_FOLDER
"""

import sys
from pathlib import Path
from typing import Any

import h5py
import matplotlib.pyplot as plt
import numpy as np

from manual_runs import save

START = 10  # [ms] after bounce
COMPARED = ("shock_radius", "star_radius", "net_heating", "turbulent_energy",
            *(f"lab_{quantity}_{name}" for quantity in ("luminosity", "mean_energy")
              for name in ("nu_e", "anti_nu_e", "nu_x")))


def nearest_snapshot(folder: str, time: float) -> Path:
    def distance(path: Path) -> float:
        with h5py.File(path) as state:
            return abs(float(state.attrs["time"]) - time)
    return min(Path(folder).glob("*.h5"), key=distance)


def main(m1: str, boltzmann: str, sphere: str) -> None:
    runs: dict[str, Any] = {
        name: np.genfromtxt(f"{folder}/history.csv", delimiter=",", names=True)
        for name, folder in (("M1", m1), ("Boltzmann", boltzmann), ("Sphere", sphere))}
    for history in runs.values():
        history["time"] -= history["time"][(history["shock_radius"] > 0).argmax()]
    runs["M1"]["time"] += START
    runs["Boltzmann"]["time"] += START
    figure, panels = plt.subplots(2, 4, figsize=(14, 6.6), layout="constrained")
    for panel, (title, folder, time) in zip(panels[0], (
            ("Boltzmann", boltzmann, 40), ("M1", m1, 40), ("M1", m1, 100), ("M1", m1, 150))):
        with h5py.File(nearest_snapshot(folder, time - START)) as state:
            radius, theta = np.meshgrid(state["mesh/x1_faces"], state["mesh/x2_faces"])
            for side in (1, -1):
                mesh = panel.pcolormesh(side * radius * np.sin(theta), radius * np.cos(theta),
                                        state["matter/entropy"], cmap="inferno", vmin=1, vmax=15)
        panel.set(title=f"{title}, {time} ms", xlim=(-250, 250), ylim=(-250, 250), aspect="equal",
                  xlabel="R [km]", ylabel="z [km]")
    figure.colorbar(mesh, ax=panels[0], label="Entropy [k_B per baryon]")
    for panel, (label, columns) in zip(panels[1], (
            ("Shock radius [km]", ("shock_radius", "shock_radius_min", "shock_radius_max")),
            ("L: anti_nu_e; nu_x [erg/s]",
             ("lab_luminosity_anti_nu_e", "lab_luminosity_nu_x")),
            ("Turbulence: all; outer [erg]",
             ("turbulent_energy", "outer_turbulent_energy")),
            ("Strain times distance [cm]", ("wave_plus",)))):
        for colour, (name, history) in enumerate(runs.items()):
            shown = history[history["time"] >= START]
            for order, column in enumerate(columns):
                if column in (shown.dtype.names or ()):
                    panel.plot(shown["time"], shown[column], f"C{colour}",
                               label=None if order else name, linewidth=0.6 if order else 1.3)
        panel.set(xlabel="Time after bounce [ms]", title=label)
    panels[1, 0].legend()
    panels[1, 2].set(yscale="log", ylim=(1e45, 1e50))
    save(figure, "supernova_2d")
    for first, last in ((35, 40), (140, 150)):
        print(f"Means from {first} to {last} ms:", *runs)
        for column in COMPARED:
            times = np.linspace(first, last)
            print(column, *(f"{np.interp(times, run['time'], run[column]).mean():.4g}"
                            for run in runs.values()
                            if column in (run.dtype.names or ()) and run["time"][-1] > last - 0.1))


if __name__ == "__main__":
    main(*sys.argv[1:])
