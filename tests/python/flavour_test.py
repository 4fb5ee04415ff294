"""Crossings of the lepton excess, their modes, and the mixing of flavours."""

import itertools

import h5py
import numpy as np

import nuboltz
from spacetimes import FolderTest, angles, bin_points, middles, read

POTENTIAL = 0.6423e-32  # sqrt(2) G_F [cm^2]
STATES = (2 * np.pi * 1.973269804e-11)**-3  # 1/(hc)^3 [1/(cm^3 MeV^3 sr)]
LIGHT_SPEED = 2.99792458e7  # [cm/ms]
BOX = {"boundary_lower": "periodic", "boundary_upper": "periodic"}
TORUS = {"problem": "torus", "mesh_cells": [16, 4], "mesh_upper": [332, np.pi / 2], "species": 4,
         "boundary_upper": "vacuum,reflect", "energy_bins": 4, "theta_bins": 4, "phi_bins": 4,
         "interactions": "beta,elastic"}

STAR = {"problem": "post_bounce", "species": 4, "mesh_cells": 24, "mesh_first_width": 3,
        "energy_bins": 6, "theta_bins": 4, "interactions": "beta,elastic"}


def solid_angles(bins):
    return np.outer(-np.diff(np.cos(bins["theta_faces"])), np.diff(bins["phi_faces"]))


def richers(bins, density=1e32, axis=(1, 0, 0)):
    """The f of the box of Richers et al. 2022, in one bin from 0 to 100 MeV, about an axis."""
    vectors, weights = bin_points(**bins)
    f = np.zeros((4, 1, *weights.shape[:2]))
    for species, (width, share) in enumerate([(0.6, 1), (0.53, 0.9)]):
        shape = (weights * np.exp(-(vectors @ axis - 1)**2 / (2 * width**2))).sum(-1)
        f[species] = share * density * shape / (shape * solid_angles(bins)).sum()
    return f / (STATES * 100**3 / 3)


def numbers(result, line):
    """A line of the ledger, per species."""
    summary = result.summary
    return np.array([summary["ledger"][name]["number"][line] for name in summary["luminosity"]])


class BoxTest(FolderTest):
    def box(self, f, bins, steps=0, energy_faces=(0, 100), fields=None, **options):
        """A run on two equal cells, in which streaming changes nothing."""
        state = self.state_file("cartesian", x1_faces=[0, 1, 2], energy_faces=energy_faces, **bins,
                                f=np.stack([f, f]), **(fields or {}))
        return self.run_program(initial_file=state, ts_max_steps=steps, **BOX, **options)


class Crossings(BoxTest):
    def test_richers_box_has_its_lobes(self):
        bins = angles(400, 1)
        result = self.box(richers(bins), bins)
        depth, growth = (read(result, f"flavour/{name}")[0]
                         for name in ("crossing_depth", "growth_rate"))
        self.assert_below("A", growth / 0.6423 * depth**0.5 / 0.003406 - 1, 4e-5)
        self.assert_below("B", growth / 0.6423 / depth**0.5 / 0.103406 - 1, 3e-5)
        self.assert_below("volume", result.history["unstable_volume"][0] - 2, 1e-14)

    def test_a_host_gets_the_same(self):
        bins = angles(32, 1)
        host = nuboltz.Simulation(x1_faces=[0, 1, 2], energy_faces=[0, 100], **bins, species=4,
                                  f=richers(bins), absorption=0, **BOX)
        result = self.box(richers(bins), bins)
        for name in ("crossing_depth", "growth_rate"):
            self.assert_below(name, host[name][0] / read(result, f"flavour/{name}")[0] - 1, 1e-13)

    def test_heavy_types_count_against_the_electron_type(self):
        bins = angles(8, 1)
        electron = richers(bins)[:2]
        for heavy, share in (([1], 0), ([0.25], 0.75), ([0.5, 0], 0.75), ([3], 2)):
            fields = (electron, np.concatenate([part * electron for part in [1, *heavy]]))
            growth = [read(self.box(f, bins), "flavour/growth_rate")[0] for f in fields]
            self.assert_below("growth", growth[1] / growth[0] - share, 1e-13)

    def test_noise_in_an_opaque_cell_is_no_crossing(self):
        bins = angles(8, 1)
        f = np.full((2, 1, 8, 1), 0.5)
        f[0, 0, :, 0] += 2e-4 * np.cos(middles(bins["theta_faces"]))
        for scattering, depth in ((0, 1), (1e-3, 0)):
            result = self.box(f, bins, fields={"scattering": scattering})
            self.assert_below("depth", read(result, "flavour/crossing_depth")[0] - depth, 1e-11)

    def test_a_faint_halo_crosses_but_the_foot_of_a_beam_does_not(self):
        bins = angles(8, 1)
        for bins_of_halo, crosses in ((1, False), (5, True)):
            f = np.zeros((2, 1, 8, 1))
            f[0, 0, :3], f[1, 0, :3], f[1, 0, 3:3 + bins_of_halo] = 0.1, 0.05, 1e-6
            self.assertEqual(read(self.box(f, bins), "flavour/crossing_depth").all(), crosses)

    def test_two_moments_guess_the_crossing_of_distributions_of_greatest_entropy(self):
        bins = angles(64, 1)
        cosines = middles(np.cos(bins["theta_faces"]))
        f = 1e-3 * np.array([np.exp(cosines), 0.5 * np.exp(2.5 * cosines)])[:, None, :, None]
        exact, guessed = (read(self.box(f, bins, transport=transport), "flavour/growth_rate")[0]
                          for transport in ("boltzmann", "m1"))
        self.assert_below("guess", guessed / exact - 1, 0.001)


