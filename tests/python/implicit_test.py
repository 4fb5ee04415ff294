"""Implicit steps, against exact rates and against explicit steps."""

import unittest
import warnings

import numpy as np

import nuboltz

LIGHT_SPEED = 299.792458  # [km/ms]


def orders(results):
    """From results with ever halved steps."""
    changes = [np.abs(coarse - fine).max() for coarse, fine in zip(results, results[1:])]
    return np.log2(np.array(changes[:-1]) / changes[1:])


class Implicit(unittest.TestCase):
    def setUp(self):
        warnings.simplefilter("ignore")

    def diffused(self, start, steps, duration, scattering, **options):
        """The mean f of a sphere of 10 km, which only scatters [1/km]."""
        radius = (np.arange(100) + 0.5) / 10
        sphere = nuboltz.Simulation(
            coordinates="spherical", mesh_cells=100, mesh_upper=10, species=1, energy_bins=1,
            theta_bins=8, scattering=1e-5 * scattering, f=start(radius).reshape(-1, 1, 1, 1, 1),
            streaming="implicit", ts_dt=duration / steps, ts_rtol=1e-6, **options)
        self.assertGreater(duration / steps, 100 * 0.1 / LIGHT_SPEED)
        sphere.advance_to(duration)
        self.assertEqual(sphere.steps, steps)
        return sphere.f[:, 0, 0, :, 0].mean(axis=1)

    def test_a_pulse_diffuses_at_second_order(self):
        duration, opacity = 3, 1000
        results = [self.diffused(lambda r: 0.5 * np.exp(-r**2 / 2), steps, duration, opacity)
                   for steps in (4, 8, 16, 32)]
        variance = 1 + 2 * LIGHT_SPEED * duration / (3 * opacity)
        exact = 0.5 * variance**-1.5 * np.exp(-((np.arange(100) + 0.5) / 10)**2 / (2 * variance))
        self.assertLess(np.abs(results[-1] - exact).max() / exact[0], 0.003)
        self.assertTrue(np.all(orders(results) > 1.9))

    def test_a_sphere_cools_at_the_rate_of_its_lowest_mode(self):
        duration, opacity = 10, 100
        results = [self.diffused(lambda r: 0.5 * np.sinc(r / 10), steps, duration, opacity)
                   for steps in (4, 8, 16, 32)]
        rate = -np.log(results[-1][:50].sum() / (0.5 * np.sinc((np.arange(50) + 0.5) / 100)).sum())
        exact = duration * LIGHT_SPEED / (3 * opacity) * (np.pi / (10 + 0.71 / opacity))**2
        self.assertLess(abs(rate / exact - 1), 0.0011)
        self.assertTrue(np.all(orders([result[:90] for result in results]) > 1.9))

    def test_a_changing_velocity_compresses_trapped_radiation(self):
        x = (np.arange(32) + 0.5) / 32

        def squeezed(steps, **options):
            """A standing wave of velocity, in a ring of 10 km that only scatters."""
            ring = nuboltz.Simulation(
                x1_faces=np.linspace(0, 10, 33), boundary_lower="periodic",
                boundary_upper="periodic", species=1, energy_faces=np.linspace(0, 60, 13),
                theta_bins=4, scattering=1e-2, velocity=np.zeros((32, 3)),
                f=(1 / (1 + np.exp(np.arange(12) - 3.5))).reshape(-1, 1, 1), **options)
            for step in range(steps):
                ring.background["velocity"][:, 0] = (
                    0.003 * np.sin(2 * np.pi * x) * np.sin(np.pi * (step + 1) / steps))
                ring.step(1 / steps)
            return ring["number_density"][:, 0], ring["energy_density"][:, 0]

        explicit = squeezed(4000, ts_type="lowstorage")
        results = [squeezed(steps, streaming="implicit", ts_rtol=1e-5) for steps in (16, 32, 64)]
        self.assertGreater(explicit[0].max() / explicit[0].min(), 2)
        for moment in (0, 1):
            # Explicit steps are of first order here, and themselves that far off.
            self.assertLess(np.abs(results[-1][moment] / explicit[moment] - 1).max(), 0.0055)
            self.assertGreater(orders([result[moment] for result in results])[0], 1.9)
            self.assertGreater(orders([result[moment].sum() for result in results])[0], 1.9)

    def test_responding_matter_follows_explicit_steps(self):
        options = dict(x1_faces=np.linspace(0, 6, 13), density=np.geomspace(3e12, 1e11, 12),
                       temperature=6, electron_fraction=0.25, energy_bins=8, energy_max=150,
                       theta_bins=4, boundary_lower="reflect", matter="coupled")
        explicit = nuboltz.Simulation(**options, ts_type="lowstorage")
        implicit = nuboltz.Simulation(**options, streaming="implicit")
        for simulation in (explicit, implicit):
            simulation.advance_to(5)
        self.assertLess(10 * implicit.steps, explicit.steps)
        for name in ("temperature", "electron_fraction", "luminosity"):
            self.assertLess(np.abs(implicit[name] / explicit[name] - 1).max(), 5e-4, name)
