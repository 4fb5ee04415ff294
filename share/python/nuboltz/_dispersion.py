"""The linear stability of a cell against fast flavour conversion, in the fluid's frame.

A small coherence S(v) exp(i k.x - i omega t) of flavours obeys (Izaguirre, Raffelt & Tamborra 2017)

    (omega - k.v) S = integral of G(v') (1 - v.v') (S(v) - S(v')) over directions v',

where G is sqrt(2) G_F times the lepton excess. With u = (1, v), the current J = integral of G u,
and (w, q) = (omega, k) - J, it has a solution where

    det(1 + diag(1, -1, -1, -1) integral of G u u/(w - q.v)) = 0.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from . import _physics as physics
from ._errors import InputError
from ._files import Array, PathName, Snapshot

SIGNATURE = np.array([1, -1, -1, -1])
LEAST_GROWTH = 1e-6  # Of the integral of |G|.


@dataclass(frozen=True)
class Dispersion:
    """The fastest mode at each wave vector `wavenumbers[n] * direction`. All rates are in 1/cm."""

    direction: Array
    wavenumbers: Array
    growth_rates: Array  # Im omega; 0 where no mode grows
    frequencies: Array  # Re omega without the matter's potential; NaN where no mode grows


def _cut(faces: Array, least: int, turn: float) -> tuple[Array, Array]:
    """Faces that are at most turn/least apart, and the bin that each piece is of."""
    counts = np.ceil(np.diff(faces) * least / turn - 1e-9).astype(int).clip(1)
    cuts = np.interp(np.arange(counts.sum() + 1), np.cumsum([0, *counts]), faces)
    return cuts, np.repeat(np.arange(len(counts)), counts)


def _rays(snapshot: Snapshot, potential: Array) -> tuple[Array, Array]:
    """Many directions u, and the integral of G about each. G is constant within a bin."""
    theta, rows = _cut(snapshot["momentum/theta_faces"][()], 256, np.pi)
    phi, columns = _cut(snapshot["momentum/phi_faces"][()], 64, 2 * np.pi)
    weights = potential[np.ix_(rows, columns)] * np.outer(-np.diff(np.cos(theta)), np.diff(phi))
    cosine, azimuth = np.meshgrid(physics.middles(np.cos(theta)), physics.middles(phi),
                                  indexing="ij")
    sine = np.sqrt(1 - cosine**2)
    rays = np.stack([np.ones_like(sine), cosine, sine * np.cos(azimuth), sine * np.sin(azimuth)])
    return rays.reshape(4, -1).T, weights.ravel()


def _on_nodes(cosines: Array, tensors: Array, count: int) -> tuple[Array, Array]:
    """Shares each ray's tensor between the two nearest of so many cosines."""
    nodes = -np.cos(np.linspace(0, np.pi, count))
    lower = np.searchsorted(nodes[1:-1], cosines)
    share = (cosines - nodes[lower]) / np.diff(nodes)[lower]
    return nodes, np.transpose([np.bincount(lower, (1 - share) * entry, count)
                                + np.bincount(lower + 1, share * entry, count)
                                for entry in tensors])


def _first_guesses(size: float, nodes: Array, tensors: Array) -> Array:
    """The w of the system that has only these cosines. Many of them are artefacts of that."""
    coupling = np.tile(tensors.reshape(-1, 4), len(nodes))
    modes = np.linalg.eigvals(np.diag(np.repeat(size * nodes, 4)) - coupling)
    modes = modes[modes.imag >= 0]
    return np.asarray(modes + 0.5j * size / len(nodes))


def _determinant(w: Array, size: float, nodes: Array, densities: Array) -> Array:
    """The integrand is linear between the nodes. So it is integrated exactly, and has no poles."""
    widths = np.diff(nodes)
    scale = widths / (w[:, None] - size * nodes[1:])
    small = abs(u := size * scale) < 1e-3
    safe = np.where(small, 1, u)
    upper = np.where(small, 1 / 2 - u / 6 + u * u / 12,
                     ((1 + safe) * np.log(1 + safe) / safe - 1) / safe)
    lower = (1 - upper) / (1 + u)
    integral = (scale * lower) @ densities[:-1] + (scale * upper) @ densities[1:]
    return np.asarray(np.linalg.det(np.eye(4) + integral.reshape(-1, 4, 4)))


def _growing_roots(guesses: Array, size: float, nodes: Array, tensors: Array) -> Array:
    """By the secant method. A guess that sinks to the real axis is given up."""
    densities = tensors / np.convolve(np.diff(nodes), [0.5, 0.5])[:, None]
    roots: list[complex] = []
    w, last = guesses, guesses + 1e-4j
    last_value = _determinant(last, size, nodes, densities)
    for _ in range(60):
        value = _determinant(w, size, nodes, densities)
        step = -value * (w - last) / (value - last_value)
        is_root = abs(step) < 1e-4 * w.imag
        roots += list((w + step)[is_root & (abs(value) < 1e-2)])
        last, last_value = w, value
        w = w + step * np.minimum(1, 0.9 * w.imag / np.maximum(-step.imag, 1e-300))
        goes_on = ~is_root & (w.imag > LEAST_GROWTH) & (abs(w) < size + 10)
        w, last, last_value = w[goes_on], last[goes_on], last_value[goes_on]
        if not w.size:
            break
    return np.array(roots, complex)


