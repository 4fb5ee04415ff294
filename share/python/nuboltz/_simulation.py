"""The solver within this process."""

import importlib
import math
import os
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import numpy.typing as npt

from ._errors import InputError, RunError
from ._files import Array, PathName
from ._options import arguments_of

FACES = ("x1_faces", "x2_faces", "x3_faces", "energy_faces", "theta_faces", "phi_faces")
VECTORS = ("shift", "velocity", "coordinate_shift", "coordinate_velocity")
GENERAL = ("spatial_metric", "coordinate_shift", "coordinate_velocity", "excised")
FRAME = ("lapse", "conformal_factor", "shift", "velocity")
MATTER = ("density", "temperature", "electron_fraction", "mu_e", "mu_hat", "x_n", "x_p", "x_alpha",
          "x_heavy", "a_heavy", "z_heavy", "x_deuteron", "x_triton", "x_helion")
OPACITIES = ("absorption", "equilibrium_f", "scattering")
MOMENTS = ("number_density", "energy_density", "flux", "pressure", "mean_energy", "rms_energy")
FIELDS = (*FRAME, *GENERAL, *MATTER, *OPACITIES, "f")


def make_host(arguments: list[str], comm: Any = None, is_serial: bool = False) -> Any:
    try:
        core = importlib.import_module("._core", __package__)
    except ImportError as error:
        raise RunError(f"this copy of the package lacks the solver ({error}). Install it again "
                       "where PETSc is found, or put build/python on PYTHONPATH") from error
    return core.Host(arguments, None if comm is None else comm.py2f(), is_serial)


