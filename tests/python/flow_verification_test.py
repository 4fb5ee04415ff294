"""The fluid and the metric in 2D and 3D, against published and exact results."""

import unittest

import numpy as np

from flows import (DARK, LIGHT_SPEED, REST_ENERGY, RESULTS, SUN_LENGTH, SUN_SPIN, FlowTest,
                   fields_of, leading_mode, overlaps, peak_near, sized)
from spacetimes import middles, read

only_in_full = unittest.skipUnless(RESULTS, "it is part of share/quickstart verify")


def squeeze(radius, theta):
    """An l = 2 flow with both the f mode and the first p mode."""
    return (5e-4 * radius * (1 + radius**2) * (3 * np.cos(theta)**2 - 1),
            -1.5e-3 * radius * np.sin(theta) * np.cos(theta))


def eddy(speed):
    """An l = 2 flow without divergence, which ends at the surface."""
    def velocity_of(radius, theta):
        size = speed * radius * (1 - radius**2)
        return (size * (1 - radius**2) * (3 * np.cos(theta)**2 - 1),
                -size * (3 - 7 * radius**2) * np.sin(theta) * np.cos(theta))
    return velocity_of


class Stars(FlowTest):
    """P = 100 rho^2. The frequencies are those of linear perturbation theory, in kHz."""

    def test_radial_modes(self):
        for gravity, modes in {"xcfc": (1.4425, 3.954, 5.915), "fixed": (2.686, 4.549)}.items():
            history = self.star(star_axis_ratio=1, mesh_cells=[64, 1], gravity=gravity,
                                ts_max_time=sized(5, 10)).history
            self.expect_below(f"2D TOV, {gravity}: central lapse",
                              history["central_lapse"][0] / 0.66986 - 1, 5e-4)
            for mode in modes:
                found = peak_near(history["time"], history["central_density"], mode)
                self.expect_below(f"2D TOV, {gravity}: radial mode of {mode} kHz",
                                  found / mode - 1, 0.02)

    def test_quadrupole_modes(self):
        history = self.stirred_star(squeeze, 2, [48, 8], ts_max_time=sized(3, 10))[0].history
        for mode in (1.883, 4.107):
            found = peak_near(history["time"], history["wave_plus"], mode)
            self.expect_below(f"2D TOV, fixed: l = 2 mode of {mode} kHz", found / mode - 1, 0.02)

    def test_rigid_rotation_has_the_values_of_rns(self):
        for ratio, known in {0.9: (1.4664, 1.5788, 0.015076, 0.6845),
                             0.8: (1.5436, 1.6636, 0.020833, 1.0959),
                             0.6: (1.6919, 1.8263, 0.026337, 1.8163)}.items():
            result = self.star(star_axis_ratio=ratio, ts_max_steps=0)
            cell = {name: values[-1, 20] for name, values in fields_of(result).items()
                    if values.ndim > 1}
            faces = fields_of(result)["x1_faces"]
            rate = ((cell["lapse"] * cell["velocity"][2] - cell["shift"][2])
                    / (cell["conformal_factor"]**2 * middles(faces)[20]) * SUN_LENGTH)
            flow = result.summary["flow"]
            found = (flow["gravitational_mass"], flow["baryon_mass"], rate,
                     flow["angular_momentum"] / SUN_SPIN)
            self.expect_below(f"Rotating star, axes {ratio}: masses, Omega and J",
                              abs(np.array(found) / known - 1).max(), 0.005)

    def test_a_rotating_star_stays(self):
        history = self.star(ts_max_time=sized(0.3, 10)).history
        density = history["central_density"]
        self.expect_below("BU2: change of the central density",
                          abs(density / density[0] - 1).max(), 0.01)
        self.expect_below("BU2: error of J", abs(history["angular_momentum_error"]).max()
                          / history["angular_momentum"][0], 1e-13)
        self.expect_below("BU2: error of baryons", abs(history["baryon_number_error"]).max(), 1e-13)

    def test_buoyancy_drives_convection(self):
        history = self.stirred_star(eddy(3e-5), 1.9, [48, 8], ts_max_time=3.5)[0].history
        late = history["time"] > 2.5
        rate = np.polyfit(history["time"][late], np.log(history["turbulent_energy"][late]), 1)[0]
        self.expect_below("Buoyancy: growth at 1.990/ms", rate / 2 / 1.990 - 1, 0.1)

    @only_in_full
    def test_buoyancy_drives_a_g_mode(self):
        series = overlaps(*self.stirred_star(eddy(1e-3), 2.1, [48, 8], ts_max_time=10,
                                             output_every=0.1, output_f=False))
        mode = 1.870 / (2 * np.pi)
        self.expect_below("Buoyancy: g mode of 1.870 rad/ms", peak_near(*series, mode) / mode - 1,
                          0.1)