def _fastest_modes(rays: Array, weights: Array, wave_vectors: Array) -> Array:
    """omega for each k, or NaN."""
    unit = abs(weights).sum()
    modes = np.full(len(wave_vectors), complex(np.nan, 0))
    if not weights.min() < 0 < weights.max():  # Nothing grows without a crossing (Morinaga 2022).
        return modes
    current = weights @ rays
    tensors = np.einsum("r,ri,rj->ijr", weights / unit, rays, rays * SIGNATURE).reshape(16, -1)
    known = np.empty(0, complex)
    for number, shifted in enumerate((wave_vectors - current[1:]) / unit):
        size = float(np.linalg.norm(shifted))
        cosines = rays[:, 1:] @ shifted / size if size > 0 else rays[:, 1]
        nodes, fine = _on_nodes(cosines, tensors, 129)
        guesses = _first_guesses(size, *_on_nodes(nodes, fine.T, 17))
        with np.errstate(all="ignore"):
            roots = _growing_roots(np.append(guesses[guesses.imag > LEAST_GROWTH], known), size,
                                   nodes, fine)
        known = roots[np.argsort(roots.imag)[-1:]]
        if known.size:
            modes[number] = current[0] + unit * known[0]
    return modes


def _between_lobes(rays: Array, weights: Array) -> Array:
    """From the mean direction of the negative lobe to that of the positive one."""
    if weights.min() < 0 < weights.max():
        positive, negative = (np.average(rays[:, 1:], 0, lobe)
                              for lobe in (weights.clip(min=0), weights.clip(max=0)))
        if np.linalg.norm(positive - negative) > 1e-9:
            return np.asarray((positive - negative).round(12))
    return np.array([1.0, 0, 0])


def _scan(rays: Array, weights: Array, direction: Array) -> tuple[Array, Array]:
    """Wavenumbers about the current, which crowd at the fastest mode; and omega for each."""
    wavenumbers = (weights @ rays[:, 1:] @ direction
                   + abs(weights).sum() * np.sinh(np.linspace(-3, 3, 121)))
    modes = _fastest_modes(rays, weights, np.outer(wavenumbers, direction))
    for _ in range(2 if modes.imag.any() else 0):
        peak = modes.imag.argmax().clip(1, len(modes) - 2)
        more = np.linspace(wavenumbers[peak - 1], wavenumbers[peak + 1], 12)[1:-1]
        modes = np.append(modes, _fastest_modes(rays, weights, np.outer(more, direction)))
        wavenumbers, order = np.unique(np.append(wavenumbers, more), return_index=True)
        modes = modes[order]
    return wavenumbers, modes


def _numbers(name: str, values: Sequence[float] | Array | float) -> Array:
    try:
        numbers = np.atleast_1d(np.array(values, float))
    except (TypeError, ValueError):
        numbers = np.array([np.nan])
    if numbers.ndim != 1 or not np.isfinite(numbers).all():
        raise InputError(f"{name}: got {values}, expected a list of finite numbers")
    return numbers


def dispersion(snapshot: Snapshot | PathName, at: Sequence[float] | float,
               wavenumbers: Sequence[float] | Array | None = None,
               direction: Sequence[float] | Array | None = None) -> Dispersion:
    """The growth rate of fast flavour conversion against wavenumber, in the cell that holds `at`.

    `at` starts with the coordinate along axis 1. `wavenumbers` are in 1/cm; by default they span
    twenty times the integral of |G|. `direction` has the components along the bins' theta = 0,
    (theta, phi) = (90, 0) and (90, 90) degrees; by default it leads from one lobe to the other.
    """
    if not isinstance(snapshot, Snapshot):
        with Snapshot(snapshot) as opened:
            return dispersion(opened, at, wavenumbers, direction)
    if len(snapshot.species) < 2:
        raise InputError(f"{snapshot.path}: has no anti_nu_e, and so no lepton number to cross")
    if "radiation/f" not in snapshot:
        raise InputError(f"{snapshot.path}: has no /radiation/f, whose directions decide the modes")
    cell = physics.cell_at(snapshot, list(_numbers("at", at)), "at")
    excess, _ = physics.lepton_excess(snapshot, cell)
    if not np.isfinite(excess).all():
        raise InputError(f"{snapshot.path}: f is not finite in that cell")
    rays, weights = _rays(snapshot, physics.POTENTIAL_PER_DENSITY * excess)
    along = _between_lobes(rays, weights) if direction is None else _numbers("direction", direction)
    if len(along) != 3 or not along.any():
        raise InputError(f"direction: got {direction}, expected three components, not all 0")
    along = along / np.linalg.norm(along)
    if wavenumbers is None:
        numbers, modes = _scan(rays, weights, along)
    else:
        numbers = _numbers("wavenumbers", wavenumbers)
        modes = _fastest_modes(rays, weights, np.outer(numbers, along))
    return Dispersion(along, numbers, modes.imag, modes.real)
