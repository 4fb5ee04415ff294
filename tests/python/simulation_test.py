"""The solver from Python, against the program and against identities."""

import gc
import tempfile
import unittest
import warnings
from pathlib import Path

import numpy as np

import nuboltz

SMALL = dict(problem="post_bounce", mesh_cells=24, energy_bins=6, theta_bins=4)


def slab(**options):
    return nuboltz.Simulation(**{
        "x1_faces": np.arange(7.0), "density": 1e13, "temperature": np.linspace(8, 12, 6),
        "electron_fraction": 0.3, "energy_bins": 8, "theta_bins": 4, "boundary_lower": "periodic",
        "boundary_upper": "periodic", **options})


class Scratch(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name) / "a study's"
        self.folder.mkdir()
        warnings.simplefilter("ignore")

    def assert_close(self, values, expected, tolerance):
        np.testing.assert_allclose(values, expected, rtol=tolerance, equal_nan=False)


class AgainstTheProgram(Scratch):
    def compare(self, **options):
        result = nuboltz.run(**options, output=self.folder / "run", overwrite=True, quiet=True)
        first = nuboltz.Simulation(**options)
        is_frozen = "matter" not in options
        for _ in range(2 if is_frozen else 0):
            first.step(first.plan_step(first.end_time))
        first.checkpoint(self.folder / "half.h5")
        second = nuboltz.Simulation.restore(self.folder / "half.h5")
        view, moments = second.f, second.moments
        second.advance_to()
        self.assertEqual(second.steps, result.summary["steps"])
        self.assertGreater(second.steps, 3)
        with result.snapshot() as final:
            self.assertLess(np.abs(view - final["radiation/f"]).max(), 1e-12)
            self.assert_close(moments["energy_density"], final["radiation/energy_density"], 1e-9)
            self.assert_close(second.background["temperature"], final["matter/temperature"], 1e-12)
            self.assert_close(second["x1_faces"], final["mesh/x1_faces"], 1e-12)

    def test_frozen_matter_in_two_dimensions(self):
        self.compare(**{**SMALL, "mesh_cells": (12, 3)}, phi_bins=4, ts_max_time=0.2)

    def test_matter_that_nuboltz_moves(self):
        # A checkpoint before the first step differs by round-off, which the iterations magnify.
        self.compare(**SMALL, matter="coupled", ts_max_time=0.2, exchange_tolerance=1e-12)
        self.compare(problem="iron_core", matter="dynamic", mesh_cells=40, energy_bins=6,
                     theta_bins=4, ts_max_time=1)

    def test_two_moments_take_an_f_and_have_none(self):
        boltzmann = nuboltz.Simulation(**SMALL)
        moments = nuboltz.Simulation(**SMALL, transport="m1")
        boltzmann.f = moments.f = np.random.default_rng(1).random(boltzmann.f.shape)
        self.assert_close(moments["energy_density"], boltzmann["energy_density"], 1e-9)
        moments.background["velocity"][:] *= 0.5
        moments.step()
        with self.assertRaisesRegex(nuboltz.InputError, "-transport m1 has none"):
            moments.f

    def test_run_raises_the_programs_message(self):
        with self.assertRaisesRegex(nuboltz.InputError, "nearest known one is -theta_bins"):
            nuboltz.run("-problem shadow", theta_bin=3, output=self.folder, quiet=True)


