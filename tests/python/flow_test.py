"""Dynamic matter in 2D and 3D: symmetry, conservation, meshes, ranks, restarts and figures."""

import os
import subprocess

import numpy as np
from PIL import Image

import nuboltz
from flows import DARK, LIGHT_SPEED, SUN_SPIN, FlowTest, fields_of, largest_difference
from spacetimes import middles, read

SUPERNOVA = {"problem": "post_bounce", "matter": "dynamic", "energy_bins": 6, "theta_bins": 4,
             "analysis": "none", "refinement": False, "mesh_first_width": 1.5}
MATTER = ("matter/density", "matter/temperature", "matter/electron_fraction", "matter/velocity",
          "spacetime/lapse", "spacetime/shift")


def asphericity(result, name):
    values = read(result, name)
    scale = abs(values).max() if name.endswith(("velocity", "shift")) else abs(values[0])
    return (abs(values - values[0]) / scale).max()


class Symmetry(FlowTest):
    def test_a_collapsing_star_stays_spherical_and_follows_1d(self):
        fields = fields_of(self.star(star_axis_ratio=1, mesh_cells=[48, 1], ts_max_steps=0))
        del fields["x2_faces"]
        state = self.state_file("spherical", **{
            name: values if name == "x1_faces" else values[0] for name, values in fields.items()})
        options = {"initial_file": state, "eos_gamma": 2, "eos_polytrope": [90, 2],
                   "atmosphere_density": 8e5, "refinement": False, "ts_max_time": 0.15, **DARK}
        sphere = self.run_program(**options)
        for cells, limit in (([48, 7], 1e-12), ([48, 4, 4], 2e-5)):
            result = self.run_program(mesh_cells=cells, ts_max_steps=2000 if len(cells) == 2 else 5,
                                      **options)
            for name in ("matter/density", "spacetime/lapse"):
                values = read(result, name).reshape(-1, 48)[:, :30]
                self.assert_below(f"{cells} {name}", abs(values / values[0] - 1).max(), limit)
            if len(cells) == 2:
                central = [run.history["central_density"] for run in (sphere, result)]
                self.assertGreater(central[0][-1] / central[0][0], 1.1)
                self.assert_below("against 1D", central[1][-1] / central[0][-1] - 1, 1e-2)

    def test_a_supernova_stays_spherical_and_follows_1d(self):
        for transport, limit in (("m1", 1e-9), ("boltzmann", 5e-4)):
            start = self.run_program(mesh_cells=48, transport=transport, ts_max_steps=0,
                                     **SUPERNOVA)
            options = {"initial_file": start.folder / "final.h5", "matter": "dynamic",
                       "refinement": False, "transport": transport, "analysis": "none",
                       "ts_dt": 8e-4, "ts_max_steps": 40}
            sphere = self.run_program(mesh_cells=48, **options)
            result = self.run_program(mesh_cells=[48, 4], phi_bins=4, **options)
            self.assert_below(transport, max(asphericity(result, name) for name in MATTER), limit)
            for name in (*MATTER[:3], "spacetime/lapse"):
                self.assert_below(f"{name} against 1D",
                                  abs(read(result, name) / read(sphere, name) - 1).max(), 0.01)
            self.assert_below("radiation against 1D",
                              largest_difference(sphere, result, "radiation/energy_density"), 0.01)

    def test_a_perturbed_star_stays_at_the_origin(self):
        fields = fields_of(self.star(star_axis_ratio=1, mesh_cells=[24, 12], perturbation=0.01,
                                     mesh_upper=[24, np.pi], ts_max_time=8))
        masses = fields["density"] * np.outer(-np.diff(np.cos(fields["x2_faces"])),
                                              np.diff(fields["x1_faces"]**3))
        heights = np.outer(middles(np.cos(fields["x2_faces"])), middles(fields["x1_faces"]))
        self.assert_below("centre of mass [km]", np.average(heights, weights=masses), 0.1)

    def test_a_blast_crosses_the_origin_and_the_axis(self):
        faces = {"x1_faces": np.linspace(0, 1, 33), "x2_faces": np.linspace(0, np.pi, 33)}
        radius, theta = np.meshgrid(*map(middles, faces.values()))
        distance = np.hypot(radius * np.sin(theta), radius * np.cos(theta) - 0.3)
        state = self.state_file("spherical", **faces, density=1e6 + 0 * radius,
                                electron_fraction=0.5 + 0 * radius,
                                temperature=0.1 + 100 * np.exp(-(distance / 0.2)**4))
        options = {"ts_max_time": 0.008, **DARK}
        merged, plain = (self.run_program(initial_file=state, gravity="fixed", eos_gamma=5 / 3,
                                          merge_angle=angle, **options) for angle in (0.4, 0))
        self.assertLess(5 * merged.summary["steps"], plain.summary["steps"])
        radii, sphere = self.blast("spherical", [np.linspace(0, 1, 201)], ts_max_time=0.008)
        exact = np.interp(distance, radii, read(sphere, "matter/density"))
        for result in (merged, plain):
            error = np.average(abs(read(result, "matter/density") - exact), weights=radius) / 1e6
            self.assert_below("mean error", error, 0.1)


