"""Runs the paper's comparisons of M1 with Boltzmann transport, and prints and draws them.

Usage: python3 share/doc/figures/two_moments.py beams|sphere|star
       python3 share/doc/figures/two_moments.py collapse PROGENITOR
"""

import sys

import matplotlib.pyplot as plt
import numpy as np

from manual_runs import Run, save

M1 = "-transport m1"
CLOSURES = ("minerbo", "wilson", "kershaw", "levermore")
SPECIES = ("nu_e", "anti_nu_e", "nu_x")


def beams() -> None:
    figure, panels = plt.subplots(1, 2, figsize=(8, 3.8), layout="constrained")
    for panel, title, options in zip(panels, ("Boltzmann", "M1"), ("", M1)):
        run = Run("crossing_beams", f"-mesh_cells 128,128 {options}")
        density = run["radiation/number_density"][..., 0]
        panel.pcolormesh(run.faces, run["mesh/x2_faces"], density / density[:, 0].max(), vmax=3)
        panel.set(title=title, xlabel="x", ylabel="y", aspect="equal")
    save(figure, "m1_beams")


def sphere() -> None:
    figure, panels = plt.subplots(2, 3, figsize=(12, 6), layout="constrained", sharex=True)
    print("n, m, kappa; energies; errors of the luminosity [%]: 10, 20, 40 angles,", *CLOSURES,
          "and the closure of 40 angles; Minerbo's mean energy over that of 40 angles [%]")
    for column, case in zip(panels.T, ((0, 0, 100), (2, 0, 100), (2, 2, 10))):
        for bins in (20, 40):
            common = ("-steady_state -curved_radial_power {} -curved_energy_power {} "
                      "-curved_opacity {} -energy_bins {}").format(*case, bins)
            runs = {f"{angles} angles": Run("curved_sphere", f"{common} -theta_bins {angles}")
                    for angles in (10, 20, 40)}
            finest = runs["40 angles"]
            runs |= {name: Run("curved_sphere", f"{common} {M1} -closure {name}")
                     for name in CLOSURES}
            runs["own"] = Run("curved_sphere", f"{common} {M1} -closure_file {finest.path}")
            exact = finest.summary["comparisons"]["Luminosity [erg/s]"]["exact"]
            errors = {name: 100 * (run["radiation/luminosity"][:, 0] / exact - 1)
                      for name, run in runs.items()}
            energies = {name: 100 * (run["radiation/mean_energy"][:, 0]
                                     / finest["radiation/mean_energy"][:, 0] - 1)
                        for name, run in runs.items()}
            print(*case, ";", bins, ";", *(f"{error[-1]:+.1f}" for error in errors.values()), ";",
                  f"{energies['minerbo'][-1]:+.1f}")
        for name in ("40 angles", *CLOSURES, "own"):
            column[0].plot(finest.faces[1:], errors[name], label=name)
            column[1].plot(finest.middles, energies[name])
        column[0].set(title="(n, m, kappa) = ({}, {}, {})".format(*case), ylim=(-15, 5),
                      ylabel="Error of L [%]")
        column[1].set(xlabel="r", ylabel="Mean energy, off 40 angles [%]")
    panels[0, 0].legend()
    save(figure, "m1_sphere")


def star() -> None:
    common = "-star_surface_width 0.05 -streaming implicit"
    runs = {f"{angles} angles": Run("hot_star", f"{common} -theta_bins {angles}")
            for angles in (10, 20, 30)} | {"M1": Run("hot_star", f"{common} {M1}")}
    figure, panels = plt.subplots(2, 3, figsize=(12, 6), layout="constrained", sharex=True)
    for name, run in runs.items():
        luminosity, energy = run["radiation/luminosity"], run["radiation/rms_energy"]
        outer = np.searchsorted(run.faces, 40) - 1
        print(name, "at 40 km: luminosities", luminosity[outer], "rms energies", energy[outer],
              "; least luminosities", luminosity.min(axis=0))
        for number, species in enumerate(SPECIES):
            style = "--" if name == "M1" else "-"
            panels[0, number].plot(run.middles, energy[:, number], style, label=name)
            panels[0, number].set(title=species, ylabel="Rms energy [MeV]", yscale="log")
            panels[1, number].plot(run.faces[1:], luminosity[:, number], style)
            panels[1, number].set(xlabel="r [km]", ylabel="Luminosity [erg/s]")
    panels[0, 0].legend()
    save(figure, "m1_star")


def collapse(progenitor: str) -> None:
    figure, panels = plt.subplots(1, 4, figsize=(13, 3.4), layout="constrained")
    fields = {"density": "Density [g/cm$^3$]", "electron_fraction": "Ye",
              "temperature": "Temperature [MeV]", "entropy": "Entropy [k$_B$/baryon]"}
    for bins in (16, 20):
        for name, options, style in (("Boltzmann", "", "-"), ("M1", M1, "--")):
            run = Run("collapse", f"-profile {progenitor} -time_after_bounce 0 -pair_species heavy "
                                  f"-energy_bins {bins} {options}")
            print(name, bins, {key: f"{value:.5g}" for key, value in run.summary["bounce"].items()})
            for panel, (field, label) in zip(panels, fields.items()):
                panel.plot(run.middles, run[f"matter/{field}"], style, label=f"{name}, {bins}")
                panel.set(xlabel="Isotropic r [km]", ylabel=label, xscale="log", xlim=(0.3, 300))
    panels[0].set(yscale="log", ylim=(1e8, 1e15))
    panels[0].legend()
    save(figure, "m1_collapse")


if __name__ == "__main__":
    if sys.argv[1] == "collapse":
        collapse(sys.argv[2])
    else:
        {"beams": beams, "sphere": sphere, "star": star}[sys.argv[1]]()
