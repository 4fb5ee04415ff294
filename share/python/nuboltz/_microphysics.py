"""The equation of state and the weak rates at given states of matter."""

import functools
import os
import warnings
from typing import Any

import numpy as np
import numpy.typing as npt

from ._errors import InputError
from ._files import Array, PathName
from ._simulation import MATTER, OPACITIES, Simulation, make_host


def _together(*values: npt.ArrayLike) -> list[Array]:
    try:
        arrays = np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in values))
    except (TypeError, ValueError) as error:
        raise InputError(f"expected numbers, or arrays of one shape; {error}") from error
    if arrays[0].size == 0:
        raise InputError("expected at least one state")
    return list(arrays)


@functools.lru_cache(maxsize=2)
def _eos_host(table: str, modified: int) -> Any:
    return make_host(["-eos_table", table] if table else [], is_serial=True)


def eos(density: npt.ArrayLike, temperature: npt.ArrayLike | None = None,
        electron_fraction: npt.ArrayLike | None = None, *, energy: npt.ArrayLike | None = None,
        entropy: npt.ArrayLike | None = None, eos_table: PathName = "") -> dict[str, Array]:
    """The state of matter at a temperature [MeV], an energy [erg/g] or an entropy [k_B/baryon].

    It has `pressure`, `energy`, `entropy`, `sound_speed_squared`, and the names of /matter in a
    state file. A state outside the equation of state raises InputError.
    """
    given = [(kind, value) for kind, value in enumerate((temperature, energy, entropy))
             if value is not None]
    if len(given) != 1 or electron_fraction is None:
        raise InputError("expected electron_fraction, and one of temperature, energy and entropy")
    kind, value = given[0]
    columns = _together(density, 1, electron_fraction, value)  # The guess is 1 MeV.
    table = os.fsdecode(eos_table) and os.path.abspath(eos_table)
    host = _eos_host(table, os.stat(table).st_mtime_ns if os.path.exists(table) else 0)
    states = host.eos(kind, np.ascontiguousarray(np.stack(columns, axis=-1)))
    return {name: np.reshape(values, columns[0].shape)[()] for name, values in states.items()}


def _faces_around(energies: Array) -> Array:
    """A narrow bin around each energy, within a grid that is fine enough for the kernels' sums."""
    width = 1e-7
    if not np.all(np.isfinite(energies) & (energies > 0)) or energies.size == 0:
        raise InputError("energy: expected positive numbers")
    wide = np.concatenate([[0], np.geomspace(1, max(400, 2 * energies.max()), 40)])
    return np.unique(np.concatenate([wide, energies.ravel() * (1 - width),
                                     energies.ravel() * (1 + width)]))


def rates(density: npt.ArrayLike, temperature: npt.ArrayLike, electron_fraction: npt.ArrayLike,
          energy: npt.ArrayLike | None = None, **options: Any) -> dict[str, Array]:
    """The rates of a run with these options, as [states][species][energy].

    `absorption`, `scattering` and `transport_opacity` are in 1/cm, beside `equilibrium_f`. Without
    energies [MeV] they are those of the options' bins, which `energy` then holds. Further fields of
    /matter, such as mu_e, may be among the options.
    """
    given = _together(density, temperature, electron_fraction)
    shape = given[0].shape
    extra = {name: np.broadcast_to(options.pop(name), shape).ravel() for name in MATTER
             if name in options}
    wanted = None if energy is None else np.asarray(energy, dtype=float)
    if wanted is not None:
        options["energy_faces"] = _faces_around(wanted)
    simulation = Simulation.__new__(Simulation)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They concern the mesh, which only lines up the states.
        simulation._start((), {"x1_faces": np.linspace(0, 100, given[0].size + 1), "theta_bins": 4,
                               "matter": "frozen", **dict(zip(MATTER, map(np.ravel, given))),
                               **extra, **options}, None, True)
    for note in simulation.notes:
        if "nearest state" in note:
            warnings.warn(note, stacklevel=2)
    bins: Any = (slice(None) if wanted is None
                 else np.searchsorted(simulation["energy_faces"], wanted) - 1)
    result = {name: simulation[name].reshape(*shape, len(simulation.species), -1)[..., bins]
              for name in (*OPACITIES, "transport_opacity")}
    return {"energy": simulation["energy"][bins], **result}