class Meshes(FlowTest):
    def check_star(self, spin_error, **options):
        result = self.star(ts_max_steps=6, **options)
        flow = result.summary["flow"]
        found = np.array([flow["gravitational_mass"], flow["baryon_mass"],
                          flow["angular_momentum"] / SUN_SPIN])
        self.assert_below("against RNS", abs(found / [1.4664, 1.5788, 0.6845] - 1).max(), 0.006)
        self.assert_below("lapse", result.history["central_lapse"][-1] / 0.6603 - 1, 0.005)
        self.assert_below("baryons", result.history["baryon_number_error"][-1], 1e-13)
        self.assert_below("J", flow["angular_momentum_error"] / flow["angular_momentum"],
                          spin_error)
        return result

    def test_cylindrical(self):
        self.check_star(1e-14, coordinates="cylindrical", mesh_cells=[24, 48], mesh_lower=[0, -20],
                        mesh_upper=[20, 20])

    def test_3d(self):
        self.check_star(1e-13, mesh_cells=[32, 6, 4])
        self.check_star(0.003, coordinates="cartesian", mesh_cells=[24, 24, 12],
                        mesh_lower=[-18, -18, 0], mesh_upper=[18, 18, 18],
                        boundary_lower="vacuum,vacuum,reflect")

    def test_refined(self):
        options = {"coordinates": "cylindrical", "mesh_cells": [16, 16], "mesh_lower": [0, 0],
                   "mesh_upper": [40, 40], "boundary_lower": "regular,reflect", "amr_levels": 3}
        try:
            one = self.check_star(1e-14, **options)
        except nuboltz.InputError as error:
            if "p4est" not in str(error):
                raise
            self.skipTest(str(error))
        other = self.star(ts_max_steps=6, ranks=2, **options)
        self.assert_below("ranks", largest_difference(one, other, "matter/density"), 1e-12)

    def test_the_metric_takes_options(self):
        direct = self.star(mesh_cells=[32, 4], ts_max_steps=2)
        iterated = self.star(mesh_cells=[32, 4], ts_max_steps=2, xcfc_pc_type="icc")
        self.assert_below("lapse", largest_difference(direct, iterated, "spacetime/lapse"), 1e-8)
        with self.assertRaisesRegex(nuboltz.InputError, "DIVERGED_ITS"):
            self.star(mesh_cells=[32, 4], xcfc_pc_type="none", xcfc_ksp_max_it=1)


