"""General metrics against exact solutions, and one star in three gauges."""

import numpy as np

import nuboltz
from spacetimes import (FolderTest, angles, bin_points, boost, in_triad, kerr_schild, middles, read,
                        simulation)


def wavy_beam_drift(cells):
    """How far a beam strays from y = 0 in flat space, in which y' = y + 0.1 sin(2 pi x)."""
    x_faces, y_faces = np.linspace(0, 1, cells + 1), np.linspace(-1, 1, cells + 1)
    x, y = np.meshgrid(middles(x_faces), middles(y_faces))
    slope = 0.2 * np.pi * np.cos(2 * np.pi * x)
    metric = np.zeros((*x.shape, 3, 3)) + np.eye(3)
    metric[..., 0, 0] += slope**2
    metric[..., 0, 1] = metric[..., 1, 0] = -slope
    bins = angles(cells // 8, 2 * cells)
    # The triad's first vector follows the lines of constant y'. The inflow holds at x = 0.
    heading = middles(bins["phi_faces"]) - np.arctan(0.2 * np.pi)
    beam = np.exp((np.cos(heading) - 1) / 0.15**2)
    f = (np.exp(-(y / 0.15)**2) * (x < 1 / cells))[..., None, None, None, None] * beam
    run = simulation(x1_faces=x_faces, x2_faces=y_faces, energy_faces=[0, 1], reference_axis=3,
                     boundary_lower="inflow,vacuum", spatial_metric=metric, f=f, **bins)
    run.advance_to(1.6)
    number = run["number_density"][..., 0]
    return abs(((y - 0.1 * np.sin(2 * np.pi * x)) * number).sum(0) / number.sum(0)).max()


def drift_of_equilibrium(cells, mass):
    """f = F(-p_t) around a hole of spin 0.9, seen from a fluid that swirls."""
    r_faces, theta_faces = np.linspace(3, 7, cells + 1), np.linspace(0, np.pi / 2, cells + 1)
    r, theta = np.meshgrid(middles(r_faces), middles(theta_faces))
    spacetime = kerr_schild(0.9, r, theta)
    velocity = np.stack([0.2 + 0.1 * np.sin(r), 0.1 * np.sin(2 * theta), 0.3 * np.sin(theta)], -1)
    shift = in_triad(spacetime["spatial_metric"], spacetime["coordinate_shift"])
    killing = np.einsum("...A,...Ab->...b",
                        np.concatenate([spacetime["lapse"][..., None], -shift], -1),
                        boost(velocity))
    bins, faces = angles(cells, cells), np.linspace(0, 30, cells + 1)
    vectors, weights = bin_points(**bins, samples=2)
    along = np.einsum("...i,tpsi->...tps", killing[..., 1:], vectors)[:, :, None]
    f, total = 0, 0
    for node in (-3**-0.5, 3**-0.5):
        p = (middles(faces) + node * np.diff(faces) / 2)[:, None, None, None]
        energy = killing[..., 0, None, None, None, None] * np.hypot(p, mass) + p * along
        f = f + p[..., 0]**2 * (weights / (1 + np.exp((energy - 10) / 4))).sum(-1)
        total = total + p[..., 0]**2
    f = (f / total)[:, :, None]
    run = simulation(coordinates="spherical", x1_faces=r_faces, x2_faces=theta_faces, f=f,
                     energy_faces=faces, boundary_lower="inflow,regular", velocity=velocity,
                     boundary_upper="inflow,reflect", particle_mass=mass, **bins, **spacetime)
    run.advance_to(1)
    inner = slice(cells // 4, -cells // 4)  # The walls hold f of first order.
    return abs(run.f - f)[:, inner].mean() / f[:, inner].mean()


def photon_ring(spin, radius, impact):
    """Returns a photon's Eulerian energy over that at infinity, and the ring's radius later."""
    faces = np.linspace(0.7 * radius, 1.3 * radius, 61)
    bins = angles(9, 128)
    run = simulation(coordinates="spherical", x1_faces=faces, reference_axis=2, **bins,
                     x2_faces=np.pi / 2 + np.array([-0.02, 0]), energy_faces=[0, 1],
                     boundary_lower="vacuum,reflect", black_hole_mass=1, black_hole_spin=spin,
                     energy_boundary_upper="closed")
    spacetime = kerr_schild(spin, radius, np.pi / 2)
    metric, shift = spacetime["spatial_metric"], spacetime["coordinate_shift"]
    heading = in_triad(metric, shift + [0, 0, radius / impact]) / spacetime["lapse"]
    assert abs(heading @ heading - 1) < 1e-4
    vectors, weights = bin_points(**bins, reference_axis=2)
    beam = (weights * np.exp((vectors @ heading - 1) / 0.04**2)).sum(-1)
    r = middles(faces)
    run.f = np.exp(-((r / radius - 1) / 0.015)**2)[:, None, None, None, None] * beam
    at_ring = [np.interp(radius, r, values) for values in (run["lapse"][0], *run["shift"][0].T)]
    run.advance_to(np.pi / 2 * abs(impact))
    number = (run["number_density"][..., 0] * run["proper_volume"])[0]
    return 1 / (at_ring[0] - heading @ at_ring[1:]), number @ r / number.sum()


def dark_share(faces, radius, **spacetime):
    at_wall = faces[1:] == faces[-1]
    run = simulation(coordinates="spherical", x1_faces=faces, energy_faces=[0, 1], theta_bins=64,
                     boundary_upper="inflow", f=at_wall[:, None, None, None, None], **spacetime)
    run.solve_stationary()
    light = run.f[:, 0, 0, :, 0] @ -np.diff(np.cos(run["theta_faces"])) / 2
    return 1 - np.interp(radius, middles(faces), light)


class Spacetime(FolderTest):

    def test_a_conformally_flat_metric_gives_the_same_in_both_forms(self):
        random = np.random.default_rng(0)
        mesh = {"x1_faces": np.linspace(0, 2, 7), "x2_faces": np.linspace(0, np.pi, 5)}
        common = {"lapse": random.uniform(0.7, 1, (4, 6)), "f": random.random((4, 6, 2, 5, 4, 4))}
        factor = random.uniform(1, 1.3, (4, 6))
        shift, velocity = random.uniform(-0.2, 0.2, (2, 4, 6, 3))
        scale = factor[..., None]**2
        forms = ({
            "conformal_factor": factor,
            "shift": shift,
            "velocity": velocity
        }, {
            "spatial_metric": scale[..., None]**2 * np.eye(3),
            "coordinate_shift": shift / scale,
            "coordinate_velocity": velocity / scale
        })
        first, second = (read(
            self.run_program(initial_file=self.state_file("spherical", **mesh, **common, **form),
                             ts_max_steps=5), "radiation/f") for form in forms)
        self.assertGreater(abs(first - common["f"]).max(), 0.1)
        self.assert_below("two forms of one metric", abs(first - second).max(), 1e-13)

    def test_beams_stay_straight_in_wavy_coordinates(self):
        coarse, fine = wavy_beam_drift(16), wavy_beam_drift(32)
        self.assert_below("wavy coordinates, drift", fine, 0.0075)
        self.assert_below("wavy coordinates, fine over coarse", fine / coarse, 0.25)

    def test_a_function_of_the_energy_at_infinity_is_stationary(self):
        for mass in (0, 8):
            coarse, fine = drift_of_equilibrium(6, mass), drift_of_equilibrium(12, mass)
            self.assert_below(f"Kerr equilibrium, mass {mass}", fine, 0.0042)
            self.assert_below("its fine over coarse", fine / coarse, 0.4)

    def test_photons_keep_their_circular_orbits(self):
        for spin, radius, impact, energy in ((0, 3, 5.19615, 2.32379),
                                             (0.9, 1.55785, 2.84442, 5.40641), (0.9, 3.91027,
                                                                                -6.83232, 1.93135)):
            seen, later = photon_ring(spin, radius, impact)
            self.assert_below(f"photon orbit at {radius}, energy", seen / energy - 1, 3e-5)
            self.assert_below(f"photon orbit at {radius}, radius", later / radius - 1, 0.0085)

    def test_a_static_observer_sees_the_shadow_in_both_coordinates(self):
        faces = np.geomspace(1.7, 12, 101)
        r = middles(faces)
        spacetime = kerr_schild(0, r, np.pi / 2)
        static = spacetime["coordinate_shift"] / spacetime["lapse"][:, None]
        static *= np.clip((r - 2) / 2, 0, 1)[:, None]
        shares = [dark_share(faces, 6, coordinate_velocity=static, **spacetime)]
        faces = np.geomspace(0.6, 11, 101)
        half = 0.5 / middles(faces)
        shares.append(
            dark_share(faces, 2.5 + 6**0.5, lapse=(1 - half) / (1 + half),
                       conformal_factor=1 + half))
        for share in shares:
            self.assert_below("shadow", share / 0.14645 - 1, 0.0028)

    def test_a_star_has_one_luminosity_in_all_gauges(self):
        isotropic = self.run_program(problem="hot_star", steady_state=True, star_surface_width=0.05)
        faces, lapse, factor = (read(isotropic, name)
                                for name in ("mesh/x1_faces", "spacetime/lapse",
                                             "spacetime/conformal_factor"))
        matter = {
            name: read(isotropic, "matter/" + name)
            for name in ("density", "temperature", "electron_fraction")
        }
        bins = {
            name: read(isotropic, "momentum/" + name)
            for name in ("energy_faces", "theta_faces")
        }
        r = middles(faces)
        on_faces = np.interp(faces, r, factor)
        on_faces[-1] = 1 + (factor[-1] - 1) * r[-1] / faces[-1]
        areal = faces * on_faces**2
        radial = (factor**2 * np.diff(faces) / np.diff(areal))**2
        found = []
        # With t' = t + h(R), the star moves through the slices at up to this speed.
        for speed in (None, 0, 0.5):
            fields = {"x1_faces": faces, "lapse": lapse, "conformal_factor": factor}
            if speed is not None:
                tilt = speed * np.tanh(middles(areal) / 10)
                metric = np.eye(3) + np.zeros((len(r), 3, 3))
                metric[:, 0, 0] = radial * (1 - tilt**2)
                velocity = (tilt / np.sqrt(metric[:, 0, 0]))[:, None] * [1, 0, 0]
                tilted = lapse / np.sqrt(1 - tilt**2)
                fields = {
                    "x1_faces": areal,
                    "lapse": tilted,
                    "spatial_metric": metric,
                    "coordinate_velocity": velocity,
                    "coordinate_shift": tilted[:, None] * velocity
                }
            result = self.run_program(
                initial_file=self.state_file("spherical", **fields, **matter, **bins),
                steady_state=True)
            found.append(np.array(list(result.summary["luminosity"].values())))
        self.assert_below("areal gauge", abs(found[1] / found[0] - 1).max(), 1.1e-4)
        self.assert_below("tilted slices", abs(found[2] / found[0] - 1).max(), 6e-4)

    def test_energy_is_conserved_with_the_ergosphere_on_the_mesh(self):
        for mass in (0, 5):
            faces = np.linspace(0, 60, 17)
            f = np.random.default_rng(1).random((6, 10, 1, 16, 4, 4))
            f *= (faces[1:] < 20)[:, None, None]
            path = self.state_file("spherical", x1_faces=np.geomspace(1.1, 5, 11), f=f,
                                   x2_faces=np.linspace(0, np.pi, 7), energy_faces=faces)
            summary = self.run_program(initial_file=path, units="geometric", black_hole_mass=1,
                                       black_hole_spin=0.95, ts_max_steps=40,
                                       particle_mass=mass).summary
            energy = summary["ledger"]["energy"]
            self.assertEqual(energy["from_metric"], 0)
            self.assert_below("ergosphere, energy", energy["relative_remainder"], 1e-14)
            self.assert_below("ergosphere, carried", energy["carried"] / energy["initial"], 1e-14)
            self.assertGreater(summary["least_f"], -1e-15)

    def test_an_impossible_cell_is_refused(self):
        metric, velocity = np.zeros((3, 4, 3, 3)) + 4 * np.eye(3), np.zeros((3, 4, 3))
        mesh = {"x1_faces": np.arange(5.0), "x2_faces": np.arange(4.0)}
        indefinite, lopsided, fast = metric.copy(), metric.copy(), velocity.copy()
        indefinite[2, 1, 0, 1] = indefinite[2, 1, 1, 0] = 5
        lopsided[2, 1, 0, 1] = 1
        fast[2, 1, 2] = 0.5
        for fields, words in (({
                "spatial_metric": indefinite
        }, "is not positive definite"), ({
                "spatial_metric": lopsided
        }, "is not symmetric"), ({
                "spatial_metric": metric,
                "coordinate_velocity": fast
        }, r"has \|v\| = 1,")):
            with self.assertRaisesRegex(nuboltz.InputError, r"\[2, 1\] " + words):
                self.run_program(initial_file=self.state_file("cartesian", **mesh, **fields))
            with self.assertRaisesRegex(nuboltz.InputError, r"cell 1,2 \(.*\) " + words):
                simulation(**mesh, **fields)
        both = self.state_file("cartesian", **mesh, spatial_metric=metric, conformal_factor=1)
        with self.assertRaisesRegex(nuboltz.InputError, "give only one"):
            self.run_program(initial_file=both)
        with self.assertRaisesRegex(nuboltz.InputError, "breaks spherical symmetry"):
            simulation(coordinates="spherical", x1_faces=[1, 2, 3],
                       spatial_metric=np.diag([1, 1, 2]))

    def test_a_host_can_expand_space_along_one_axis(self):
        run = simulation(x1_faces=[0, 1, 2], boundary_lower="periodic", boundary_upper="periodic",
                         energy_faces=np.linspace(0, 40, 41), theta_bins=16,
                         spatial_metric=np.eye(3), coordinate_shift=[0.1, 0, 0])
        run.f = np.exp(-run["energy"] / 2)[:, None, None]
        number, energy = run["number_density"][0, 0], run["mean_energy"][0, 0]
        for stretch in np.linspace(1, 1.5, 51)[1:]:
            run.background["spatial_metric"] = np.diag([stretch**2, 1, 1])
            run.step(0.05)
        cosines = middles(np.linspace(0, 1, 1001))
        redshift = np.sqrt(1 - cosines**2 * (1 - 1.5**-2)).mean()
        self.assert_below("expansion, number", 1.5 * run["number_density"][0, 0] / number - 1, 2e-7)
        self.assert_below("expansion, energy", run["mean_energy"][0, 0] / energy / redshift - 1,
                          6e-4)
        np.testing.assert_allclose(run["coordinate_shift"][:, 0], 0.1, rtol=1e-13)
