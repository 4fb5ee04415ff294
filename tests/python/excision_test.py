"""Excised cells, and direction bins that follow the radius."""

import itertools

import h5py
import numpy as np

import nuboltz
from spacetimes import FolderTest, middles, read, simulation

TORUS = {
    "problem": "torus",
    "energy_bins": 5,
    "theta_bins": 4,
    "phi_bins": 4,
    "interactions": "beta,elastic"
}
MESHES = ({
    "coordinates": "cartesian",
    "mesh_cells": [10, 10, 8]
}, {
    "coordinates": "cylindrical",
    "mesh_cells": [12, 16]
}, {
    "mesh_cells": [16, 6],
    "mesh_lower": [0, 0],
    "mesh_upper": [120, np.pi]
})


def solid_angles(run):
    return np.outer(-np.diff(np.cos(run["theta_faces"])), np.diff(run["phi_faces"])).ravel()


class Excision(FolderTest):

    def assert_closes(self, result, limit):
        ledger = result.summary["ledger"]
        self.assertGreater(ledger["number"]["out_excised"], 0)
        for total in ("number", "energy"):
            self.assert_below(total, ledger[total]["relative_remainder"], limit)
        self.assertFalse(
            read(result, "radiation/energy_density")[read(result, "spacetime/excised") > 0].any())

    def test_what_falls_in_is_booked_by_every_solver(self):
        for mesh, transport in itertools.product(MESHES, ("boltzmann", "m1")):
            with self.subTest(mesh=mesh, transport=transport):
                options = {**TORUS, **mesh, "transport": transport}
                self.assert_closes(self.run_program(**options, ts_max_steps=30), 1e-12)
        for words in ("-transport boltzmann", "-transport m1"):
            options = {**TORUS, **MESHES[1]}
            self.assert_closes(self.run_program(words, **options, steady_state=True), 1e-4)
            self.assert_closes(
                self.run_program(words, **options, streaming="implicit", ts_dt=0.02,
                                 ts_max_steps=3), 1e-12)

    def test_ranks_threads_and_a_restart_change_nothing(self):
        options = {**TORUS, **MESHES[0], "ts_dt": 0.003}
        whole = self.run_program(**options, ts_max_steps=8)
        half = self.run_program(**options, ts_max_steps=4, threads=2)
        rest = self.run_program(restart=half.folder / "final.h5", ts_max_steps=8, ranks=2)
        for name in ("radiation/f", "analysis/mean_optical_depth", "analysis/equilibrium_ye",
                     "analysis/viewing/luminosity_nu_e"):
            np.testing.assert_allclose(read(rest, name), read(whole, name), atol=1e-14, rtol=1e-7)
        self.assertAlmostEqual(
            rest.summary["ledger"]["energy"]["out_excised"] /
            whole.summary["ledger"]["energy"]["out_excised"], 1, places=12)

    def test_an_excised_cell_may_hold_anything(self):
        first = self.run_program(**TORUS, **MESHES[1], ts_max_steps=3)
        clean = self.run_program(initial_file=first.folder / "final.h5", ts_max_steps=3)
        with h5py.File(first.folder / "final.h5", "r+") as state:
            mask = state["spacetime/excised"][()] > 0
            for name in ("spacetime/lapse", "spacetime/spatial_metric", "matter/density",
                         "matter/coordinate_velocity", "radiation/f"):
                values = state[name][()]
                values[mask] = np.nan
                state[name][...] = values
        spoilt = self.run_program(initial_file=first.folder / "final.h5", ts_max_steps=3)
        np.testing.assert_array_equal(read(spoilt, "radiation/f"), read(clean, "radiation/f"))

    def test_a_host_can_move_the_mask(self):
        faces = np.linspace(0, 1, 9)
        mask = np.zeros((8, 8))
        mask[3, 3] = 1
        run = simulation(x1_faces=faces, x2_faces=faces, energy_faces=[0, 1,
                                                                       2], excised=mask, f=0.5,
                         boundary_lower="periodic,periodic", boundary_upper="periodic,periodic")
        for column in (4, 5, 6):
            run.background["excised"] = np.roll(mask, column - 3, axis=1)
            run.step(0.01)
            self.assertFalse(run.f[3, column].any())
            self.assertTrue(run.f[3, column - 1].any())
        run.checkpoint(self.folder / "moved.h5")
        with h5py.File(self.folder / "moved.h5") as state:
            swallowed, initial = state["restart/into_excised"][0], state["restart/ledger/initial"][
                0]
        self.assert_below(
            "moving mask", swallowed / initial +
            run.f.sum(axis=(0, 1))[0, 0].ravel() @ solid_angles(run) / (63 * 0.5 * 4 * np.pi) - 1,
            1e-14)

    def test_a_mask_casts_the_shadow_of_a_black_ball(self):
        faces = np.linspace(0, 4, 41)
        distance = np.hypot(*np.meshgrid(middles(faces), middles(faces)))
        run = simulation(coordinates="cylindrical", x1_faces=faces, x2_faces=faces, theta_bins=12,
                         energy_faces=[0, 1], radial_directions=True, excised=distance < 1, f=1,
                         boundary_lower="regular,reflect", boundary_upper="inflow,inflow")
        full = run["number_density"].max()
        run.solve_stationary()
        ring = abs(distance - 2) < 0.1
        dark = (1 - np.sqrt(1 - distance[ring]**-2)) / 2
        self.assert_below("black ball",
                          ((1 - run["number_density"][ring, 0] / full) / dark).mean() - 1, 0.14)


class RadialDirections(FolderTest):

    def test_they_remove_ray_effects(self):
        faces = np.linspace(0, 6, 19)
        position = np.stack(np.meshgrid(*[middles(faces)] * 3, indexing="ij")[::-1], axis=-1)
        radius = np.linalg.norm(position, axis=-1)
        shell = abs(radius - 5) < 0.3
        spreads = []
        for words in ("-theta_clustering 1", "-radial_directions -theta_clustering 6"):
            result = self.run_program(words, problem="homogeneous_sphere", units="geometric",
                                      coordinates="cartesian", mesh_cells=[18] * 3,
                                      mesh_lower=[0] * 3, mesh_upper=[6] * 3, theta_bins=8,
                                      boundary_lower=["reflect"] * 3, steady_state=True)
            flux = (read(result, "radiation/flux")[..., 0, :] * position).sum(-1) * radius
            spreads.append(flux[shell].std() / flux[shell].mean())
        self.assertGreater(spreads[0], 0.5)
        self.assert_below("spread of the flux over a sphere", spreads[1], 0.0105)

    def test_a_set_up_with_its_own_directions_is_refused(self):
        path = self.state_file("cartesian", x1_faces=[0, 1, 2], x2_faces=[0, 1, 2], f=np.ones(
            (2, 2, 1, 1, 4, 4)))
        with self.assertRaisesRegex(nuboltz.InputError, "about a mesh axis"):
            self.run_program(initial_file=path, radial_directions=True)