def _filled(name: str, values: npt.ArrayLike, shape: tuple[int, ...]) -> Array:
    """Values in the given shape, to which NumPy's rules may broadcast them."""
    try:
        array = np.asarray(values, dtype=float)
        if name in VECTORS and array.shape[-1:] != (3,) and array.any():
            raise ValueError("a vector has three components")
        if name == "spatial_metric" and array.shape[-2:] != (3, 3):
            raise ValueError("a tensor has 3 x 3 components")
        return np.array(np.broadcast_to(array, shape), order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: expected numbers of the shape {shape}; {error}") from error


def _started_host(arguments: list[str], comm: Any, is_serial: bool, fields: dict[str, Any]) -> Any:
    """The fields are those at t = 0, on the whole mesh."""
    host = make_host(arguments, comm, is_serial)
    for name in fields.keys() & set(FACES):
        host.set(name, _filled(name, fields[name], (np.size(fields[name]),)))
    if names := [name for name in FIELDS if name in fields]:
        if "-restart" in arguments:
            raise InputError(f"{names[0]}: a restart has its own; change it afterwards")
        shape, bins = host.grid_shape()
        for name in names:
            trailing = (bins if name == "f" else bins[:2] if name in OPACITIES
                        else [3] if name in VECTORS else [3, 3] if name == "spatial_metric" else [])
            host.set(name, _filled(name, fields[name], (*shape, *trailing)))
    host.start()
    return host


class Background(Mapping[str, Array]):
    """A simulation's metric, matter and opacities by name, as arrays that stay where they are.

    What is written to them, or assigned to a name, is the background at the end of the next step.
    The fields of a general metric can be read and set, but iteration leaves them out.
    """

    def __init__(self, host: Any, shape: tuple[int, ...]) -> None:
        self._host = host
        self._shape = shape
        self._names: list[str] = []
        self._arrays: dict[str, Array] = {}
        self._known: dict[str, Array] = {}  # What the solver holds of them.
        self._read(FRAME + MATTER)

    def __getitem__(self, name: str) -> Array:
        if name not in self:
            raise KeyError(name)
        if name not in self._arrays:
            self._read((name,))
        return self._arrays[name]

    def __setitem__(self, name: str, values: npt.ArrayLike) -> None:
        if self._host.moves_matter():
            raise InputError(f"{name}: nuboltz moves this matter itself; use matter='host'")
        self[name][...] = _filled(name, values, self[name].shape)

    def __contains__(self, name: object) -> bool:
        return name in self._names or name in GENERAL

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def _read(self, names: tuple[str, ...]) -> None:
        self._names = list(filter(self._host.names().__contains__, (*FRAME, *MATTER, *OPACITIES)))
        for name in filter(self.__contains__, names):
            known = self._known[name] = read_field(self._host, name, self._shape)
            array = self._arrays.setdefault(name, known.copy())
            array.flags.writeable = True
            array[...] = known
            array.flags.writeable = not self._host.moves_matter()

    def _hand_over(self) -> bool:
        """Gives the solver each array that has changed on any rank, and says if there was one."""
        changes = self._host.on_any_rank([float(not np.array_equal(array, self._known[name]))
                                          for name, array in self._arrays.items()])
        for (name, array), has_changed in zip(self._arrays.items(), changes):
            if has_changed:
                self._host.set(name, array)
                self._known[name] = np.empty(0)  # If it is refused, it is handed over again.
        return any(changes)


def read_field(host: Any, name: str, mesh_shape: tuple[int, ...]) -> Array:
    _, is_per_cell, shape = host.describe(name)
    values = np.empty((*mesh_shape, *shape) if is_per_cell else shape)
    host.get(name, values)
    return values


class Simulation:
    """Radiation on a background, as in Simulation(problem="hot_star", theta_bins=8).

    Keywords are options of the program, or the names of faces and fields at t = 0, which cover the
    whole mesh. `simulation["flux"]` reads any field. Arrays have the shapes of a snapshot, and hold
    this rank's `block` of the mesh. `comm` is one of mpi4py; by default all ranks take part.
    """

    def __init__(self, *words: Any, comm: Any = None, **options: Any) -> None:
        self._start(words, options, comm, False)

    def _start(self, words: tuple[Any, ...], options: dict[str, Any], comm: Any,
               is_serial: bool) -> None:
        given = {name: options.pop(name) for name in (*FACES, *FIELDS) if name in options}
        fields = {name: values for name, values in given.items() if values is not None}
        self._host = _started_host(arguments_of(words, options), comm, is_serial, fields)
        dimension, first, count = self._host.hold_own_block()
        self.shape: tuple[int, ...] = tuple(count[dimension - 1::-1])
        self.block = tuple(slice(first[axis], first[axis] + count[axis])
                           for axis in reversed(range(dimension)))
        self.species: tuple[str, ...] = tuple(self._host.species())
        self.notes: list[str] = self._host.notes()
        self.end_time: float = self._host.end_time()
        self.background = Background(self._host, self.shape)
        self._moments: dict[str, Array] = {}
        for warning in self._host.warnings():
            warnings.warn(warning, stacklevel=3)

    @classmethod
    def restore(cls, path: PathName, *words: Any, **options: Any) -> "Simulation":
        """Goes on from a checkpoint or a run's snapshot, with its options."""
        return cls(*words, restart=path, **options)

    @property
    def time(self) -> float:
        return float(self._host.time())

    @property
    def steps(self) -> int:
        return int(self._host.steps())

    @property
    def f(self) -> Array:
        """A read-only view of the solver's own f, which follows each step. Assigning replaces f."""
        self._host.require_f()
        species, energies, thetas, phis = self._host.describe("f")[2]
        stored = np.asarray(memoryview(self._host)).reshape(*self.shape, thetas, phis, species,
                                                            energies)
        return np.moveaxis(stored, (-4, -3), (-2, -1))

    @f.setter
    def f(self, values: npt.ArrayLike) -> None:
        self._host.set("f", _filled("f", values, (*self.shape, *self._host.describe("f")[2])))
        self._host.take_f()
        self._refresh(False)

    @property
    def moments(self) -> Mapping[str, Array]:
        """The moments in the fluid's frame, as read-only arrays that follow each step."""
        if not self._moments:
            self._moments = {name: self[name] for name in MOMENTS}
            for array in self._moments.values():
                array.flags.writeable = False
        return self._moments

    def __getitem__(self, name: str) -> Array:
        """A copy of a field as it is now."""
        return read_field(self._host, name, self.shape)

    def names(self) -> list[str]:
        return list(self._host.names())

    def units(self, name: str) -> str:
        return str(self._host.describe(name)[0])

    def _refresh(self, has_new_background: bool) -> None:
        if has_new_background or self._host.moves_matter():
            self.background._read(tuple(self.background._arrays))
        for name, array in self._moments.items():
            array.flags.writeable = True
            array[...] = self[name]
            array.flags.writeable = False

    def _evolve(self, action: str, argument: float | None) -> Any:
        has_changed = self.background._hand_over()
        try:
            result = getattr(self._host, action)(argument)
        except KeyboardInterrupt:
            self._refresh(has_changed)
            raise
        self._refresh(has_changed)
        return result

    def plan_step(self, time: float = math.inf, longest: float = math.inf) -> float:
        """The next step towards a time, no longer than the host's own longest one."""
        return float(self._host.plan_step(time, longest))

    def step(self, duration: float | None = None) -> None:
        """Takes one step, in which the background changes to what `background` now holds."""
        self._evolve("step", self.plan_step() if duration is None else duration)

    def advance_to(self, time: float | None = None) -> None:
        """Takes as many steps as needed; by default up to `end_time`, as the program would."""
        self._evolve("advance_to", self.end_time if time is None else time)

    def solve_stationary(self, tolerance: float | None = None) -> int:
        """Replaces f by the stationary field, and returns the number of iterations."""
        known = len(self._host.warnings())
        iterations = int(self._evolve("solve_stationary", tolerance))
        for warning in self._host.warnings()[known:]:
            warnings.warn(warning, stacklevel=2)
        return iterations

    def write(self, path: PathName) -> None:
        """Writes a state file, which Snapshot and nuboltz-plot read."""
        self._host.write(os.fsdecode(path), False)

    def checkpoint(self, path: PathName) -> None:
        """The same, with all that restore() needs to go on exactly."""
        self._host.write(os.fsdecode(path), True)
