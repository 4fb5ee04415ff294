"""The stationary solver on random problems, and against diffusion and marching."""

import unittest
import warnings

import numpy as np

import nuboltz
from stationary_problems import iterations_of, problem


class Stationary(unittest.TestCase):
    def setUp(self):
        warnings.simplefilter("ignore")

    def test_random_problems_converge(self):
        for dimension, seeds in ((1, 24), (2, 8), (3, 2)):
            counts = [iterations_of(seed, dimension) for seed in range(seeds)]
            self.assertLessEqual(max(counts), 60)

    def test_it_is_where_marching_ends(self):
        # For seed 0 marching never settles, but swings by 0.25% around the solution.
        for seed in range(1, 8):
            options, words = problem(seed, 1, deepest=0.3)
            marched = nuboltz.Simulation(**options, ts_type="lowstorage")
            marched.advance_to(12)
            solved = nuboltz.Simulation(**options)
            solved.solve_stationary()
            difference = solved["luminosity"][0] / marched["luminosity"][0] - 1
            self.assertLess(abs(difference), 5e-5, words)

    def test_marching_stays_at_an_unresolved_surface(self):
        # With the limits of mc in steep opacity, each of these drifts or swings by 2% or more.
        for seed in (10, 15, 37, 71, 139, 169):
            options, words = problem(seed, 1)
            simulation = nuboltz.Simulation(**options, ts_type="lowstorage")
            simulation.solve_stationary(1e-8)
            stationary = simulation["luminosity"][0]
            simulation.advance_to(1.5)
            self.assertLess(abs(simulation["luminosity"][0] / stationary - 1), 1e-3, words)

    def test_a_scattering_shell_diffuses_at_any_depth(self):
        errors = []
        for depth in (1e2, 1e4, 1e6):
            radius = (np.arange(160)[:, None, None] + 0.5) / 4  # [km]
            opacity = 4e-5 * depth  # [1/cm]
            shell = nuboltz.Simulation(
                coordinates="spherical", mesh_cells=160, mesh_upper=40, species=1, theta_bins=8,
                energy_faces=[0, 10], absorption=0.1 * opacity * (radius < 10), equilibrium_f=0.5,
                scattering=opacity * (radius < 30))
            self.assertLess(shell.solve_stationary(1e-6), 150)
            inside = shell["energy_density"][0, 0]
            exact = 4 * np.pi * 2.99792458e10 * inside / (3 * opacity) / (1e-6 - 1 / 3e6)
            errors.append(shell["luminosity"][0] / exact - 1)
            cooling = -shell["energy_gain"] @ shell["proper_volume"]
            self.assertLess(abs(cooling / shell["luminosity"][0] - 1), 1e-5)
        self.assertTrue(np.all(np.abs(errors) < 0.009))
