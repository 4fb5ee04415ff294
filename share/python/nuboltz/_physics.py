"""What is derived from a snapshot's moments and f, all in the fluid's frame."""

from collections.abc import Callable

import numpy as np

from ._files import Array, InputError, Snapshot

LIGHT_SPEED = 2.99792458e10  # [cm/s]
ERG_PER_MEV = 1.602176634e-6
STATE_DENSITY = (2 * np.pi * 1.973269804e-11) ** -3  # 1/(hc)^3 [1/(cm^3 MeV^3 sr)]
POTENTIAL_PER_DENSITY = np.sqrt(2) * 1.1663787e-11 * 1.973269804e-11**2  # sqrt(2) G_F [cm^2]

NEGLIGIBLE = 1e-12  # A difference below this share of a sum is taken for rounding error.
# Of all particles in the lepton excess. An opaque core gives less, whose sign the mesh decides.
LEAST_EXCESS = 1e-3
LEAST_LOBE = 1e-7  # Limited slopes leave less at the edge of a beam.

# The Eddington factor as a function of the flux factor. Minerbo's is the usual polynomial fit.
CLOSURES: dict[str, Callable[[Array], Array]] = {
    "Minerbo": lambda h: 1 / 3 + 2 * h**2 * (3 - h + 3 * h**2) / 15,
    "Wilson": lambda h: (1 - h) / 3 + h**2,
    "Kershaw": lambda h: (1 + 2 * h**2) / 3,
    "Levermore": lambda h: (3 + 4 * h**2) / (5 + 2 * np.sqrt(4 - 3 * h**2)),
}

SPECTRAL_DATASETS = ("radiation/f", "radiation/spectral_moments")  # A snapshot has at most one.

Cells = tuple[int | slice, ...]  # A selection from the mesh, slowest axis first.


def ratio(above: Array, below: Array, floor: float | Array = 0) -> Array:
    """NaN where the denominator does not exceed the floor."""
    return above / np.where(below > floor, below, np.nan)


def darkness(values: Array, axis: tuple[int, ...] | None = None) -> Array:
    """The level below which only rounding errors and the precursor of a front are left."""
    return np.asarray(1e-14 * np.max(values, axis=axis, initial=0, where=np.isfinite(values)))


def middles(faces: Array) -> Array:
    return (faces[1:] + faces[:-1]) / 2


def cell_at(snapshot: Snapshot, position: list[float], name: str) -> tuple[int, ...]:
    """The indices, slowest axis first. Errors call the position by this name."""
    if len(position) != len(snapshot.axes):
        raise InputError(f"{name}: got {len(position)} coordinates, expected "
                         + ",".join(snapshot.axes))
    cell = []
    for axis, faces, value in zip(snapshot.axes, snapshot.faces, position):
        if not faces[0] <= value <= faces[-1]:
            raise InputError(f"{name}: {axis} is {value:g}, expected {faces[0]:g} to {faces[-1]:g}")
        cell.append(int(np.searchsorted(faces[1:-1], value, side="right")))
    return tuple(reversed(cell))


def energy_weights(snapshot: Snapshot) -> Array:
    """Per energy bin, the particles per cm^3 and steradian at f = 1."""
    return STATE_DENSITY * np.diff(snapshot["momentum/energy_faces"][()] ** 3) / 3


def solid_angles(snapshot: Snapshot) -> Array:
    """As [theta][phi]."""
    return np.outer(-np.diff(np.cos(snapshot["momentum/theta_faces"][()])),
                    np.diff(snapshot["momentum/phi_faces"][()]))


def directions(snapshot: Snapshot) -> Array:
    """The scheme's direction of each bin, as [theta][phi][mesh axis].

    It is the bin's mean, stretched so that an isotropic field has a third of its energy as
    pressure. An axis that the bins do not resolve has 0.
    """
    theta, phi = snapshot["momentum/theta_faces"][()], snapshot["momentum/phi_faces"][()]
    across = np.diff(theta / 2 - np.sin(2 * theta) / 4)
    integrals = np.stack([np.outer(np.diff(np.sin(theta) ** 2) / 2, np.diff(phi)),
                          np.outer(across, np.diff(np.sin(phi))),
                          np.outer(across, -np.diff(np.cos(phi)))], axis=-1)
    means = integrals / solid_angles(snapshot)[..., None]
    squares = (means * integrals).sum(axis=(0, 1)) / (4 * np.pi)
    stretched = means / np.sqrt(3 * np.where(squares > 1e-20, squares, np.inf))
    return np.roll(stretched, snapshot.reference_axis - 1, axis=-1)


