"""Refined meshes, against the mesh of one level, identities and exact solutions."""

import itertools
import os
import subprocess

import h5py
import numpy as np

import nuboltz
from spacetimes import FolderTest, angles, middles, read

TORUS = {"problem": "torus", "energy_bins": 4, "theta_bins": 4, "phi_bins": 4,
         "interactions": "beta,elastic"}
STAR = {**TORUS, "problem": "post_bounce", "species": 2, "energy_max": 150}
# The coordinates, the upper corner and the cells of level 0.
MESHES = (("cartesian", [1, 1], [12, 12]), ("cylindrical", [1, 1], [12, 12]),
          ("spherical", [1, np.pi], [12, 12]), ("cartesian", [1, 1, 1], [8, 4, 4]),
          ("cylindrical", [1, 1, 2 * np.pi], [8, 4, 4]),
          ("spherical", [1, np.pi, 2 * np.pi], [4, 8, 4]))
WALLS = {"cartesian": ("periodic,reflect,copy", "periodic,copy,reflect"),
         "cylindrical": ("regular,reflect,periodic", "copy,copy,periodic"),
         "spherical": ("regular,regular,periodic", "copy,regular,periodic")}


def box(lower, upper, levels=2):
    return {"amr_levels": levels, "amr_block_cells": 4, "amr_region_lower": list(lower),
            "amr_region_upper": list(upper)}


def difference(first, second):
    return abs(first - second).max() / abs(second).max()


def beams(rows, shape):
    """Full bins in one of the finest blocks, and no others."""
    f = np.zeros((*shape, 1, 3, 4, 4))
    f[rows[:, 0].argmax(), ..., 1, :2] = 1
    return f


class SameAsOneLevel(FolderTest):
    def assert_same(self, cells, limit, **options):
        everything = box([-1e3] * len(cells), [1e3] * len(cells))
        refined = self.run_program(**{**options, **everything}, mesh_cells=cells)
        doubled = self.run_program(**options, mesh_cells=[2 * count for count in cells])
        self.assertEqual(refined.summary["amr"]["cells"], np.prod(cells) * 2**len(cells))
        for name in ("radiation/energy_density", "radiation/flux", "matter/temperature"):
            self.assert_below(name, difference(read(refined, name), read(doubled, name)), limit)

    def test_time_steps(self):
        for mesh, transport in itertools.product(MESHES, ("boltzmann", "m1")):
            coordinates, upper, cells = mesh
            lengths = [100 * end if end == 1 else end for end in upper]
            self.assert_same([4] * len(cells), 1e-13, **STAR, coordinates=coordinates,
                             mesh_upper=lengths, transport=transport, ts_max_steps=10)
        self.assert_same([8, 4], 2e-13, **TORUS, ts_max_steps=10)

    def test_other_solvers(self):
        # Those that iterate sweep the cells in another order, and agree to their tolerance.
        for solver, limit in (({"steady_state": True}, 1e-5),
                              ({"steady_state": True, "transport": "m1"}, 3e-6),
                              ({"streaming": "implicit", "ts_max_steps": 3, "ts_dt": 0.1}, 3e-8),
                              ({"matter": "coupled", "ts_max_steps": 10}, 1e-13),
                              ({"reconstruction": "ppm", "ts_max_steps": 10, "threads": 2}, 1e-13)):
            self.assert_same([8, 8], limit, **STAR, coordinates="cylindrical", **solver)


