"""Draws the figures of the verification page from the results of `share/quickstart verify`.

Run it from the top of the project. It needs h5py and matplotlib.
"""

from pathlib import Path
from typing import Callable

import h5py
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

LIGHT_SPEED = 2.99792458e10  # cm/s


class Result:
    """The final state of one case."""

    def __init__(self, name: str) -> None:
        self.file = h5py.File(Path("output/verify") / f"{name}.h5")
        self.faces = self["mesh/x1_faces"]
        self.middles = (self.faces[1:] + self.faces[:-1]) / 2

    def __getitem__(self, dataset: str) -> np.ndarray:
        return self.file[dataset][:]

    def mean_f(self) -> np.ndarray:
        """J of the first group."""
        shares = -np.diff(np.cos(self["momentum/theta_faces"])) / 2
        return self["radiation/f"][..., 0, 0, :, :].mean(axis=-1) @ shares


def black_hole(axes: Axes, case: str, source: float, energy: float = 0) -> None:
    """The beam's spectrum if it has an energy, and else its directions."""
    result = Result(f"schwarzschild_{case}")
    radius, lapse = result.middles, result["spacetime/lapse"]
    cell = np.searchsorted(result.faces, source) - 1
    beyond = radius >= radius[cell] if case in ("redshift", "outside_photon_sphere") else (
        radius <= radius[cell])
    f = result["radiation/f"][:, 0, :, :, 0]
    if energy:
        faces, density = result["momentum/energy_faces"], f.sum(axis=2)
        emitted = result["momentum/energy"][np.searchsorted(faces, energy, side="right") - 1]
        exact = emitted * lapse[cell] / lapse
    else:
        faces, density = result["momentum/theta_faces"], f.sum(axis=1)
        impact = radius * result["spacetime/conformal_factor"] ** 2 / lapse
        angle = np.arcsin(np.minimum(impact[cell] / impact, 1))
        exact = angle if case == "outside_photon_sphere" else np.pi - angle
    peak = density.max(axis=1, keepdims=True)
    axes.pcolormesh(result.faces, faces, (density / np.maximum(peak, 1e-300)).T * beyond)
    axes.plot(radius[beyond], exact[beyond], "r--", label="exact")
    axes.set(xlabel="isotropic r", ylabel="MeV" if energy else "theta", ylim=faces[[0, -1]],
             xlim=(result.faces[0], result.faces[-1] if beyond[-1] else 1.1 * source))
    axes.legend()


def plane(axes: Axes, case: str) -> None:
    result = Result(case)
    axes.pcolormesh(result.faces, result["mesh/x2_faces"], result.mean_f())
    axes.set(xlabel="x", ylabel="y", aspect="equal")


def homogeneous_sphere(axes: Axes) -> None:
    cosine = np.linspace(-1, 1, 4001)[:, None]
    for opacity in (1, 10, 1e6):
        result = Result(f"homogeneous_sphere_{opacity:g}")
        radius = result.middles
        chord = np.sqrt(np.maximum(1 - radius**2 * (1 - cosine**2), 0))
        path = np.where(radius < 1, radius * cosine + chord, 2 * chord * (cosine > 0))
        axes.plot(radius, result.mean_f(), ".", label=f"kappa = {opacity:g}")
        axes.plot(radius, -np.expm1(-opacity * path).mean(axis=0), "k", linewidth=0.6)
    axes.set(xlabel="r", ylabel="J", xlim=(0, 3))
    axes.legend()


def pulse(axes: Axes, case: str, opacity: float) -> None:
    """Along the radius, or along the diagonal of a Cartesian mesh."""
    result = Result(case)
    radius, mean = result.middles, result.mean_f()
    if mean.ndim == 3:
        radius, mean = np.sqrt(3) * radius, np.einsum("iii->i", mean)
    else:
        axes.plot(radius, Result(f"{case}_naive").mean_f(), "C1", label="naive coefficients")
    spread = 1 + 4 * result.file.attrs["time"] / (3 * opacity)
    fine = np.linspace(0, 3)
    axes.plot(radius, mean, ".", label="nuboltz")
    axes.plot(fine, spread**-1.5 * np.exp(-fine**2 / spread), "k", linewidth=0.6, label="exact")
    axes.set(xlabel="r", ylabel="J", xlim=(0, 3))
    axes.legend()


def moving_diffusion(axes: Axes) -> None:
    result = Result("moving_diffusion")
    spread = 1 + 9 * 4 * 4 * 0.75**1.5 / 3000
    exact = np.exp(-9 * (result.middles - 2) ** 2 / spread) / np.sqrt(spread)
    axes.plot(result.middles, result.mean_f(), ".", result.middles, exact, "k", linewidth=0.6)
    axes.set(xlabel="x", ylabel="J", xlim=(1, 3))


def shocked_sphere(axes: Axes) -> None:
    result = Result("shocked_sphere")
    speed, energy = result["matter/velocity"][:, 0], result["radiation/mean_energy"][:, 0]
    flux = result["radiation/flux"][:, 0, 0] / LIGHT_SPEED
    doppler = 1 + speed * flux / result["radiation/energy_density"][:, 0]
    axes.plot(result.middles, energy, label="in the fluid's frame")
    axes.plot(result.middles, energy * result["spacetime/lapse"] * doppler / np.sqrt(1 - speed**2),
              label="conserved")
    axes.set(xlabel="r (km)", ylabel="mean energy (MeV)")
    axes.legend()


def curved_sphere(axes: Axes) -> None:
    for powers, exact in (("00", 5.8650), ("20", 5.3720), ("22", 5.1389)):
        result = Result(f"curved_sphere_{powers}")
        axes.plot(result.faces[1:], result["radiation/luminosity"][:, 0] / 1e52,
                  label=f"n = {powers[0]}, m = {powers[1]}")
        axes.plot((7, 14), (exact, exact), "k--", linewidth=0.6)
    axes.set(xlabel="r", ylabel="L at infinity (1e52 erg/s)", xlim=(0, 14))
    axes.legend()


FIGURES: dict[str, Callable[[Axes], None]] = {
    "redshift": lambda axes: black_hole(axes, "redshift", 5.9915, 20),
    "blueshift": lambda axes: black_hole(axes, "blueshift", 23.3284, 10),
    "outside_photon_sphere": lambda axes: black_hole(axes, "outside_photon_sphere", 9.5825),
    "inside_photon_sphere": lambda axes: black_hole(axes, "inside_photon_sphere", 5.9915),
    "shadow": lambda axes: plane(axes, "shadow"),
    "crossing_beams": lambda axes: plane(axes, "crossing_beams"),
    "homogeneous_sphere": homogeneous_sphere,
    "gaussian_diffusion": lambda axes: pulse(axes, "gaussian_diffusion", 1000),
    "gaussian_diffusion_3d": lambda axes: pulse(axes, "gaussian_diffusion_3d", 100),
    "moving_diffusion": moving_diffusion,
    "shocked_sphere": shocked_sphere,
    "curved_sphere": curved_sphere,
}


def main() -> None:
    for name, draw in FIGURES.items():
        figure, axes = plt.subplots(figsize=(4.4, 3), layout="constrained")
        draw(axes)
        figure.savefig(Path(__file__).with_name(f"{name}.png"), dpi=80)


if __name__ == "__main__":
    main()
