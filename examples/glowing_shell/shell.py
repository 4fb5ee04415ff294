"""How bright is the cavity within a glowing shell? A study that is set up from h5py.

Usage: python3 shell.py [NUBOLTZ]

Every ray that reaches the centre has crossed the shell once, so f there is 1 - exp(-depth).
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np

FACES = np.linspace(0, 40, 81)  # km
INNER, OUTER = 10, 30  # km


def write_shell(path: Path, depth: float) -> None:
    """Opacities have the shape (cells, species, energies), and are per cm."""
    within = ((FACES[:-1] >= INNER) & (FACES[1:] <= OUTER)).reshape(-1, 1, 1)
    with h5py.File(path, "w") as state:
        state.attrs["coordinates"] = "spherical"
        state["mesh/x1_faces"] = FACES
        state["momentum/energy_faces"] = [0, 10]
        state["opacity/absorption"] = within * depth / ((OUTER - INNER) * 1e5)
        state["opacity/equilibrium_f"] = np.ones(within.shape)


def central_f(program: str, depth: float) -> float:
    with tempfile.TemporaryDirectory() as folder:
        shell = Path(folder) / "shell.h5"
        write_shell(shell, depth)
        command = [program, "-initial_file", str(shell), "-steady_state", "-output", folder]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        with h5py.File(Path(folder) / "final.h5") as result:
            return float(result["radiation/f"][0].mean())


def main() -> int:
    program = sys.argv[1] if len(sys.argv) > 1 else "nuboltz"
    print("Optical depth, f at the centre, exact")
    agrees = True
    for depth in (0.1, 1, 3):
        computed, exact = central_f(program, depth), 1 - np.exp(-depth)
        print(f"{depth}, {computed:.4f}, {exact:.4f}")
        agrees &= abs(computed / exact - 1) < 0.02
    return 0 if agrees else 1


if __name__ == "__main__":
    sys.exit(main())