class RandomForests(FolderTest):
    def random_state(self, mesh, seed, f=None):
        """A file of blocks with a random metric and flow, and the options of its walls."""
        coordinates, upper, cells = mesh
        random = np.random.default_rng(seed)
        faces = {f"x{axis + 1}_faces": np.linspace(0, upper[axis], cells[axis] + 1)
                 for axis in range(len(cells))}
        bins = {"energy_faces": np.linspace(0, 3, 4), **angles(4, 4)}
        walls = {f"boundary_{side}": names.split(",")[:len(cells)]
                 for side, names in zip(("lower", "upper"), WALLS[coordinates])}
        options = {"units": "geometric", **walls}
        point = random.random(len(cells)) * upper
        blank = self.run_program(initial_file=self.state_file(coordinates, **faces, **bins, f=0.5),
                                 **options, **box(point, point + 1e-6, 5 - len(cells)), species=1,
                                 ts_max_steps=0)
        with blank.snapshot() as snapshot:
            shape, rows = snapshot.blocks.shape, snapshot["amr/blocks"][()]
        self.assertGreater(len(set(rows[:, 0])), 1)
        if f is None:
            f = random.random((*shape, 1, 3, 4, 4)).round(0)
        if f is beams:
            f = beams(rows, shape)
        triad = np.eye(3) + random.uniform(-0.05, 0.05, (*shape, 3, 3))
        path = self.state_file(coordinates, **faces, **bins, f=f + np.zeros((*shape, 1, 3, 4, 4)),
                               lapse=random.uniform(0.8, 1, shape),
                               spatial_metric=triad @ triad.swapaxes(-1, -2),
                               shift=random.uniform(-0.05, 0.05, (*shape, 3)),
                               velocity=random.uniform(-0.1, 0.1, (*shape, 3)))
        with h5py.File(path, "r+") as state:
            state["amr/blocks"] = rows
            state.attrs.update(amr_block_cells=4, amr_levels=5 - len(cells))
        return {"initial_file": path, **options}

    def assert_conserves(self, summary):
        for total in ("number", "energy"):
            self.assert_below(total, summary["ledger"][total]["relative_remainder"], 1e-14)
        self.assert_below("bounds", max(-summary["least_f"], summary["largest_f"] - 1, 0), 1e-15)

    def test_a_constant_stays(self):
        for seed, mesh in enumerate(MESHES):
            result = self.run_program(**self.random_state(mesh, seed, 0.3), ts_max_steps=10,
                                      amr_regrid_every=0, energy_correction=False)
            self.assert_below(f"constant {mesh}", abs(read(result, "radiation/f") - 0.3).max(),
                              3e-15)

    def test_totals_and_bounds_hold_on_any_ranks(self):
        for seed, mesh in enumerate(MESHES):
            options = {**self.random_state(mesh, seed), "amr_regrid_every": 0, "ts_max_steps": 10}
            one = self.run_program(**options)
            self.assert_conserves(one.summary)
            several = self.run_program(**options, ranks=2 + seed % 3)
            self.assert_below(f"ranks {mesh}", difference(read(several, "radiation/f"),
                                                          read(one, "radiation/f")), 1e-14)

    def test_totals_and_bounds_hold_through_regrids(self):
        regrids = 0
        for seed, mesh in enumerate(MESHES):
            result = self.run_program(**self.random_state(mesh, seed, beams), amr_regrid_every=1,
                                      amr_criteria="radiation", amr_tolerance=2,
                                      ts_max_steps=300 if len(mesh[1]) == 2 else 5,
                                      ranks=1 + seed % 2)
            regrids += result.summary["amr"]["regrids"]
            self.assert_conserves(result.summary)
        self.assertGreater(regrids, 100)


