import os
import subprocess

import h5py
import numpy as np

from nuboltz import InputError, read_history, run
from nuboltz._supernova_figure import read_series
from runs import RunTest, random_f


class Program(RunTest):
    def plot(self, *words, path=None):
        return subprocess.run([os.environ["NUBOLTZ_PLOT"], path or self.output, *words],
                              capture_output=True, text=True)

    def drawn(self, *words):
        """What it prints, and the names of the files that it leaves."""
        result = self.plot(*words)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertNotIn("Warning", result.stderr)
        overview = self.output / "figures" / "overview.png"
        self.assertEqual(result.stdout.splitlines()[-1], str(overview))
        self.assertTrue(overview.read_bytes().startswith(b"\x89PNG"))
        return result.stdout, {path.stem for path in overview.parent.iterdir()} - {"overview"}

    def assert_refused(self, result, words):
        self.assertEqual(result.returncode, 2, result.stderr)
        self.assertEqual(len(result.stderr.splitlines()), 1, result.stderr)
        self.assertIn(words, result.stderr)

    def test_draws_all_that_a_run_allows(self):
        self.run_from(random_f(4, 3, 2, 2, 2, 4), [np.arange(4), np.arange(-2, 3)], "cylindrical",
                      steps=2)
        printed, figures = self.drawn("-species", "anti_nu_e")
        self.assertEqual(figures, {"profiles", "slices", "spectra", "angles", "closure",
                                   "crossings", "lightcurves", "ledger", "maps"})
        self.assertRegex(printed, "changes sign in .* of 12 cells")

        with h5py.File(self.final, "r+") as state:
            del state["radiation/f"]
        printed, figures = self.drawn("-figures", "spectra,angles,crossings,closure")
        self.assertIn("Skipped spectra: final.h5 has no /radiation/f", printed)
        self.assertFalse(figures & {"spectra", "angles"})
        self.assertIn("crossings", figures)

    def test_draws_two_moments_over_boltzmann(self):
        other = self.output.with_name("boltzmann")
        small = {"problem": "post_bounce", "mesh_cells": 20, "mesh_first_width": 3,
                 "energy_bins": 6, "theta_bins": 4, "ts_max_steps": 3, "quiet": True}
        run(**small, output=other)
        run(**small, transport="m1", output=self.output)
        printed, figures = self.drawn("-compare", other, "-figures", "spectra,angles,comparison")
        self.assertEqual(figures, {"spectra", "comparison"})
        self.assertIn("boltzmann/final.h5 dashed", printed)

    def test_draws_darkness_and_names_bad_input(self):
        self.run_from(np.zeros((2, 1, 1, 2, 1)), [[-2, -1, 0]])
        printed, _ = self.drawn("-at", "-1.5e0", "-figures", "profiles,closure,lightcurves")
        self.assertIn("Skipped lightcurves", printed)
        self.assert_refused(self.plot("-at", "3"), "-at: x is 3, expected -2 to 0")
        self.assert_refused(self.plot("-figures", "movie"), "-figures: got movie")
        self.assert_refused(self.plot(path=self.output / "absent"), "absent: No such file")
        with h5py.File(self.final, "r+") as state:
            state.attrs["format_version"] = 99
        self.assert_refused(self.plot(), "final.h5: has format_version 99")

    def test_draws_a_supernova_beside_another_code(self):
        self.run_from(random_f(2, 1, 2, 2, 1), [[0, 1, 2]], "spherical")
        time = np.arange(100.0)
        np.savetxt(self.output / "history.csv", np.c_[time, time, 2 * time * (time > 9), time + 1],
                   header="time,step,shock_radius,lab_luminosity_nu_e", delimiter=",", comments="")
        other = self.output.with_name("other.csv")
        other.write_text("time_ms,shock_radius_km,luminosity_nu_e\n-5,0,1\n50,100,30\n")
        self.assertEqual(self.drawn("-figures", "supernova", "-compare", other)[1], {"supernova"})
        self.assertEqual(read_series(self.output).time[10], 0)
        self.assertEqual(list(read_series(other).values("lab_luminosity_nu_e")), [1, 30])
        self.assert_refused(self.plot("-compare", other.with_name("absent")), "absent")

    def test_history_ends_at_its_last_whole_line(self):
        path = self.output.with_name("history.csv")
        path.write_bytes(b"time,step\r\n0.5,1\r\n0.75,2")
        self.assertEqual({name: list(values) for name, values in read_history(path).items()},
                         {"time": [0.5], "step": [1]})
        path.write_text("time,step\n0.5,1\n0.75\n")
        with self.assertRaisesRegex(InputError, "line 3: expected 2 numbers"):
            read_history(path)
