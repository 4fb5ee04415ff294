"""Output for the tests, from the program that $NUBOLTZ names."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import h5py
import numpy as np


class RunTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.output = Path(scratch.name) / "a run's $output$"
        self.final = self.output / "final.h5"

    def run_from(self, f, mesh, coordinates="cartesian", reference_axis=1, steps=0):
        """f is [cells][species][energy][theta][phi], on bins of 10 MeV and of equal solid angle."""
        path = self.output.with_name("state.h5")
        energies, thetas, phis = f.shape[-3:]
        with h5py.File(path, "w") as state:
            state.attrs.update(coordinates=coordinates, reference_axis=reference_axis)
            for axis, faces in enumerate(mesh, start=1):
                state[f"mesh/x{axis}_faces"] = faces
            state["momentum/energy_faces"] = 10 * np.arange(energies + 1)
            state["momentum/theta_faces"] = np.arccos(np.linspace(1, -1, thetas + 1))
            state["momentum/phi_faces"] = np.linspace(0, 2 * np.pi, phis + 1)
            state["radiation/f"] = f
        result = subprocess.run([os.environ["NUBOLTZ"], "-initial_file", path, "-ts_max_steps",
                                 str(steps), "-output", self.output, "-overwrite"],
                                capture_output=True, text=True)
        self.assertEqual(result.returncode, 0, result.stderr)


def random_f(*shape):
    return np.random.default_rng(1).random(shape) ** 4
