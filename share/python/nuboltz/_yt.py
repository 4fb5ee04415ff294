"""Snapshots as yt datasets."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ._blocks import Blocks, OnFinestLevel
from ._files import ANGLES, AXES, Array, PathName, Snapshot
from ._physics import SPECTRAL_DATASETS
from ._physics import LIGHT_SPEED

KELVIN_PER_MEV = 1.160451812e10
SOLAR_LENGTH = 1.3271244e26 / LIGHT_SPEED**2  # G Msun/c^2 [cm]
GROUPS = {"matter": "", "spacetime": "", "radiation": "", "sources": "sources_",
          "flavour": ""}  # and prefixes


def _scalars(snapshot: Snapshot) -> Iterator[tuple[str, Array, str]]:
    """The name, values and units in yt of each species' and component's share of the datasets."""
    cells = snapshot.blocks.shape if snapshot.blocks else snapshot.shape
    for group, prefix in GROUPS.items():
        for leaf, dataset in snapshot[group].items() if group in snapshot else ():
            if dataset.name[1:] in SPECTRAL_DATASETS or dataset.shape[:len(cells)] != cells:
                continue
            values, units = dataset[()], snapshot.units(dataset.name)
            if prefix + leaf == "temperature":
                values, units = values * KELVIN_PER_MEV, "K"
            units = "" if units in ("1", "k_B/baryon") else units
            for entry in np.ndindex(*values.shape[len(cells):]):
                labels = [str(component + 1) for component in entry]
                if group == "radiation":
                    labels[0] = snapshot.species[entry[0]]
                yield ("_".join([prefix + leaf, *labels]), values[(..., *entry)],
                       units.replace("^", "**").replace(" ", "*"))


def _is_even(faces: list[Array]) -> bool:
    return all(np.allclose(np.diff(along), along[1] - along[0], rtol=1e-10, atol=0)
               for along in faces)


def _with_axis_1_first(values: Array, shape: tuple[int, ...]) -> Array:
    return np.ascontiguousarray(values.T).reshape(shape)


def _grids(snapshot: Snapshot, blocks: Blocks, symmetries: list[Array]) -> list[dict[str, Any]]:
    """The blocks of each level. yt wants their ancestors too, whose values it never shows."""
    dimension = len(snapshot.axes)
    shape = (*blocks.shape[1:], *[1] * len(symmetries))
    scalars = list(_scalars(snapshot))
    places: dict[tuple[int, ...], int] = {}  # the block whose values a grid has
    for block, (level, first) in enumerate(zip(blocks.levels, blocks.first_cells)):
        for above in range(level + 1):
            places[(level - above, *(first[::-1] // blocks.cells >> above))] = block
    faces = [[snapshot[f"amr/level_{level}/x{axis + 1}_faces"][::blocks.cells]
              for axis in range(dimension)] + symmetries
             for level in range(blocks.levels.max() + 1)]
    grids = []
    for (level, *place), block in sorted(places.items()):
        edges = np.array([along[index:index + 2]
                          for along, index in zip(faces[level], place + [0])])
        grids.append({"level": int(level), "left_edge": edges[:, 0], "right_edge": edges[:, 1],
                      "dimensions": shape,
                      **{name: (_with_axis_1_first(values[block], shape), units)
                         for name, values, units in scalars}})
    return grids


def load_yt(path: PathName) -> Any:
    """A snapshot as a yt dataset, with fields such as ("stream", "energy_density_nu_e").

    Components along the mesh axes end in _1, _2 and _3. The temperature is in K, as yt expects.
    A symmetry axis is one cell wide: a unit of length, or the full angle. yt has no refined meshes
    with uneven cells, so such a mesh arrives as its finest level.
    """
    import yt

    with Snapshot(path) as snapshot:
        symmetries = [np.array([0, ANGLES[axis]] if axis in ANGLES else [-0.5, 0.5])
                      for axis in AXES[snapshot.coordinates][len(snapshot.axes):]]
        faces = snapshot.faces + symmetries
        widths = [np.diff(positions) for positions in faces]
        shape = tuple(len(along) for along in widths)
        length = 1e5 if snapshot.units("mesh/x1_faces") == "km" else SOLAR_LENGTH
        time = 1e-3 if snapshot.time_units == "ms" else SOLAR_LENGTH / LIGHT_SPEED
        domain = {"geometry": snapshot.coordinates, "sim_time": snapshot.time,
                  "length_unit": (length, "cm"), "time_unit": (time, "s"),
                  "bbox": np.array([(positions[0], positions[-1]) for positions in faces]),
                  "periodicity": (False, False, snapshot.coordinates != "cartesian"
                                  and bool(np.isclose(widths[2].sum(), 2 * np.pi)))}
        blocks = snapshot.blocks
        if blocks and _is_even(faces):
            coarsest = [max(count >> blocks.levels.max(), 1) for count in shape]
            return yt.load_amr_grids(_grids(snapshot, blocks, symmetries), coarsest, **domain)
        fields = {}
        for name, values, units in _scalars(snapshot):
            whole = OnFinestLevel(values, blocks, snapshot.shape)[()] if blocks else values
            fields[name] = (_with_axis_1_first(whole, shape), units)
        return yt.load_uniform_grid(fields, shape, **domain,
                                    cell_widths=None if _is_even(faces) else widths)
