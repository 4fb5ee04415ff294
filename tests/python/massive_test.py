"""Particles with a mass."""

import numpy as np

import nuboltz
from spacetimes import FolderTest, bin_points, middles, read, simulation


class Massive(FolderTest):

    def test_a_packet_moves_at_its_speed(self):
        faces = np.linspace(0, 4, 161)
        x = middles(faces)
        f = np.zeros((160, 1, 3, 32, 1))
        f[:, 0, :, 0, 0] = np.exp(-((x - 0.8) / 0.15)**2)[:, None]
        run = simulation(x1_faces=faces, energy_faces=[1, 1.02, 1.04, 1.06], f=f, particle_mass=2,
                         theta_bins=32)
        run.advance_to(4)
        number, p = run.f[:, 0, :, 0, 0], run["energy"]
        speeds = (x @ number / number.sum(0) - 0.8) / 4
        self.assert_below("speed", abs(speeds * np.hypot(p, 2) / p - 1).max(), 0.0024)

    def test_a_ring_keeps_its_circular_orbit(self):
        faces, momenta = np.linspace(8, 12, 21), np.linspace(0.3, 0.45, 16)
        # Narrow bins surround the orbit's direction.
        near = np.sinh(3 * np.linspace(-1, 1, 26)) / np.sinh(3)
        rings = near[[0, 2, 5, 9, 12, 13, 16, 20, 23, 25]]
        r, bins = middles(faces), {
            "theta_faces": np.pi / 2 * (1 + rings),
            "phi_faces": np.pi * near
        }
        # The fluid stands still in Kerr-Schild's coordinates, and sees the speed 1/sqrt(r - 2).
        run = simulation(coordinates="spherical", x1_faces=faces, reference_axis=2, **bins,
                         x2_faces=np.pi / 2 + np.array([-0.02, 0]), energy_faces=momenta,
                         boundary_lower="vacuum,reflect", black_hole_mass=1, particle_mass=1,
                         velocity=(2 / r)[:, None] * [1, 0, 0], energy_boundary_lower="vacuum")
        vectors, weights = bin_points(**bins, reference_axis=2)
        beam = (weights * np.exp((vectors[..., 2] - 1) / 0.03**2)).sum(-1)
        spectrum = np.exp(-((run["energy"] - 7**-0.5) / 0.008)**2)
        run.f = (np.exp(-((r - 10) / 0.3)**2)[:, None, None] * spectrum)[..., None, None] * beam
        run.advance_to(np.pi / 2 / 0.031623)
        number = (run["number_density"][..., 0] * run["proper_volume"])[0]
        static_lapse = np.sqrt(1 - 2 / r)
        speed = (run["flux"][0, :, 0, 2] / run["energy_density"][0, :, 0]) / 2.99792458e10

        def mean(values):
            return number @ values / number.sum()

        self.assert_below("orbit, radius", mean(r) / 10 - 1, 0.002)
        self.assert_below("orbit, Omega", mean(static_lapse * speed / r) / 0.031623 - 1, 0.016)
        self.assert_below("orbit, E/m",
                          mean(static_lapse * run["mean_energy"][0, :, 0]) / 0.95618 - 1, 1.6e-4)

    def test_opacities_act_along_the_path(self):
        run = simulation(x1_faces=[0, 1, 2], boundary_lower="periodic", boundary_upper="periodic",
                         energy_faces=[1, 1.001], theta_bins=2, particle_mass=2, absorption=0.1,
                         equilibrium_f=0.3, scattering=0.2, f=[[0.9], [0.1]], ts_dt=0.002)
        run.advance_to(4)
        path = 4 * 1.0005 / np.hypot(1.0005, 2)
        f = run.f[0, 0, 0, :, 0]
        self.assert_below("absorption", (f.mean() - 0.3) / 0.2 / np.exp(-0.1 * path) - 1, 1e-5)
        self.assert_below("scattering", (f[0] - f[1]) / 0.8 / np.exp(-0.3 * path) - 1, 8e-5)

    def test_ranks_and_a_restart_change_nothing(self):
        options = {
            "problem": "curved_sphere",
            "units": "geometric",
            "mesh_cells": 24,
            "particle_mass": 10,
            "energy_bins": 8,
            "theta_bins": 6,
            "ts_dt": 0.01
        }
        whole = self.run_program(**options, ts_max_steps=40)
        half = self.run_program(**options, ts_max_steps=20)
        rest = self.run_program(restart=half.folder / "final.h5", ts_max_steps=40, ranks=2)
        np.testing.assert_allclose(read(rest, "radiation/f"), read(whole, "radiation/f"),
                                   atol=1e-14)
        for total in ("number", "energy"):
            self.assert_below(total, rest.summary["ledger"][total]["relative_remainder"], 1e-13)

    def test_what_it_cannot_do_is_refused(self):
        for words in ("-transport m1", "-steady_state", "-streaming implicit",
                      "-reconstruction ppm"):
            with self.assertRaisesRegex(nuboltz.InputError, "does not go with " + words):
                self.run_program(words, problem="homogeneous_sphere", particle_mass=1)
        with self.assertRaisesRegex(nuboltz.InputError, "massless neutrinos"):
            self.run_program(problem="post_bounce", particle_mass=1)
