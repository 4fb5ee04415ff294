"""What the mixing of flavours does to the neutrinos of a torus around a black hole.

Run it from the top of the project, after the build, with build/python on PYTHONPATH.
"""

import argparse
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import CenteredNorm, LogNorm
from numpy.typing import NDArray

import nuboltz

FOLDER = Path("output/flavour_mixing")
TORUS = {"problem": "torus", "species": 4, "mesh_cells": [48, 12], "mesh_upper": [332, np.pi / 2],
         "boundary_upper": "vacuum,reflect"}
SURFACE = (1e8, 1e10)  # The densities from which a wind would start [g/cm^3].
HEADING = ("Run; luminosities of nu_e, anti_nu_e, nu_x, anti_nu_x [1e52 erg/s]; "
           "heating by absorption, by pairs [1e50 erg/s]; equilibrium Ye of the surface")


def proper_volumes(snapshot: nuboltz.Snapshot) -> NDArray[np.float64]:
    """Of each cell and its mirror image [cm^3]."""
    radii, angles = snapshot.faces
    flat = np.outer(-np.diff(np.cos(angles)), np.diff((1e5 * radii)**3)) * 4 * np.pi / 3
    return np.asarray(flat * np.sqrt(np.linalg.det(snapshot["spacetime/spatial_metric"][()])))


def solve(name: str, ranks: int, **options: Any) -> nuboltz.Result:
    """Makes a run, and prints its row."""
    result = nuboltz.run(**options, output=FOLDER / name, overwrite=True, quiet=True, ranks=ranks)
    with result.snapshot() as snapshot:
        density, volumes = snapshot["matter/density"][()], proper_volumes(snapshot)
        gain = np.maximum(snapshot["analysis/beta/heating"][()], 0) * (density < 1e11)
        masses = density * volumes * (SURFACE[0] < density) * (density < SURFACE[1])
        row = [*(2e-52 * value for value in result.summary["luminosity"].values()),
               1e-50 * (gain * volumes).sum(), 1e-50 * result.summary["annihilation"]["power"],
               np.average(snapshot["analysis/equilibrium_ye"][()], weights=masses)]
    print(f"{name:14}", *(f"{value:8.4g}" for value in row), flush=True)
    return result


def solve_both(bins: int, ranks: int) -> list[nuboltz.Result]:
    return [solve(f"{flavour}_{bins}x{bins}", ranks, **TORUS, theta_bins=bins, phi_bins=bins,
                  flavour=flavour, steady_state=True) for flavour in ("none", "mixing")]


def draw(plain: nuboltz.Snapshot, mixed: nuboltz.Snapshot) -> None:
    radius, angle = np.meshgrid(*plain.faces)
    x, z = radius * np.sin(angle), radius * np.cos(angle)
    change = mixed["analysis/equilibrium_ye"][()] - plain["analysis/equilibrium_ye"][()]
    maps = {"Growth rate without mixing [1/cm]":
            (plain["flavour/growth_rate"][()], LogNorm(1e-3, 0.2), "viridis"),
            "Conversion to heavy types [cm⁻³ s⁻¹]":
            (mixed["flavour/conversion_rate"][()].clip(min=0), LogNorm(1e33, 1e38), "magma_r"),
            "Change of the equilibrium Ye": (change, CenteredNorm(), "RdBu_r")}
    figure, panels = plt.subplots(1, 3, figsize=(13, 3.2), layout="constrained")
    for panel, (title, (values, norm, colours)) in zip(panels, maps.items()):
        figure.colorbar(panel.pcolormesh(x, z, values, norm=norm, cmap=colours), shrink=0.7)
        panel.contour((x[1:, 1:] + x[:-1, :-1]) / 2, (z[1:, 1:] + z[:-1, :-1]) / 2,
                      np.log10(plain["matter/density"][()]), [8, 10, 11], colors="grey",
                      linewidths=0.8)
        panel.set(title=title, xlim=(0, 170), ylim=(0, 130), xlabel="R [km]", aspect="equal")
    panels[0].set_ylabel("z [km]")
    figure.savefig(FOLDER / "figure.png", dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ranks", type=int, default=1)
    parser.add_argument("--directions", action="store_true", help="also try other bins")
    parser.add_argument("--steps", action="store_true", help="also march, with two time steps")
    arguments = parser.parse_args()
    print(HEADING)
    plain, mixed = solve_both(8, arguments.ranks)
    with plain.snapshot() as first, mixed.snapshot() as second:
        draw(first, second)
    for bins in (4, 12, 16) if arguments.directions else ():
        solve_both(bins, arguments.ranks)
    for cfl in (0.75, 0.375) if arguments.steps else ():
        solve(f"cfl_{cfl}", arguments.ranks, restart=mixed.folder / "final.h5",
              steady_state=False, cfl=cfl, ts_max_time=2)
    print(f"The runs and figure.png are in {FOLDER}")


if __name__ == "__main__":
    main()