class Accuracy(FolderTest):
    def periodic_run(self, cells, profile, **options):
        """The mean of f over directions at the end, on the finest level, with x and y."""
        faces = np.linspace(0, 1, 2 * cells + 1)
        x, y = np.meshgrid(middles(faces), middles(faces))
        fields = {name: options.pop(name) for name in ("scattering",) if name in options}
        path = self.state_file("cartesian", x1_faces=faces, x2_faces=faces, **angles(4, 4),
                               energy_faces=[1, 2], **fields,
                               f=profile(x, y)[..., None, None, None, None] + np.zeros((4, 4)))
        return self.run_program(initial_file=path, units="geometric", mesh_cells=[cells, cells],
                                boundary_lower="periodic,periodic", amr_regrid_every=0,
                                boundary_upper="periodic,periodic", **options)

    @staticmethod
    def leaves(result, name):
        """The stored field, with x, y and the area of its cells."""
        with result.snapshot() as snapshot:
            blocks = snapshot.blocks
            width = (2.0**(blocks.levels.max() - blocks.levels) / snapshot.shape[0])[:, None, None]
            y, x = (blocks.first_cells.T[..., None, None] + np.indices(blocks.shape[1:])[:, None]
                    + 0.5) * width
            return snapshot.stored(name)[()], x, y, width**2 + 0 * x

    def test_a_wave_crosses_levels_at_second_order(self):
        def wave(x, y):
            return 0.5 + 0.3 * np.sin(2 * np.pi * (x + y))

        errors = []
        for cells in (32, 64):
            result = self.periodic_run(cells, wave, ts_max_time=0.5, **box([0.26] * 2, [0.74] * 2))
            f, x, y, area = self.leaves(result, "radiation/f")
            with result.snapshot() as snapshot:
                way = 0.5 * nuboltz._physics.directions(snapshot)
            exact = wave(x[..., None, None] - way[..., 0], y[..., None, None] - way[..., 1])
            errors.append((abs(f[..., 0, 0, :, :] - exact).mean((-1, -2)) * area).sum())
        self.assertGreater(np.log2(errors[0] / errors[1]), 1.8)

    def test_a_pulse_diffuses_across_an_interface(self):
        opacity, time = 1000 * 32, 10

        def pulse(x, y):
            return 0.5 * np.exp(-((x - 0.5)**2 + (y - 0.5)**2) / 0.02)

        spreads = []
        for end in (0, time):
            result = self.periodic_run(32, pulse, scattering=opacity, ts_max_time=end,
                                       **box([0, 0], [0.49, 1]))
            energy, x, y, area = self.leaves(result, "radiation/energy_density")
            weights = energy[..., 0] * area
            spreads.append([np.average((along - 0.5)**2, weights=weights) for along in (x, y)])
        self.assert_below("diffusion",
                          abs(np.diff(spreads, axis=0) / (2 * time / (3 * opacity)) - 1).max(),
                          0.003)

    def test_a_sphere_needs_a_quarter_of_the_cells(self):
        options = {"problem": "homogeneous_sphere", "units": "geometric", "sphere_opacity": 4,
                   "coordinates": "cylindrical", "mesh_lower": [0, 0], "mesh_upper": [4, 4],
                   "boundary_lower": "regular,reflect", "radial_directions": True,
                   "theta_bins": 24, "phi_bins": 4, "steady_state": True, "analysis": "none"}
        uniform = self.run_program(**options, mesh_cells=[64, 64])
        refined = self.run_program(**options, mesh_cells=[16, 16], amr_levels=3, amr_block_cells=4)
        self.assertLessEqual(refined.summary["amr"]["cells"], 64**2 / 4)
        # A ray through the sphere of radius 1 has f = 1 - exp(-4 chord), and leaves it so.
        cosines = middles(np.linspace(-1, 1, 2001))
        centres = middles(np.linspace(0, 4, 65))
        r = np.hypot(*np.meshgrid(centres, centres))[..., None]
        half = np.sqrt(np.maximum(1 - r**2 * (1 - cosines**2), 0))
        chord = np.where(r < 1, r * cosines + half, 2 * half * (cosines > 0))
        exact = (1 - np.exp(-4 * chord)).mean(-1)
        errors = []
        for result in (uniform, refined):
            shares = -np.diff(np.cos(read(result, "momentum/theta_faces"))) / 2
            mean = read(result, "radiation/f")[:, :, 0, 0].mean(-1) @ shares
            # Means over the coarsest cells compare alike.
            gaps = ((mean - exact) * centres).reshape(16, 4, 16, 4).sum((1, 3))
            errors.append(abs(gaps).sum() / (exact * centres).sum())
        self.assertLess(errors[0], 0.025)
        self.assertLess(errors[1], 1.1 * errors[0])