class AsAHost(Scratch):
    def test_a_changing_background_goes_on_exactly_from_a_checkpoint(self):
        def heat(simulation):
            for _ in range(3):
                simulation.background["temperature"] *= 1.003
                simulation.background["conformal_factor"][:] -= 1e-4
                simulation.step()

        for matter in ("frozen", "host"):
            first = slab(matter=matter)
            mu_e = first["mu_e"]
            heat(first)
            self.assertTrue(np.all(first.background["mu_e"] < mu_e))
            first.checkpoint(self.folder / "host.h5")
            second = nuboltz.Simulation.restore(self.folder / "host.h5")
            heat(first)
            heat(second)
            self.assertLess(np.abs(first.f - second.f).max(), 1e-13)

    def test_the_exchange_is_what_the_radiation_loses(self):
        simulation = slab()
        simulation.f = 0.5 * simulation.f
        before = simulation["eulerian_energy"] @ simulation["proper_volume"]
        simulation.step(1e-4)
        after = simulation["eulerian_energy"] @ simulation["proper_volume"]
        self.assert_close(simulation["exchange_energy"].sum(), before - after, 1e-12)
        self.assert_close(1e-7 * simulation["energy_gain"] @ simulation["proper_volume"],
                          before - after, 1e-12)

    def test_trapped_radiation_has_the_stress_of_a_moving_gas(self):
        velocity = np.array([0.3, 0.2, -0.1])
        simulation = slab(velocity=velocity, phi_bins=4, f=0.5)
        pressure = simulation["energy_density"][0] @ [1, 1, 4] / 3
        inertia = 4 * pressure / (1 - velocity @ velocity)
        self.assert_close(simulation["eulerian_energy"], inertia - pressure, 1e-12)
        self.assert_close(simulation["eulerian_momentum"][0], inertia * velocity, 1e-12)
        self.assert_close(simulation["eulerian_stress"][0],
                          inertia * np.outer(velocity, velocity) + pressure * np.eye(3), 1e-12)

    def test_the_stationary_field_follows_a_new_background(self):
        def sphere(opacity):
            return nuboltz.Simulation(coordinates="spherical", mesh_cells=20, mesh_upper=10,
                                      species=1, energy_bins=1, absorption=opacity,
                                      equilibrium_f=0.5)

        changed, fresh = sphere(1e-5), sphere(1e-6)
        changed.background["absorption"] = 1e-6
        for simulation in (changed, fresh):
            simulation.solve_stationary(1e-9)
        self.assert_close(changed["luminosity"], fresh["luminosity"], 1e-7)
        self.assert_close(-fresh["energy_gain"] @ fresh["proper_volume"], fresh["luminosity"], 1e-7)

    def test_a_new_temperature_outdates_the_set_ups_composition(self):
        simulation = nuboltz.Simulation(**SMALL)
        matter = simulation.background
        matter["temperature"][:] *= 1.2
        simulation.step()
        state = nuboltz.eos(matter["density"], matter["temperature"], matter["electron_fraction"])
        self.assert_close(matter["mu_e"], state["mu_e"], 1e-12)

    def test_a_refused_step_leaves_the_radiation_as_it_was(self):
        for options, name, value in (({}, "conformal_factor", 0.6), ({}, "temperature", -1),
                                     ({"streaming": "implicit"}, "conformal_factor", 0.6)):
            tried, untouched = slab(**options), slab(**options)
            usual = tried.background[name].copy()
            tried.background[name] = value
            with self.assertRaises(nuboltz.InputError):
                tried.step()
            tried.background[name] = usual
            for simulation in (tried, untouched):
                simulation.step()
            self.assertLess(np.abs(tried.f - untouched.f).max(), 1e-13, name)

    def test_a_checkpoint_keeps_f_and_the_hosts_own_composition(self):
        first = slab(mu_e=50, steady_state=True)
        first.f = first.f / 2
        first.checkpoint(self.folder / "own.h5")
        second = nuboltz.Simulation.restore(self.folder / "own.h5")
        np.testing.assert_array_equal(second.f, first.f)
        second.background["temperature"] *= 1.1
        second.step()
        self.assertTrue(np.all(second["mu_e"] == 50))

    def test_a_view_outlives_its_simulation(self):
        view = slab(f=0.25).f
        gc.collect()
        self.assertTrue(np.all(view == 0.25))
        with self.assertRaises(ValueError):
            view[0] = 1

    def test_bad_input_is_named_and_loses_nothing(self):
        simulation = slab()
        for words, action in (
                ("nearest known one is -theta_bins", lambda: slab(theta_bin=4)),
                ("there is no mesh", nuboltz.Simulation),
                ("x1_faces: expected at least 2", lambda: slab(x1_faces=[0, 2, 1])),
                ("density: expected numbers of the shape", lambda: slab(density=[1, 2])),
                ("velocity: .* three components", lambda: slab(velocity=0.1)),
                ("nearest name is flux", lambda: simulation["flax"]),
                ("f is 2", lambda: setattr(simulation, "f", 2)),
                ("streaming is unstable", lambda: simulation.step(1)),
                ("which replace them", lambda: slab(absorption=1e-5, interactions="beta")),
                ("nothing absorbs nu_x", lambda: slab(interactions="beta").solve_stationary()),
                ("-matter host", lambda: simulation.advance_to(1)),
                ("moves this matter",
                 lambda: slab(matter="coupled").background.__setitem__("lapse", 1))):
            with self.assertRaisesRegex(nuboltz.InputError, words):
                action()
        simulation.background["lapse"][2] = np.nan
        with self.assertRaisesRegex(nuboltz.InputError, "lapse is nan in cell 2"):
            simulation.step()
        simulation.background["lapse"][2] = 1
        simulation.step()
        untouched = slab()
        untouched.step()
        np.testing.assert_array_equal(simulation.f, untouched.f)
        with self.assertRaisesRegex(nuboltz.RunError, "after 1 iterations"):
            slab(f=0, steady_state_iterations=1, steady_snes_anderson_m=3).solve_stationary()


class AtAPoint(Scratch):
    def test_the_eos_inverts(self):
        state = nuboltz.eos([[1e9], [1e13]], [1, 5, 20], 0.3)
        self.assertEqual(state["pressure"].shape, (2, 3))
        for name in ("energy", "entropy"):
            inverse = nuboltz.eos([[1e9], [1e13]], electron_fraction=0.3, **{name: state[name]})
            self.assert_close(inverse["temperature"], state["temperature"], 1e-10)
        with self.assertRaisesRegex(nuboltz.InputError, "density"):
            nuboltz.eos(1e20, 1, 0.3)

    def test_rates_obey_kirchhoff_and_the_cross_section_on_neutrons(self):
        energy = np.array([40, 10, 20])
        state = nuboltz.eos(1e9, 4, 0.1)
        rates = nuboltz.rates(1e9, 4, 0.1, energy, rates="bruenn1985", interactions="beta",
                              light_clusters="bound")
        potential = state["mu_e"] - state["mu_hat"]
        fermi_dirac = 1 / (1 + np.exp((energy - potential) / 4))
        self.assert_close(rates["equilibrium_f"][0], fermi_dirac, 1e-9)
        electron = energy + 1.293
        cross_section = 1.761e-44 / 4 * (1 + 3 * 1.254**2) * (electron / 0.511)**2
        blocked = 1 - 1 / (1 + np.exp((electron - state["mu_e"]) / 4))
        self.assert_close(rates["absorption"][0] * (1 - rates["equilibrium_f"][0]),
                          1e9 / 1.6605e-24 * state["x_n"] * cross_section * blocked, 0.03)
