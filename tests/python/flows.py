"""Set-ups of fluids without neutrinos, and what is measured of them."""

import os
from pathlib import Path

import numpy as np

from spacetimes import FolderTest, middles

OPTIONS = Path(__file__).absolute().parents[2] / "options"
RESULTS = os.environ.get("NUBOLTZ_VERIFY")  # With it, verification has its full size.
DARK = {"matter": "dynamic", "species": 1, "energy_bins": 1, "theta_bins": 2, "phi_bins": 4}
FIELDS = ("matter/density", "matter/temperature", "matter/electron_fraction", "matter/velocity",
          "spacetime/lapse", "spacetime/conformal_factor", "spacetime/shift")

LIGHT_SPEED = 299.792458  # [km/ms]
REST_ENERGY = 931.494  # The atomic mass unit [MeV]; an ideal gas has P/(rho c^2) = T over this.
SUN_LENGTH = 1.476625  # G Msun/c^2 [km]
SUN_SPIN = 8.8024e48  # G Msun^2/c [erg s]


def sized(small, full):
    return full if RESULTS else small


def peak_near(time, signal, frequency, width=0.12):
    """The frequency of the highest spectral peak within a share of a given one; NaN if none."""
    even = np.linspace(time[0], time[-1], len(time))
    signal = np.interp(even, time, signal)
    signal = (signal - np.polyval(np.polyfit(even, signal, 1), even)) * np.hanning(len(even))
    trials = frequency * np.linspace(1 - width, 1 + width, 1201)
    best = abs(np.exp(2j * np.pi * np.outer(trials, even)) @ signal).argmax()
    return trials[best] if 0 < best < len(trials) - 1 else np.nan


def leading_mode(time, signal, modes=6):
    """The complex frequency of the strongest oscillation at the end, by the matrix pencil."""
    rows = np.lib.stride_tricks.sliding_window_view(signal, len(signal) // 2)
    basis = np.linalg.svd(rows)[2][:modes].T
    factors = np.linalg.eigvals(np.linalg.pinv(basis[:-1]) @ basis[1:]).astype(complex)
    powers = factors**np.arange(len(signal))[:, None]
    strengths = abs(np.linalg.lstsq(powers, signal, rcond=None)[0] * powers[-1])
    best = factors[np.where(factors.imag > 0, strengths, 0).argmax()]
    return (np.angle(best) + 1j * np.log(abs(best))) / (time[1] - time[0])


def overlaps(result, pattern):
    """The times of the numbered snapshots, and the sums of their velocities times a pattern."""
    rows = []
    for number in range(len(list(result.folder.glob("snapshot_*.h5")))):
        with result.snapshot(number) as snapshot:
            rows.append((snapshot.time, (snapshot["matter/velocity"][()] * pattern).sum()))
    return np.array(rows).T


def fields_of(result, name="final"):
    with result.snapshot(name) as snapshot:
        fields = {path.split("/")[1]: snapshot[path][()] for path in FIELDS}
        fields.update({f"x{axis + 1}_faces": faces for axis, faces in enumerate(snapshot.faces)})
    return fields


def largest_difference(one, other, name):
    """Between two runs' last snapshots, over the largest value."""
    with one.snapshot() as first, other.snapshot() as second:
        return abs(first[name][()] - second[name][()]).max() / abs(first[name][()]).max()


class FlowTest(FolderTest):
    def expect_below(self, quantity, value, limit):
        """Also gives share/quickstart verify its row."""
        if RESULTS:
            with open(Path(RESULTS) / "errors.tsv", "a") as table:
                verdict = "ok" if abs(value) < limit else "MISSED"
                table.write(f"{quantity}\t{abs(value):.3g}\t< {limit:g}\t{verdict}\n")
        with self.subTest(quantity):
            self.assert_below(quantity, value, limit)

    def star(self, *words, **options):
        return self.run_program("-options_file", OPTIONS / "rotating_star.opts", *words, **options)

    def stirred_star(self, velocity_of, gamma, cells, **options):
        """The star at rest on its frozen metric. The velocity is one of r/R and theta."""
        fields = fields_of(self.run_program(
            problem="rotating_star", star_density=7.9053e14, star_axis_ratio=1, eos_gamma=gamma,
            star_polytrope=[100, 2], mesh_cells=cells, ts_max_steps=0, **DARK))
        radius, theta = np.meshgrid(middles(fields["x1_faces"]), middles(fields["x2_faces"]))
        pattern = np.stack([*velocity_of(radius / 12, theta), 0 * radius], axis=-1)
        fields["velocity"] = pattern * (radius < 12)[..., None]
        volumes = np.outer(-np.diff(np.cos(fields["x2_faces"])), np.diff(fields["x1_faces"]**3))
        result = self.run_program(initial_file=self.state_file("spherical", **fields),
                                  gravity="fixed", atmosphere_density=7.9e5, eos_gamma=gamma,
                                  **DARK, **options)
        return result, fields["velocity"] * (fields["density"] * volumes)[..., None]

    def blast(self, coordinates, faces, **options):
        """A hot ball of 0.2 km in a gas at rest, with an edge that the meshes resolve."""
        lengths = faces[:{"spherical": 1, "cylindrical": 2, "cartesian": 3}[coordinates]]
        grids = np.meshgrid(*map(middles, faces[::-1]), indexing="ij")[::-1]
        radius = np.sqrt(sum(grid**2 for grid in grids[:len(lengths)]))
        state = self.state_file(
            coordinates, density=1e6 + 0 * radius, electron_fraction=0.5 + 0 * radius,
            temperature=0.1 + 100 * np.exp(-(radius / 0.2)**4),
            **{f"x{axis + 1}_faces": row for axis, row in enumerate(faces)})
        return radius, self.run_program(initial_file=state, gravity="fixed", eos_gamma=5 / 3,
                                        **DARK, **options)
