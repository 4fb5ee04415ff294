"""Snapshots as yt datasets."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ._files import ANGLES, AXES, Array, PathName, Snapshot
from ._physics import SPECTRAL_DATASETS
from ._physics import LIGHT_SPEED

KELVIN_PER_MEV = 1.160451812e10
SOLAR_LENGTH = 1.3271244e26 / LIGHT_SPEED**2  # G Msun/c^2 [cm]
GROUPS = {"matter": "", "spacetime": "", "radiation": "", "sources": "sources_"}  # and prefixes


def _scalars(snapshot: Snapshot) -> Iterator[tuple[str, Array, str]]:
    """The name, values and units of each species' and component's share of the datasets."""
    dimension = len(snapshot.shape)
    for group, prefix in GROUPS.items():
        for leaf, dataset in snapshot[group].items() if group in snapshot else ():
            if dataset.name[1:] in SPECTRAL_DATASETS or dataset.shape[:dimension] != snapshot.shape:
                continue
            values = dataset[()]
            for entry in np.ndindex(*values.shape[dimension:]):
                labels = [str(component + 1) for component in entry]
                if group == "radiation":
                    labels[0] = snapshot.species[entry[0]]
                yield ("_".join([prefix + leaf, *labels]), values[(..., *entry)],
                       snapshot.units(dataset.name))


def load_yt(path: PathName) -> Any:
    """A snapshot as a yt dataset, with fields such as ("stream", "energy_density_nu_e").

    Components along the mesh axes end in _1, _2 and _3. The temperature is in K, as yt expects.
    A symmetry axis is one cell wide: a unit of length, or the full angle.
    """
    import yt

    with Snapshot(path) as snapshot:
        faces = snapshot.faces + [np.array([0, ANGLES[axis]] if axis in ANGLES else [-0.5, 0.5])
                                  for axis in AXES[snapshot.coordinates][len(snapshot.axes):]]
        widths = [np.diff(positions) for positions in faces]
        shape = tuple(len(along) for along in widths)
        fields = {}
        for name, values, units in _scalars(snapshot):
            if name == "temperature":
                values, units = values * KELVIN_PER_MEV, "K"
            units = "" if units in ("1", "k_B/baryon") else units
            fields[name] = (np.ascontiguousarray(values.T).reshape(shape),
                            units.replace("^", "**").replace(" ", "*"))
        is_even = all(np.allclose(along, along[0], rtol=1e-10, atol=0) for along in widths)
        length = 1e5 if snapshot.units("mesh/x1_faces") == "km" else SOLAR_LENGTH
        time = 1e-3 if snapshot.time_units == "ms" else SOLAR_LENGTH / LIGHT_SPEED
        return yt.load_uniform_grid(
            fields, shape, geometry=snapshot.coordinates, sim_time=snapshot.time,
            length_unit=(length, "cm"), time_unit=(time, "s"),
            bbox=np.array([(positions[0], positions[-1]) for positions in faces]),
            periodicity=(False, False, snapshot.coordinates != "cartesian"
                         and bool(np.isclose(widths[2].sum(), 2 * np.pi))),
            cell_widths=None if is_even else widths)