class RotatingSupernova(FlowTest):
    OPTIONS = {**SUPERNOVA, "mesh_cells": [32, 6], "phi_bins": 4, "rotation_rate": 300,
               "rotation_radius": 50, "perturbation": 0.01, "ts_dt": 8e-4}

    def test_books_ranks_and_restart(self):
        for transport in ("m1", "boltzmann"):
            options = {**self.OPTIONS, "transport": transport}
            whole = self.run_program(ts_max_steps=12, **options)
            last = {name: values[-1] for name, values in whole.history.items()}
            self.assert_below("baryons", last["baryon_number_error"], 1e-14)
            self.assert_below("leptons", last["total_lepton_number_error"], 1e-14)
            self.assertGreater(last["neutrino_angular_momentum"], 1e-4 * last["angular_momentum"])
            self.assert_below("J over the neutrinos'", last["angular_momentum_error"]
                              / last["neutrino_angular_momentum"], 1.5e-3)
            half = self.run_program(ts_max_steps=6, ranks=2, **options)
            continued = self.run_program(restart=half.folder / "final.h5", ts_max_steps=12)
            for name in (*MATTER, "radiation/energy_density"):
                self.assert_below(name, largest_difference(whole, continued, name), 1e-11)
            for name in ("angular_momentum_error", "wave_plus", "turbulent_energy"):
                self.assert_below(name, continued.history[name][-1] / last[name] - 1, 1e-7)

    def test_the_start_has_the_rotation_law_and_the_seed(self):
        options = {**self.OPTIONS, "ts_max_steps": 0}
        one, other = (fields_of(self.run_program(perturbation_seed=seed, **options))
                      for seed in (1, 2))
        change = abs(one["density"] / other["density"] - 1)
        self.assertTrue(0.012 < change.max() < 0.0203)
        distance = np.outer(np.sin(middles(one["x2_faces"])), middles(one["x1_faces"]))
        rate = (one["velocity"][..., 2] * one["lapse"] / one["conformal_factor"]**2 / distance
                * 1e3 * LIGHT_SPEED)
        error = abs(rate * (1 + (distance / 50)**2) / 300 - 1)
        self.assert_below("rate", error[2:4, 3:].max(), 0.03)

    def test_figures(self):
        result = self.run_program(ts_max_steps=4, output_every=1.6e-3, transport="m1",
                                  **self.OPTIONS)
        subprocess.run([os.environ["NUBOLTZ_PLOT"], result.folder, "-figures", "entropy,flow,film"],
                       check=True)
        for name, frames in (("entropy.png", 1), ("flow.png", 1), ("film.gif", 3)):
            with Image.open(result.folder / "figures" / name) as image:
                self.assertEqual(getattr(image, "n_frames", 1), frames)
        inside = read(result, "shock/distance") < 0
        with result.snapshot() as snapshot:
            radii = snapshot.faces[0][inside.sum(axis=1)]
        self.assert_below("shock", radii.mean() / result.history["shock_radius"][-1] - 1, 0.1)

    def test_the_round_core_does_not_grow_with_the_bands(self):
        for bands, shells in ((6, 2), (64, 6)):
            options = {**self.OPTIONS, "mesh_cells": [32, bands], "rotation_rate": 0}
            density = read(self.run_program(ts_max_steps=0, **options), "matter/density")
            self.assertEqual((abs(density / density[0] - 1).max(axis=0) < 1e-6).sum(), shells)

    def test_refusals(self):
        with self.assertRaisesRegex(nuboltz.InputError, "go around z"):
            self.star(mesh_cells=[16, 4, 4], mesh_upper=[30, np.pi / 2, 1],
                      boundary_lower="regular,regular,reflect",
                      boundary_upper="vacuum,reflect,reflect")
        for words, options in {"-streaming implicit": {"streaming": "implicit"},
                               "-turbulence_alpha": {"turbulence_alpha": 1},
                               "-rotation_rate gives": {"rotation_rate": 9e4},
                               "need a mesh of 2": {"mesh_cells": 32},
                               "-gravity fixed works": {"mesh_upper": [200, 1]}}.items():
            with self.subTest(words), self.assertRaisesRegex(nuboltz.InputError, words):
                self.run_program(**{**self.OPTIONS, "ts_max_steps": 1, **options})