class Modes(BoxTest):
    def modes(self, f, bins, **options):
        return nuboltz.dispersion(self.box(f, bins).folder / "final.h5", 0.5, **options)

    def test_richers_box(self):
        bins = angles(64, 1)
        modes = self.modes(richers(bins, 1 / POTENTIAL), bins)
        fastest = modes.growth_rates.argmax()
        self.assert_below("rate", modes.growth_rates[fastest] / 0.01271 - 1, 0.004)
        self.assert_below("wavenumber", abs(modes.wavenumbers[fastest]) / 0.1275 - 1, 0.007)
        self.assertEqual(self.modes(richers(bins, 1 / POTENTIAL), bins, wavenumbers=[0])
                         .growth_rates[0], 0)

    def test_the_same_about_an_axis_that_is_not_that_of_the_bins(self):
        bins, axis = angles(48, 96), np.array([0.48, 0.6, -0.64])
        modes = self.modes(richers(bins, 1 / POTENTIAL, axis), bins)
        self.assert_below("axis", abs(modes.direction @ axis) - 1, 1e-5)
        self.assert_below("rate", modes.growth_rates.max() / 0.01271 - 1, 0.005)

    def test_opposite_beams(self):
        bins = angles(64, 1)
        f = np.zeros((2, 1, 64, 1))
        f[0, 0, 0], f[1, 0, -1] = 1e-3, 0.4e-3
        n, anti = POTENTIAL * STATES * 100**3 / 3 * solid_angles(bins)[0, 0] * f.sum((1, 2, 3))
        modes = self.modes(f, bins)
        fastest = modes.growth_rates.argmax()
        self.assert_below("rate", modes.growth_rates[fastest] / (2 * (n * anti)**0.5) - 1, 7e-4)
        self.assert_below("wavenumber", abs(modes.wavenumbers[fastest]) / (n + anti) - 1, 3e-4)

    def test_oblique_modes_of_a_lumpy_field_are_eigenvalues_of_its_rays(self):
        bins, direction = angles(3, 4), np.array([0.6, 0.48, 0.64])
        f = 1e-3 * np.random.default_rng(2).random((2, 1, 3, 4))
        vectors, weights = bin_points(**bins, samples=8)
        excess = POTENTIAL * STATES * 100**3 / 3 * (f[0, 0] - f[1, 0]) * solid_angles(bins)
        rays, potential = vectors.reshape(-1, 3), (excess[..., None] * weights).ravel()
        coupling = (1 - rays @ rays.T) * potential
        wavenumbers = abs(excess).sum() * np.array([0, 0.15])
        exact = [np.linalg.eigvals(np.diag(k * rays @ direction + coupling.sum(1)) - coupling)
                 .imag.max() for k in wavenumbers]
        modes = self.modes(f, bins, wavenumbers=wavenumbers, direction=direction)
        self.assert_below("oblique", abs(modes.growth_rates / exact - 1).max(), 0.003)

    def test_nothing_grows_without_a_crossing_and_bad_input_is_named(self):
        bins = angles(8, 1)
        f = richers(bins)[:2] * [[[[1]]], [[[0.1]]]]
        self.assertFalse(self.modes(f, bins).growth_rates.any())
        for words, given, options in (("no anti_nu_e", f[:1], {}),
                                      ("direction", f, {"direction": [0, 0, 0]}),
                                      ("wavenumbers", f, {"wavenumbers": [np.nan]})):
            with self.assertRaisesRegex(nuboltz.InputError, words):
                self.modes(given, bins, **options)


