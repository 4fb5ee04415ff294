"""What a snapshot's /analysis holds, against formulas and against the solver's own sums."""

import os
import subprocess

import numpy as np

from spacetimes import FolderTest, angles, middles, read

HC = 2 * np.pi * 1.973269804e-11  # [MeV cm]


class Analysis(FolderTest):

    def test_the_torus(self):
        result = self.run_program(problem="torus", mesh_cells=[20, 6], mesh_upper=[200, np.pi / 2],
                                  theta_bins=6, phi_bins=4, steady_state=True)
        is_thin = read(result, "analysis/optical_depth").max((-1, -2)) < 0.3
        names = ("beta", "elastic", "electron_scattering", "pair", "bremsstrahlung")
        for part, whole in (("lab_heating", "energy_gain"), ("lab_momentum", "momentum_gain")):
            parts = sum(read(result, f"analysis/{name}/{part}") for name in names)[is_thin]
            total = read(result, "sources/" + whole)[is_thin]
            self.assert_below(part, abs(parts - total).sum() / abs(total).sum(), 1e-14)
        self.assert_below(
            "elastic heating",
            abs(read(result, "analysis/elastic/heating")).max() /
            abs(read(result, "analysis/elastic/lab_heating")).max(), 1e-10)
        ye_rate = read(result, "analysis/beta/ye_rate")
        gap = read(result, "analysis/equilibrium_ye") - read(result, "matter/electron_fraction")
        self.assertTrue((np.sign(gap) == np.sign(ye_rate))[abs(gap) > 1e-4].all())

        # In the funnel no electrons block, and the kernel of the pairs is another route to it.
        funnel = (0, slice(4, 12))
        self.assert_below(
            "annihilation",
            abs(
                read(result, "analysis/pair/heating")[funnel] /
                read(result, "analysis/annihilation/heating")[funnel] - 1).max(), 1.2e-4)
        shares = -np.diff(np.cos(read(result, "analysis/viewing/angle_faces"))) / 2
        self.assert_below(
            "viewing angles", shares @ read(result, "analysis/viewing/luminosity_nu_e") /
            (2 * result.summary["luminosity"]["nu_e"]) - 1, 1e-4)

        drawn = subprocess.run([
            os.environ["NUBOLTZ_PLOT"], result.folder, "-zoom", "100", "-figures", "maps,processes"
        ], capture_output=True, text=True)
        self.assertEqual((drawn.returncode, drawn.stderr), (0, ""))
        self.assertTrue((result.folder / "figures" / "processes.png").exists())

    def test_two_beams_annihilate_as_their_cross_section_says(self):
        f = np.zeros((2, 2, 2, 64, 1))
        f[:, 0, 0, 0] = f[:, 1, 1, -1] = 0.5
        faces = np.array([10, 10.01, 10.02])
        path = self.state_file("cartesian", x1_faces=[0, 1, 2], energy_faces=faces, f=f,
                               **angles(64, 1))
        result = self.run_program(initial_file=path, ts_max_steps=0)
        first, second = energies = middles(faces)
        numbers = 0.5 * 2 * np.pi * (1 - np.cos(np.pi / 64)) * energies**2 * 0.01 / HC**3
        # sigma = K G^2 s for s = 4 eps eps', and the beams close in at 2 c.
        weinberg = 0.2229
        sigma = ((1 + 4 * weinberg + 8 * weinberg**2) / (6 * np.pi) * 1.1663787e-11**2 *
                 (HC / 2 / np.pi)**2 * 4 * first * second)
        power = numbers.prod() * sigma * 2 * 2.99792458e10 * (first + second) * 1.602176634e-6
        self.assert_below("two beams",
                          read(result, "analysis/annihilation/heating")[0] / power - 1, 0.0015)

    def test_a_ball_has_its_depth_and_looks_the_same_from_all_sides(self):
        for transport in ("boltzmann", "m1"):
            result = self.run_program(problem="homogeneous_sphere", units="geometric",
                                      sphere_opacity=4, coordinates="cylindrical",
                                      transport=transport, mesh_cells=[40, 40], mesh_lower=[0, 0],
                                      mesh_upper=[2, 2], boundary_lower="regular,reflect",
                                      radial_directions=True, theta_bins=8, steady_state=True)
            centres = middles(read(result, "mesh/x1_faces"))
            exact = 4 * np.maximum(1 - np.hypot(*np.meshgrid(centres, centres)), 0)
            self.assert_below("depth",
                              abs(read(result, "analysis/optical_depth")[..., 0, 0] - exact).max(),
                              0.16)
            seen = read(result, "analysis/viewing/luminosity_nu_e")
            self.assert_below("isotropy",
                              abs(seen / (2 * result.summary["luminosity"]["nu_e"]) - 1).max(),
                              0.12 if transport == "m1" else 0.042)

    def test_trapped_neutrinos_are_in_equilibrium_with_their_ye(self):
        path = self.state_file("cartesian", x1_faces=[0, 100, 200], density=1e13, temperature=10,
                               electron_fraction=0.23)
        result = self.run_program(initial_file=path, ts_max_steps=0)
        self.assert_below("equilibrium Ye", read(result, "analysis/equilibrium_ye")[0] - 0.23, 2e-5)
