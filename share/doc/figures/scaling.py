"""Draws the paper's figures of convergence and of the collision solvers' time, and prints slopes.

Usage: python3 share/doc/figures/scaling.py convergence
       python3 share/doc/figures/scaling.py solvers < the table of share/doc/collisions.md
"""

import sys
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from manual_runs import Run, save

METHODS = ("Default", "Default, no guess", "Low-rank Jacobi", "Low-rank LU", "Full Jacobi",
           "Full LU")


def draw_power_law(panel: Any, x: Any, y: Any, name: str) -> None:
    slope = np.polyfit(np.log(x), np.log(y), 1)[0]
    print(f"{panel.get_title()}; {name}: slope {slope:.2f} of", *(f"{one:.3g}" for one in y))
    panel.loglog(x, y, "o-", label=f"{name}: slope {slope:.2f}")
    panel.set_xticks(x, [f"{one:g}" for one in x])
    panel.set_xticks([], minor=True)
    panel.legend(fontsize="small")


def pulse_error(cells: int, angles: int) -> float:
    """The mean error of J over the volume, against the heat equation."""
    opacity, time = 1000, 50
    run = Run("gaussian_diffusion", f"-mesh_cells {cells} -theta_bins {angles} -ts_max_time {time}")
    spread = 1 + 4 * time / (3 * opacity)
    nodes, weights = np.polynomial.legendre.leggauss(5)
    radii = run.middles[:, None] + np.diff(run.faces)[:, None] * nodes / 2
    exact = (spread**-1.5 * np.exp(-radii**2 / spread) * radii**2) @ weights / (radii**2 @ weights)
    mean = run["radiation/f"][:, 0, 0, :, 0] @ -np.diff(np.cos(run["momentum/theta_faces"])) / 2
    return float(np.average(abs(mean - exact), weights=np.diff(run.faces**3)))


def convergence() -> None:
    figure, panels = plt.subplots(1, 3, figsize=(12, 3.6), layout="constrained")
    panels[0].set(title="Diffusion, 20 angles", xlabel="Cells", ylabel="Mean error of J")
    cells = [32, 64, 128, 256]
    draw_power_law(panels[0], cells, [pulse_error(count, 20) for count in cells], "J")
    panels[1].set(title="Diffusion, 256 cells", xlabel="Angles", ylabel="Mean error of J")
    angles = [4, 10, 20, 40]
    draw_power_law(panels[1], angles, [pulse_error(256, count) for count in angles], "J")

    panels[2].set(title="Curved sphere (2, 2, 10)", xlabel="Energies",
                  ylabel="Mean difference from 256 energies")
    bins = [16, 32, 64, 256]
    runs = [Run("curved_sphere", "-curved_energy_power 2 -curved_opacity 10 -theta_bins 16 "
                f"-steady_state -energy_bins {count}") for count in bins]
    for name in ("energy_density", "flux", "rms_energy"):
        *coarse, fine = (run[f"radiation/{name}"] for run in runs)
        draw_power_law(panels[2], bins[:-1],
                       [abs(values - fine).sum() / abs(fine).sum() for values in coarse], name)
    save(figure, "convergence")


def solvers() -> None:
    rows = [[cell.strip() for cell in line.split("|")[1:]] for line in sys.stdin]
    figure, panels = plt.subplots(2, 2, figsize=(10, 7), layout="constrained")
    for column, mode in zip(panels.T, ("ssmg", "msmg")):
        table = np.array([[float(cell.split()[0]) for cell in row[1:2 + len(METHODS)]]
                          for row in rows if len(row) > 8 and row[0] == mode and row[1].isdigit()])
        angles, times = table[:, 0], dict(zip(METHODS, table[:, 1:].T))
        column[0].set(title=mode, ylabel="Microseconds per cell")
        for method, values in times.items():
            draw_power_law(column[0], angles, values, method)
        column[1].set(title=mode, xlabel="Angles", ylabel="LU over Jacobi")
        for form in ("Full", "Low-rank"):
            draw_power_law(column[1], angles, times[f"{form} LU"] / times[f"{form} Jacobi"], form)
    save(figure, "collision_times")


if __name__ == "__main__":
    {"convergence": convergence, "solvers": solvers}[sys.argv[1]]()