class Mixing(BoxTest):
    def test_richers_box_survives_as_the_formula_says(self):
        bins = angles(400, 1)
        f = richers(bins)
        result = self.box(f, bins, 1, flavour="mixing")
        survival = read(result, "radiation/f")[0, 0, 0, :, 0] / f[0, 0, :, 0]
        edge = np.cos(bins["theta_faces"][np.count_nonzero(survival < 0.5)])
        self.assert_below("cosine of the crossing", edge - 0.7855, 3e-4)
        self.assert_below("smaller lobe", survival[0] - 1 / 3, 1e-14)
        # Two flavours would lose 3/4 of what three do.
        lost = 1 - numbers(result, "in_domain")[0] / numbers(result, "initial")[0]
        self.assert_below("survival of two flavours", 1 - 0.75 * lost - 0.848, 3e-4)
        self.assertFalse(read(result, "flavour/crossing_depth").any())

    def test_a_thin_gas_relaxes_at_the_growth_rate_by_its_own_clock(self):
        bins = angles(32, 1)
        f = richers(bins, 1e29)
        for lapse in (1, 0.5):
            fields = {"lapse": lapse}
            growth = read(self.box(f, bins, fields=fields), "flavour/growth_rate")[0]
            result = self.box(f, bins, 1, fields=fields, flavour="mixing", ts_dt=1e-3)
            left = np.exp(-lapse * LIGHT_SPEED * 1e-3 * growth / (2 * np.pi))
            survival = read(result, "radiation/f")[0, 0, 0, 0, 0] / f[0, 0, 0, 0]
            self.assert_below("survival", survival - (1 + 2 * left) / 3, 1e-14)

    def test_implicit_steps_neither_overshoot_nor_mix_twice(self):
        bins = angles(32, 1)
        for density, limit in ((1e29, 0.015), (1e33, 0.0015)):
            f = richers(bins, density)
            lost = [1 - read(self.box(f, bins, 2, flavour="mixing", ts_dt=1e-3, streaming=kind),
                             "radiation/f")[0, 0] / f[0] for kind in ("explicit", "implicit")]
            self.assert_below("implicit", abs(lost[1] / lost[0] - 1).max(), limit)

    def test_it_keeps_the_lepton_number_when_switched_on_in_dynamic_matter(self):
        plain = self.run_program(**{**STAR, "theta_bins": 6, "mesh_cells": 32}, matter="dynamic",
                                 ts_max_steps=60)
        for kind in ("explicit", "implicit"):
            mixed = self.run_program(restart=plain.folder / "final.h5", flavour="mixing",
                                     streaming=kind, ts_max_steps=62)
            self.assertGreater(numbers(mixed, "from_mixing")[2], 0)
            self.assert_below(kind, mixed.summary["ledger"]["lepton_number"]["relative_remainder"],
                              1e-14)

    def test_random_fields_keep_bounds_energy_and_lepton_numbers(self):
        random, bins = np.random.default_rng(1), angles(6, 4)
        for species, speed, power in itertools.product((4, 6), (0, 0.4), (1, 0.05, 20)):
            f = random.random((species, 3, 6, 4))**power
            fields = {"velocity": speed * random.uniform(-1, 1, 3)}
            result = self.box(f, bins, 1, [0, 10, 20, 30], fields, flavour="mixing")
            mixed = read(result, "radiation/f")[0]
            self.assertGreater(abs(mixed - f).max(), 0.1)
            self.assertTrue(0 <= mixed.min() and mixed.max() <= 1)
            members = np.array([1, 2] if species == 4 else [1, 1, 1])
            self.assert_below("each bin", abs(np.tensordot(
                members, (mixed - f).reshape(-1, 2, 3, 6, 4), 1)).max(), 1e-14)
            gain = numbers(result, "in_domain") - numbers(result, "initial")
            scale = numbers(result, "initial").sum()
            self.assert_below("lepton numbers", abs(gain[::2] - gain[1::2]).max() / scale, 1e-14)
            self.assert_below("ledger", abs(gain - numbers(result, "from_mixing")).max() / scale,
                              1e-14)
            self.assertFalse(read(result, "flavour/crossing_depth").any())

    def test_without_a_crossing_no_bit_changes(self):
        for solver in ({"ts_max_steps": 30}, {"steady_state": True},
                       {"streaming": "implicit", "ts_max_steps": 5}):
            plain, mixed = (self.run_program(**STAR, **solver, flavour=flavour)
                            for flavour in ("none", "mixing"))
            self.assertFalse(plain.history["unstable_volume"].any(), solver)
            np.testing.assert_array_equal(read(plain, "radiation/f"), read(mixed, "radiation/f"))

    def test_what_cannot_mix_is_refused(self):
        for words, options in (("would lose lepton number", {"species": 3}),
                               ("no heavy types", {"species": 2}),
                               ("-transport m1", {"transport": "m1"})):
            with self.assertRaisesRegex(nuboltz.InputError, words):
                self.run_program(**{**TORUS, **options}, flavour="mixing")


