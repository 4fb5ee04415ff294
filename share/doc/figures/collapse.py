"""Draws a collapse beside Agile-Boltztran and Vertex, and prints the table of the collapse page.

Usage: python3 share/doc/figures/collapse.py OUTPUT_DIR DATA_DIR

DATA_DIR holds the tables of model G15 of Liebendoerfer, Rampp, Janka & Mezzacappa 2005.
"""

import json
import sys
from pathlib import Path

import h5py
import matplotlib.pyplot as plt
import numpy as np

SOLAR_MASS = 1.98841e33  # g
PROFILES = {"density": "Density [g/cm$^3$]", "electron_fraction": "Ye",
            "temperature": "Temperature [MeV]", "entropy": "Entropy [k$_B$/baryon]"}
SPECIES = ("nu_e", "anti_nu_e", "nu_x")

Columns = dict[str, np.ndarray]


def published(path: Path) -> np.ndarray:
    """The columns that follow the description."""
    return np.loadtxt(path.read_text().rsplit("-" * 80, 1)[1].splitlines()).T


def their_run(folder: Path, code: str) -> tuple[Columns, Columns]:
    zones = published(folder / f"datafile{code}-G15h+000.txt")
    zones = zones[:, zones[5] > 0]
    times = published(folder / f"datafile{code}-G15t.txt")
    history = {"time": 1e3 * times[0], "shock_radius": times[14] / 1e5}
    for number, species in enumerate(SPECIES):
        history[f"sphere_rms_energy_{species}"] = times[6 + number]
        history[f"sphere_luminosity_{species}"] = times[10 + number]
    return dict(zip(["mass", *PROFILES], zones[[2, 5, 10, 7, 6]])), history


def our_run(folder: Path) -> tuple[Columns, Columns]:
    with h5py.File(folder / "bounce.h5") as state:
        profile = {name: state["matter"][name][:] for name in PROFILES}
        volumes = 4e15 * np.pi / 3 * np.diff(state["mesh/x1_faces"][:] ** 3)
        lorentz = 1 / np.sqrt(1 - state["matter/velocity"][:, 0] ** 2)
        masses = profile["density"] * lorentz * volumes * state["spacetime/conformal_factor"][:]**6
    profile["mass"] = (np.cumsum(masses) - masses / 2) / SOLAR_MASS
    rows: np.ndarray = np.genfromtxt(folder / "history.csv", delimiter=",", names=True)
    history = {name: rows[name] for name in rows.dtype.names or ()}
    history["time"] -= json.loads((folder / "summary.json").read_text())["bounce"]["time"]
    return profile, history


def draw_bounce(profiles: dict[str, Columns]) -> None:
    figure, panels = plt.subplots(2, 2, figsize=(8, 5.5), sharex=True, layout="constrained")
    for panel, (name, label) in zip(panels.flat, PROFILES.items()):
        for code, profile in profiles.items():
            inner = profile["mass"] < 1.4
            panel.plot(profile["mass"][inner], profile[name][inner], label=code)
        panel.set(ylabel=label, yscale="log" if name == "density" else "linear")
    figure.supxlabel("Enclosed rest mass [Msun]", fontsize="medium")
    panels[0, 0].legend()
    figure.savefig(Path(__file__).with_name("collapse_bounce.png"), dpi=90)


def draw_signal(histories: dict[str, Columns]) -> None:
    figure, panels = plt.subplots(2, 4, figsize=(12, 5.5), layout="constrained")
    curves = [(f"sphere_luminosity_{name}", f"Luminosity of {name} [erg/s]") for name in SPECIES]
    curves += [("shock_radius", "Shock radius [km]")]
    curves += [(f"sphere_rms_energy_{name}", f"Rms energy of {name} [MeV]") for name in SPECIES]
    for panel, (name, label) in zip(panels.flat, curves):
        for code, history in histories.items():
            start = -20 if name.endswith("y_nu_e") else 0
            shown = (history["time"] > start) & (history["time"] < 101)
            panel.plot(history["time"][shown], history[name][shown], label=code)
        panel.set(xlabel="ms after bounce", ylabel=label)
    panels[1, 3].legend(*panels[0, 0].get_legend_handles_labels(), loc="center")
    panels[1, 3].axis("off")
    figure.savefig(Path(__file__).with_name("collapse_signal.png"), dpi=90)


def print_table(histories: dict[str, Columns]) -> None:
    for code, history in histories.items():
        early = {name: values[history["time"] < 101] for name, values in history.items()}
        time = early["time"]
        print(code)
        for name in ("sphere_luminosity_nu_e", "shock_radius"):
            peak = np.argmax(early[name] * (time > 0))
            print(f"  largest {name}: {early[name][peak]:.3g} at {time[peak]:.1f} ms")
        for name, values in early.items():
            if name.startswith(("sphere_luminosity", "sphere_rms", "shock_radius")):
                print(f"  {name} at 100 ms: {np.interp(100, time, values):.3g}")


def main() -> None:
    output, data = (Path(folder) for folder in sys.argv[1:3])
    runs = {"nuboltz": our_run(output), "Agile-Boltztran": their_run(data, "AB"),
            "Vertex": their_run(data, "VX")}
    draw_bounce({code: run[0] for code, run in runs.items()})
    draw_signal({code: run[1] for code, run in runs.items()})
    print_table({code: run[1] for code, run in runs.items()})


if __name__ == "__main__":
    main()