def flux_factor(snapshot: Snapshot, cells: Cells) -> Array:
    """|F|/(cE), as [cells][species]. NaN where there is no radiation to speak of."""
    energy = snapshot["radiation/energy_density"][cells]
    flux = np.linalg.norm(snapshot["radiation/flux"][cells], axis=-1)
    return ratio(flux / LIGHT_SPEED, energy, darkness(energy, tuple(range(energy.ndim - 1))))


def _heading(flux: Array, reference_axis: int) -> Array:
    """The unit vector along the flux over cE, or the reference axis where it vanishes."""
    size = np.linalg.norm(flux, axis=-1, keepdims=True)
    return np.where(size > NEGLIGIBLE, ratio(flux, size), np.eye(3)[reference_axis - 1])


def eddington_factor(snapshot: Snapshot, cells: Cells) -> Array:
    """The pressure along the flux over the energy density, as [cells][species]."""
    energy = snapshot["radiation/energy_density"][cells]
    flux = ratio(snapshot["radiation/flux"][cells] / LIGHT_SPEED, energy[..., None])
    heading = _heading(flux, snapshot.reference_axis)
    pressure = snapshot["radiation/pressure"][cells]
    return ratio(np.einsum("...i,...ij,...j", heading, pressure, heading), energy)


def spectral_factors(snapshot: Snapshot, cells: Cells, species: int) -> tuple[Array, Array]:
    """The flux and Eddington factors of each energy bin, as [cells][energy]."""
    shares = snapshot["radiation/f"][(*cells, species)] * solid_angles(snapshot)
    totals = shares.sum(axis=(-2, -1), keepdims=True)
    shares = ratio(shares, totals, darkness(totals))
    bins = directions(snapshot)
    flux = np.einsum("...tp,tpi->...i", shares, bins)
    cosines = np.einsum("...i,tpi->...tp", _heading(flux, snapshot.reference_axis), bins)
    return np.linalg.norm(flux, axis=-1), (shares * cosines**2).sum(axis=(-2, -1))


def mean_occupation(snapshot: Snapshot, cells: Cells) -> Array:
    """The mean of f over directions, as [cells][species][energy]."""
    if "radiation/spectral_moments" in snapshot:
        return np.asarray(snapshot["radiation/spectral_moments"][cells][..., 0])
    return np.tensordot(snapshot["radiation/f"][cells], solid_angles(snapshot)) / (4 * np.pi)


def energy_spectrum(snapshot: Snapshot, cells: Cells) -> Array:
    """[erg/(cm^3 MeV)], as [cells][species][energy]."""
    energies = snapshot["momentum/energy"][()] * ERG_PER_MEV
    return (4 * np.pi * mean_occupation(snapshot, cells) * energy_weights(snapshot) * energies
            / np.diff(snapshot["momentum/energy_faces"][()]))


def angular_density(snapshot: Snapshot, cells: Cells, species: slice = slice(None)) -> Array:
    """Particles per cm^3 and steradian, as [cells][species][theta][phi]."""
    return np.einsum("...etp,e->...tp", snapshot["radiation/f"][(*cells, species)],
                     energy_weights(snapshot))


def lepton_excess(snapshot: Snapshot, cells: Cells) -> tuple[Array, Array]:
    """(nu_e - nu_x) - (anti_nu_e - anti_nu_x), and their sum, as in angular_density()."""
    heavy = {4: [-1.0, 1.0], 6: [-0.5, 0.5, -0.5, 0.5]}.get(len(snapshot.species), [])
    shares = np.array([1, -1, *heavy])
    density = angular_density(snapshot, cells, slice(len(shares)))
    return np.moveaxis(density, -3, -1) @ shares, np.moveaxis(density, -3, -1) @ np.abs(shares)


def crossings(snapshot: Snapshot) -> tuple[Array, Array]:
    """Per cell, the depth of the crossing and its growth rate [1/cm].

    A file without /flavour has them found from f, with each cell taken for opaque.
    """
    if "flavour" in snapshot:
        return snapshot["flavour/crossing_depth"][()], snapshot["flavour/growth_rate"][()]
    weights = solid_angles(snapshot)
    positive, negative, total = np.zeros((3, *snapshot.shape))
    for line in np.ndindex(*snapshot.shape[:-1]):
        excess, particles = lepton_excess(snapshot, (*line, slice(None)))
        positive[line] = np.tensordot(np.maximum(excess, 0), weights)
        negative[line] = np.tensordot(np.maximum(-excess, 0), weights)
        total[line] = np.tensordot(particles, weights)
    smaller, larger = np.minimum(positive, negative), np.maximum(positive, negative)
    is_real = ((smaller > LEAST_LOBE * total) & (larger > LEAST_EXCESS * total)
               & (total > darkness(total)))
    return (np.where(is_real, ratio(smaller, larger), 0),
            is_real * POTENTIAL_PER_DENSITY * np.sqrt(smaller * larger))