class Shocks(FlowTest):
    @only_in_full
    def test_a_standing_shock_is_unstable(self):
        """Foglizzo 2009, in km and with a sound speed of 0.01 c below the shock."""
        gamma, mach, sound = 4 / 3, 5, 0.01
        spacing = 0.025
        below = -0.3 - np.cumsum(spacing * 1.12**np.arange(1, 35))
        heights = np.concatenate([below[::-1], np.linspace(-0.3, 1.3, round(1.6 / spacing) + 1)])
        across = np.linspace(0, 4, 13)
        x, z = np.meshgrid(middles(across), middles(heights))
        potential = 0.468 * (1 + np.tanh(20 * z))
        flux = np.sqrt((2 + (gamma - 1) * mach**2) / (2 * gamma * mach**2 - gamma + 1))
        density = np.ones_like(z)
        for _ in range(100):  # Bernoulli's law
            kinetic = flux**2 * (1 - density**-2) / 2
            density = (1 + (gamma - 1) * (kinetic + 0.936 - potential))**(1 / (gamma - 1))
        pressure = density**gamma / gamma
        density[z > 1] = (2 + (gamma - 1) * mach**2) / ((gamma + 1) * mach**2)
        pressure[z > 1] = (gamma + 1) / (2 * gamma * mach**2 - gamma + 1) / gamma
        pattern = np.stack([np.sin(np.pi * x / 2) * np.exp(-(4 * z - 2)**2), 0 * z, 0 * z], -1)
        velocity = 1e-3 * pattern
        velocity[..., 1] = -flux / density
        state = self.state_file(
            "cartesian", x1_faces=across, x2_faces=heights, density=1e6 * density,
            temperature=REST_ENERGY * sound**2 * pressure / density, electron_fraction=0.5 + 0 * z,
            velocity=sound * velocity, lapse=np.exp(sound**2 * potential))
        unit = 1 / (sound * LIGHT_SPEED)
        time, signal = overlaps(self.run_program(
            initial_file=state, gravity="fixed", eos_gamma=gamma, **DARK,
            boundary_lower="periodic,inflow", boundary_upper="periodic,inflow",
            ts_max_time=40 * unit, output_every=0.4 * unit, output_f=False), pattern)
        mode = leading_mode(time[20:-1] / unit, signal[20:-1])
        self.expect_below("Planar SASI: frequency of 1.6994", mode.real / 1.6994 - 1, 0.03)
        self.expect_below("Planar SASI: growth of 0.0526", mode.imag / 0.0526 - 1, 0.25)

    def test_a_blast_wave_in_3d_is_that_of_1d(self):
        def shell_radius(radii, density, volumes):  # The mean radius of the swept-up mass.
            return np.average(radii, weights=np.maximum(density - 1e6, 0) * volumes)
        faces = np.linspace(0, 0.8, sized(17, 33))
        radii, sphere = self.blast("spherical", [faces], ts_max_time=0.01)
        expected = read(sphere, "matter/density")
        radius, result = self.blast("cartesian", [faces] * 3, ts_max_time=0.01,
                                    boundary_lower="reflect,reflect,reflect")
        density, places = read(result, "matter/density"), np.meshgrid(radii, radii, radii)
        cones = [sum(places[:axes]) / (np.sqrt(axes) * radius) > 0.95 for axes in (1, 2, 3)]
        found = np.array([shell_radius(radius, density, cone) for cone in cones])
        self.expect_below("Blast wave in 3D: radii along axis and diagonals, against 1D",
                          abs(found / shell_radius(radii, expected, radii**2) - 1).max(),
                          sized(0.07, 0.03))
        self.expect_below("Blast wave in 3D: mean error of the density",
                          abs(density - np.interp(radius, radii, expected)).mean() / 1e6,
                          sized(0.065, 0.042))
        self.expect_below("Blast wave in 3D: change with the order of the axes",
                          abs(density / density.transpose(1, 2, 0) - 1).max(), 1e-9)

    @only_in_full
    def test_a_rotating_core_bounces(self):
        """A1B3G3 of Dimmelmeier, Font & Mueller 2002, as a rigid rotation."""
        def polytrope(exponent):  # K = 4.897e14 in cgs
            return [4.897e14 * 6.1758e17**(exponent - 1) / 8.98755e20, exponent]
        star = self.run_program(
            problem="rotating_star", star_density=1e10, star_axis_ratio=0.68, eos_gamma=1.5,
            eos_polytrope=polytrope(4 / 3), mesh_cells=[128, 8], mesh_upper=[2600, np.pi / 2],
            mesh_first_width=0.5, ts_max_steps=0, **DARK)
        history = self.run_program(
            initial_file=self.state_file("spherical", **fields_of(star)), eos_gamma=1.5,
            eos_polytrope=[*polytrope(1.31), 2e14, 2.5], atmosphere_density=10, ts_max_time=52,
            **DARK).history
        peak = history["central_density"].argmax()
        self.expect_below("A1B3G3: bounce at 48.5 ms", history["time"][peak] / 48.5 - 1, 0.1)
        self.expect_below("A1B3G3: density of 4.2e14 g/cm^3",
                          history["central_density"][peak] / 4.2e14 - 1, 0.1)
