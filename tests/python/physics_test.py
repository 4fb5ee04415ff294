import sys
import unittest
from unittest import mock

import h5py
import numpy as np
from numpy.testing import assert_allclose

from nuboltz import Snapshot, _physics as physics, load_yt
from nuboltz._view import choose_view
from runs import RunTest, random_f


class Closures(unittest.TestCase):
    def test_all_join_diffusion_to_a_beam(self):
        for closure in physics.CLOSURES.values():
            assert_allclose(closure(np.array([0, 1])), [1 / 3, 1])

    def test_levermore_is_an_isotropic_field_in_motion(self):
        v = np.linspace(0, 1, 9)
        assert_allclose(physics.CLOSURES["Levermore"](4 * v / (3 + v**2)),
                        (1 + 3 * v**2) / (3 + v**2))

    def test_minerbo_is_exponential_in_the_cosine(self):
        mu, weights = np.polynomial.legendre.leggauss(40)
        f = weights * np.exp(np.outer([0.3, 1, 3, 10], mu))
        f /= f.sum(axis=1, keepdims=True)
        assert_allclose(physics.CLOSURES["Minerbo"](f @ mu), f @ mu**2, rtol=0.02)

    def test_wilson_dips_below_a_third_and_kershaw_does_not(self):
        assert_allclose(physics.CLOSURES["Wilson"](np.array([1 / 6, 1 / 3])), [11 / 36, 1 / 3])
        assert_allclose(physics.CLOSURES["Kershaw"](np.array(0.5)), 0.5)


class Snapshots(RunTest):
    def test_integrals_of_f_agree_with_the_moments_that_the_run_wrote(self):
        f = random_f(2, 3, 2, 1, 4, 6) * np.array([1, 0.3])[:, None, None]
        self.run_from(f, [np.arange(4), np.arange(3)], reference_axis=2)
        cells = (slice(None), slice(None))
        with Snapshot(self.final) as snapshot:
            assert_allclose(physics.energy_spectrum(snapshot, cells).sum(axis=-1) * 10,
                            snapshot["radiation/energy_density"])
            density = physics.angular_density(snapshot, cells)
            assert_allclose(density.mean(axis=(-2, -1)) * 4 * np.pi,
                            snapshot["radiation/number_density"])
            flux, eddington = physics.spectral_factors(snapshot, cells, 1)
            assert_allclose(flux[..., 1], physics.flux_factor(snapshot, cells)[..., 1])
            assert_allclose(eddington[..., 1], physics.eddington_factor(snapshot, cells)[..., 1])
            heading = np.einsum("tp,tpi", density[0, 0, 0], physics.directions(snapshot))
            written = snapshot["radiation/flux"][0, 0, 0]
            assert_allclose(heading / np.linalg.norm(heading), written / np.linalg.norm(written))

    def test_a_cone_has_the_factors_of_a_distant_sphere(self):
        f = np.zeros((3, 1, 1, 40, 1))
        f[0], f[1, ..., :10, :] = 1, 1  # isotropic, and cosines above 1/2; then nothing
        self.run_from(f, [np.arange(4)], "spherical")
        with Snapshot(self.final) as snapshot:
            line = (slice(None),)
            assert_allclose(physics.flux_factor(snapshot, line)[:, 0], [0, 3 / 4, np.nan],
                            atol=1e-3)
            assert_allclose(physics.eddington_factor(snapshot, line)[:, 0], [1 / 3, 7 / 12, np.nan],
                            atol=1e-3)

    def test_a_linear_lepton_number_crosses_as_deeply_as_its_triangles_say(self):
        mu = physics.middles(np.linspace(1, -1, 9))
        offsets = np.array([0, 0.5, -0.5, 1.5])
        f = np.full((5, 2, 1, 8, 1), 0.5)
        f[:4, 0, 0, :, 0] += 0.1 * (offsets[:, None] + mu)
        f[4, 0, 0, :, 0] += 1e-4 * mu  # what an opaque core shows is no crossing
        self.run_from(f, [np.arange(6)])
        with Snapshot(self.final) as snapshot:
            stored = physics.crossings(snapshot)
        assert_allclose(stored[0][:4], [1, 1 / 9, 1 / 9, 0])
        with h5py.File(self.final, "r+") as state:
            del state["flavour"]
        with Snapshot(self.final) as snapshot:
            depth, growth = physics.crossings(snapshot)
        assert_allclose(depth, [1, 1 / 9, 1 / 9, 0, 0])
        assert_allclose(growth[:4], stored[1][:4])

    def test_views_and_yt_find_a_cell_where_it_is(self):
        f = np.zeros((4, 3, 2, 1, 1, 2, 4))
        f[1, 2, 0] = 1
        mesh = [[1, 2, 4], np.linspace(0, np.pi, 4), np.linspace(0, 2 * np.pi, 5)]
        self.run_from(f, mesh, "spherical")
        with Snapshot(self.final) as snapshot:
            view = choose_view(snapshot, [1.5, 3, 2], "nu_e")
            self.assertEqual(view.cell, (1, 2, 0))
            self.assertEqual(view.along(0, 2), (slice(None), 2, slice(None)))
            across, up, _, _ = view.plane(0, 1)
            assert_allclose([across[-1, -1], up[-1, -1]], [0, -4], atol=1e-14)
        with mock.patch.dict(sys.modules, yt=mock.Mock()):
            load_yt(self.final)
            (fields, shape), options = sys.modules["yt"].load_uniform_grid.call_args
        values, units = fields["energy_density_nu_e"]
        self.assertEqual((shape, units), ((2, 3, 4), "erg/cm**3"))
        self.assertEqual(np.argwhere(values).tolist(), [[0, 2, 1]])
        assert_allclose(options["cell_widths"][0], [1, 2])