class Files(FolderTest):
    def test_what_cannot_be_refined_is_refused(self):
        for options, words in (({"mesh_cells": [10, 8]}, "-amr_block_cells"),
                               ({"mesh_cells": 8, "problem": "post_bounce"}, "-amr_levels"),
                               ({"mesh_cells": [8, 8], "matter": "coupled", "amr_regrid_every": 2},
                                "-amr_regrid_every"),
                               ({"mesh_cells": [8, 8], "amr_region_lower": [1, 2]},
                                "-amr_region_upper")):
            with self.assertRaisesRegex(nuboltz.InputError, words):
                self.run_program(**{**TORUS, **options}, amr_levels=2, ts_max_steps=1)

    def test_a_regrid_tells_of_lost_detail_and_of_too_long_a_step(self):
        options = {"problem": "homogeneous_sphere", "units": "geometric", "theta_bins": 4,
                   "phi_bins": 4, "coordinates": "cylindrical", "mesh_lower": [0, 0],
                   "mesh_upper": [3, 3], "mesh_cells": [16, 16], "ts_max_steps": 60}
        with self.assertRaisesRegex(nuboltz.InputError, "-amr_levels is missing"):
            self.run_program(**options, amr_block_cells=4)
        for criteria, count in (("radiation", 1), ("radiation,neutrinosphere", 0)):
            summary = self.run_program(**options, amr_levels=3, amr_criteria=criteria).summary
            self.assertEqual(sum("did not resolve" in text for text in summary["warnings"]), count)
        with self.assertRaisesRegex(nuboltz.RunError, "after a regrid, -ts_dt"):
            self.run_program(**options, amr_levels=3, amr_criteria="radiation", ts_dt=0.06)
        self.assertTrue((self.folder / f"run_{self.runs}" / "failed.h5").exists())

    def test_more_ranks_than_coarse_blocks_share_finer_ones(self):
        result = self.run_program(**TORUS, mesh_cells=[8, 8], amr_levels=2, amr_criteria="none",
                                  ts_max_steps=20, ranks=2)
        self.assertEqual(result.summary["amr"]["blocks_per_level"], "0,4")

    def test_petsc_shows_the_plex(self):
        printed = subprocess.check_output(
            [os.environ["NUBOLTZ"], *"-problem torus -mesh_cells 8,8 -amr_levels 2 -energy_bins 4 "
             "-interactions beta -ts_max_steps 0 -dm_view -output".split(), self.folder / "run"],
            text=True)
        self.assertIn("type: plex", printed)

    def test_a_restart_goes_on_and_the_figures_are_drawn(self):
        options = {**TORUS, "coordinates": "cylindrical", "mesh_cells": [8, 16], "amr_levels": 3,
                   "amr_block_cells": 4, "amr_regrid_every": 4, "amr_criteria": "radiation",
                   "amr_tolerance": 3}
        whole = self.run_program(**options, ts_max_steps=40)
        half = self.run_program(**options, ts_max_steps=20)
        rest = self.run_program(restart=half.folder / "final.h5", ts_max_steps=40, ranks=3)
        self.assertGreater(whole.summary["amr"]["regrids"], half.summary["amr"]["regrids"])
        self.assertEqual(rest.summary["amr"], whole.summary["amr"])
        self.assert_below("restart", difference(read(rest, "radiation/f"),
                                                read(whole, "radiation/f")), 1e-13)
        drawn = subprocess.run([os.environ["NUBOLTZ_PLOT"], whole.folder], capture_output=True,
                               text=True)
        self.assertEqual((drawn.returncode, drawn.stderr), (0, ""))
        self.assertTrue((whole.folder / "figures" / "maps.png").exists())
