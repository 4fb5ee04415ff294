"""Metrics and frames from their formulas, apart from the solver. G = c = M = 1."""

import os
import tempfile
import unittest
import warnings
from pathlib import Path

import h5py
import numpy as np

import nuboltz

# The tests take up to four ranks, on any number of cores and as any user.
os.environ.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1",
                  OMPI_MCA_rmaps_base_oversubscribe="1",
                  PRTE_MCA_rmaps_default_mapping_policy=":oversubscribe")

MOMENTUM_FACES = ("energy_faces", "theta_faces", "phi_faces")
SPACETIME = ("lapse", "conformal_factor", "shift", "spatial_metric", "coordinate_shift", "excised")
OPACITY = ("absorption", "equilibrium_f", "scattering")


def middles(faces):
    return (faces[1:] + faces[:-1]) / 2


def kerr_schild(spin, radius, theta):
    """The lapse, shift and 3-metric in the flat orthonormal basis of r, theta and phi."""
    radius, theta = np.broadcast_arrays(radius, theta)
    sigma = radius**2 + (spin * np.cos(theta))**2
    z, sine = 2 * radius / sigma, np.sin(theta)
    metric = np.zeros((*radius.shape, 3, 3))
    metric[..., 0, 0] = 1 + z
    metric[..., 1, 1] = sigma / radius**2
    metric[..., 2, 2] = (sigma + spin**2 * (1 + z) * sine**2) / radius**2
    metric[..., 0, 2] = metric[..., 2, 0] = -spin * (1 + z) * sine / radius
    shift = np.stack([z / (1 + z), 0 * z, 0 * z], axis=-1)
    return {"lapse": (1 + z)**-0.5, "coordinate_shift": shift, "spatial_metric": metric}


def in_triad(metric, vector):
    return np.einsum("...ji,...j->...i", np.linalg.cholesky(metric), vector)


def boost(velocity):
    """The fluid's tetrad in the Eulerian one, as [..., A, b], by Gram and Schmidt's method."""
    signs = np.array([-1, 1, 1, 1])
    vectors = [np.concatenate([np.ones((*velocity.shape[:-1], 1)), velocity], axis=-1)]
    # Each spatial vector has no component along the later axes.
    for axis in range(3):
        earlier = velocity * (np.arange(3) <= axis)
        vectors.append(
            np.concatenate([earlier[..., axis:axis + 1], 0 * earlier + np.eye(3)[axis]], axis=-1))
    for number in range(4):
        for other in vectors[1:number]:
            overlap = (signs * vectors[number] * other).sum(-1, keepdims=True)
            vectors[number] = vectors[number] - overlap * other
        square = (signs * vectors[number]**2).sum(-1, keepdims=True)
        vectors[number] = vectors[number] / np.sqrt(abs(square))
    return np.stack(vectors, axis=-1)


def bin_points(theta_faces, phi_faces, reference_axis=1, samples=3):
    """Unit vectors within each direction bin, as [theta, phi, sample, 3], and their weights."""
    nodes, weights = np.polynomial.legendre.leggauss(samples)
    theta = middles(theta_faces)[:, None] + np.diff(theta_faces)[:, None] * nodes / 2
    phi = middles(phi_faces)[:, None] + np.diff(phi_faces)[:, None] * nodes / 2
    theta, phi = np.broadcast_arrays(theta[:, None, :, None], phi[None, :, None, :])
    vectors = np.stack(
        [np.cos(theta), np.sin(theta) * np.cos(phi),
         np.sin(theta) * np.sin(phi)], -1)
    weight = np.sin(theta) * np.outer(weights, weights)
    shape = (*theta.shape[:2], samples**2)
    weight = weight.reshape(shape)
    return (np.roll(vectors, reference_axis - 1,
                    axis=-1).reshape(*shape, 3), weight / weight.sum(-1, keepdims=True))


def angles(theta_bins, phi_bins):
    return {
        "theta_faces": np.linspace(0, np.pi, theta_bins + 1),
        "phi_faces": np.linspace(0, 2 * np.pi, phi_bins + 1)
    }


def simulation(**options):
    return nuboltz.Simulation(**{"units": "geometric", "species": 1, **options})


class FolderTest(unittest.TestCase):
    """Has a folder for state files and runs."""

    def setUp(self):
        warnings.simplefilter("ignore")
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.runs = 0

    def state_file(self, coordinates, **fields):
        self.runs += 1
        path = self.folder / f"state_{self.runs}.h5"
        with h5py.File(path, "w") as state:
            state.attrs["coordinates"] = coordinates
            for name, values in fields.items():
                group = ("momentum" if name in MOMENTUM_FACES else "mesh"
                         if name.endswith("_faces") else "spacetime" if name in SPACETIME else
                         "opacity" if name in OPACITY else "radiation" if name == "f" else "matter")
                state[f"{group}/{name}"] = values
        return path

    def run_program(self, *words, **options):
        self.runs += 1
        return nuboltz.run(*words, quiet=True, output=self.folder / f"run_{self.runs}", **options)

    def assert_below(self, name, value, limit):
        print(f"{name}: {value:.3g}")
        self.assertLess(abs(value), limit, name)


def read(result, name):
    with result.snapshot() as snapshot:
        return snapshot[name][()]
