"""From a Cartesian snapshot of a relativity code to maps of its neutrinos.

Usage: PYTHONPATH=build/python python3 examples/merger_snapshot/post_process.py [FOLDER]

made_up_snapshot() stands for your own reader. All else works for any such arrays.
"""

import subprocess
import sys
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import numpy.typing as npt

import nuboltz

Array = npt.NDArray[Any]
MASS = 3 * 1.47663  # G M/c^2 of the black hole [km]
SPIN = 0.8 * MASS


def made_up_snapshot(x: Array, y: Array, z: Array) -> dict[str, Array]:
    """A ring of hot matter around a spinning black hole, in Kerr-Schild coordinates."""
    half = (x**2 + y**2 + z**2 - SPIN**2) / 2
    r = np.sqrt(half + np.hypot(half, SPIN * z))
    strength = 2 * MASS * r**3 / (r**4 + (SPIN * z)**2)
    ray = np.stack([(r * x + SPIN * y) / (r**2 + SPIN**2), (r * y - SPIN * x) / (r**2 + SPIN**2),
                    z / r], axis=-1)
    lapse = (1 + strength)**-0.5
    shift = (strength * lapse**2)[..., None] * ray
    cylinder = np.hypot(x, y)
    heat = np.exp(-(np.log(cylinder / 50) / 0.8)**2 - (z / cylinder / 0.6)**2)
    # Kepler's rotation, which fades into free fall near the axis.
    turning = np.sqrt(MASS / r**3)[..., None] * np.stack([-y, x, 0 * z], axis=-1)
    fading = np.clip(cylinder / 15 - 0.7, 0, 1)[..., None]
    return {"spacetime/lapse": lapse,
            "spacetime/coordinate_shift": shift,
            "spacetime/spatial_metric": np.eye(3) + np.einsum("...,...i,...j", strength, ray, ray),
            "spacetime/excised": (r < 1.2 * MASS).astype(int),
            "matter/coordinate_velocity": fading * (turning + shift) / lapse[..., None],
            "matter/density": 1e6 + 3e11 * heat**3,
            "matter/temperature": 0.6 + 5 * heat,
            "matter/electron_fraction": 0.4 - 0.27 * np.sqrt(heat)}


def write_state(path: Path) -> None:
    """Cells widen away from the hole, and the equator is left to a mirror."""
    faces = 200 * np.sinh(3.2 * np.linspace(-1, 1, 29)) / np.sinh(3.2)
    mesh = (faces, faces, faces[14:])
    # The slowest axis comes first.
    z, y, x = np.meshgrid(*[(own[1:] + own[:-1]) / 2 for own in mesh[::-1]], indexing="ij")
    with h5py.File(path, "w") as state:
        state.attrs["coordinates"] = "cartesian"
        for axis, own in enumerate(mesh, start=1):
            state[f"mesh/x{axis}_faces"] = own
        for name, values in made_up_snapshot(x, y, z).items():
            state[name] = values


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    write_state(folder / "state.h5")
    result = nuboltz.run(initial_file=folder / "state.h5", output=folder / "run", overwrite=True,
                         boundary_lower="vacuum,vacuum,reflect", radial_directions=True,
                         theta_bins=6, phi_bins=4, energy_bins=8, energy_max=130,
                         steady_state=True, steady_state_tolerance=1e-3, ranks=2)
    subprocess.run([sys.executable, "-m", "nuboltz", result.folder, "-figures", "maps,processes",
                    "-zoom", "120"], check=True)
    print(f"Pairs deposit {result.summary['annihilation']['polar_power']:.2g} erg/s near the axis")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "output/merger_snapshot"))
