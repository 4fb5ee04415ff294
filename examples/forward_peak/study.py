"""Compares Legendre series with the exact kernel of scattering on iron.

Run it from the top of the project, after the build. It needs h5py and matplotlib.
"""

import subprocess
import tempfile
from pathlib import Path

import h5py
import matplotlib.pyplot as plt
import numpy as np

RADIUS = 130  # km, in the infalling iron
ENERGIES = (20, 50, 90)  # MeV
COMMON = (
    "build/bin/nuboltz -problem post_bounce -interactions beta,elastic -species 1"
    " -mesh_cells 60 -mesh_first_width 3 -energy_bins 12 -energy_max 120"
    " -theta_bins 32 -ts_max_time 4"
)
KERNELS = {
    "exact": "-elastic_kernel exact -kernel_tolerance 1e-5",
    "order 1": "-legendre_order 1",
    "order 2": "-legendre_order 2",
    "order 6": "-legendre_order 6",
}


def main() -> None:
    figure, panels = plt.subplots(1, len(ENERGIES), figsize=(10, 3.2), layout="constrained")
    print("Kernel, MeV, share that moves inwards, f/mean at 180 degrees, erg/s")
    for name, options in KERNELS.items():
        with tempfile.TemporaryDirectory() as folder:
            command = f"{COMMON} {options} -output".split() + [folder]
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
            with h5py.File(Path(folder) / "final.h5") as result:
                cell = np.searchsorted(result["mesh/x1_faces"], RADIUS) - 1
                f = result["radiation/f"][cell, 0, :, :, 0]
                theta = result["momentum/theta_faces"][:]
                energies = result["momentum/energy"][:]
                luminosity = result["radiation/luminosity"][-1, 0]
        shares = -np.diff(np.cos(theta)) / 2
        for panel, wanted in zip(panels, ENERGIES):
            group = np.argmin(abs(energies - wanted))
            relative = f[group] / (f[group] @ shares)
            inward = np.sum((relative * shares)[theta[1:] > np.pi / 2 + 1e-9])
            print(f"{name}, {energies[group]:.0f}, {inward:.4f}, {relative[-1]:.4f}, "
                  f"{luminosity:.5g}")
            panel.stairs(relative, np.degrees(theta), baseline=None, label=name,
                         linewidth=4 if name == "exact" else 1.2)
            panel.set(title=f"{energies[group]:.0f} MeV", yscale="log")
    panels[1].set_xlabel("Angle from the outward direction (degrees)")
    panels[0].set_ylabel("f over its mean")
    panels[0].legend()
    figure.savefig(Path(__file__).with_name("figure.png"), dpi=90)


if __name__ == "__main__":
    main()