class Torus(FolderTest):
    def torus(self, **options):
        return self.run_program(**{**TORUS, "flavour": "mixing", **options})

    def assert_same(self, name, one, other, limit):
        first, second = read(one, "radiation/f"), read(other, "radiation/f")
        self.assert_below(name, abs(first - second).max(), limit)
        booked = [numbers(result, "from_mixing") for result in (one, other)]
        self.assert_below(name + ", ledger", abs(booked[0] / booked[1] - 1).max(), 10 * limit)

    def test_ranks_threads_and_a_restart_change_nothing(self):
        whole = self.torus(ts_max_steps=40)
        self.assert_same("ranks", whole, self.torus(ts_max_steps=40, ranks=2), 1e-12)
        self.assert_same("threads", whole, self.torus(ts_max_steps=40, threads=2), 1e-300)
        half = self.torus(ts_max_steps=20)
        self.assert_same("restart", whole, self.run_program(restart=half.folder / "final.h5",
                                                            ts_max_steps=40), 1e-12)

    def test_a_mesh_that_is_all_refined_mixes_alike(self):
        refined = self.torus(ts_max_steps=20, mesh_cells=[8, 4], amr_levels=2, amr_block_cells=4,
                             amr_region_lower=[-1e3, -1e3], amr_region_upper=[1e3, 1e3])
        doubled = self.torus(ts_max_steps=20, mesh_cells=[16, 8])
        self.assert_below("refined", abs(numbers(refined, "from_mixing")
                                         / numbers(doubled, "from_mixing") - 1).max(), 1e-11)

    def test_all_solvers_find_one_field_and_keep_the_lepton_numbers(self):
        steady = self.torus(steady_state=True, mesh_cells=[24, 8])
        start = {"initial_file": steady.folder / "final.h5", "flavour": "mixing",
                 "boundary_upper": "vacuum,reflect", "interactions": "beta,elastic",
                 "ts_max_time": 1.5}
        for result in (steady, self.run_program(**start),
                       self.run_program(**start, streaming="implicit", ts_dt=0.15)):
            ratios = [result.summary["luminosity"][name] / luminosity
                      for name, luminosity in steady.summary["luminosity"].items()]
            # The field flickers, so that this lies between 3.2 and 4.5%.
            self.assert_below("luminosity", abs(np.array(ratios) - 1).max(), 0.05)
            booked = numbers(result, "from_mixing")
            self.assertGreater(booked[2], 0)
            self.assert_below("lepton numbers", abs(booked[::2] / booked[1::2] - 1).max(), 1e-12)

    def test_a_file_of_three_species_feeds_four_or_six(self):
        three = self.torus(species=3, flavour="none", interactions="all", ts_max_steps=5)
        f = read(three, "radiation/f")
        for species in (4, 6):
            wider = self.run_program(initial_file=three.folder / "final.h5", species=species,
                                     boundary_upper="vacuum,reflect", ts_max_steps=0)
            np.testing.assert_array_equal(read(wider, "radiation/f"),
                                          f[:, :, np.minimum(np.arange(species), 2)])

    def test_a_restart_may_switch_it_on_and_the_light_curve_has_all_species(self):
        plain = self.torus(flavour="none", species=6, ts_max_steps=20)
        with h5py.File(plain.folder / "final.h5", "r+") as state:  # As an earlier release wrote it.
            del state["flavour"], state["restart/ledger/from_mixing"]
        mixed = self.run_program(restart=plain.folder / "final.h5", flavour="mixing", ts_max_time=2,
                                 ts_max_steps=10000)
        self.assert_below("remainder", mixed.summary["ledger"]["number"]["relative_remainder"],
                          1e-13)
        lines = (mixed.folder / "lightcurve.txt").read_text().splitlines()
        curve = np.genfromtxt([line for line in lines if not line.startswith("#")], names=True)
        for column, name in (("L_NU_MU", "nu_mu"), ("L_NU_TAU_BAR", "anti_nu_tau"),
                             ("L_NU_X_BAR", "anti_nu_mu")):
            self.assert_below(column, curve[column][-1] / mixed.summary["luminosity"][name] - 1,
                              1e-6)
