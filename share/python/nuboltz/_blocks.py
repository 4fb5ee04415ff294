"""The blocks of a refined mesh, and a view of their fields as one array."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import numpy.typing as npt


@dataclass(frozen=True)
class Blocks:
    """Where the blocks of a snapshot lie. Axes go slowest first, as in the datasets."""

    levels: npt.NDArray[Any]
    first_cells: npt.NDArray[Any]  # [block][axis], counted in cells of the block's level
    cells: int  # along each axis of a block

    @property
    def shape(self) -> tuple[int, ...]:
        """The leading axes of a stored field."""
        return (len(self.levels), *[self.cells] * self.first_cells.shape[1])


class OnFinestLevel:
    """A field of blocks, as on a mesh that has the finest level everywhere.

    A coarse cell's value is repeated. It takes numbers and slices, and reads only the blocks that
    they touch.
    """

    def __init__(self, dataset: Any, blocks: Blocks, mesh: tuple[int, ...]) -> None:
        self._dataset, self._blocks, self._dimension = dataset, blocks, len(mesh)
        self.shape = (*mesh, *dataset.shape[len(mesh) + 1:])
        self.ndim, self.size = len(self.shape), int(np.prod(self.shape))

    def __getattr__(self, name: str) -> Any:
        if name not in ("name", "attrs", "dtype"):
            raise AttributeError(name)
        return getattr(self._dataset, name)

    def _per_axis(self, selection: Any) -> list[Any]:
        parts = list(selection) if isinstance(selection, tuple) else [selection]
        gaps = [place for place, part in enumerate(parts) if part is Ellipsis]
        first, last = (gaps[0], gaps[0] + 1) if gaps else (len(parts), len(parts))
        parts[first:last] = [slice(None)] * (self.ndim - len(parts) + last - first)
        if len(parts) != self.ndim:
            raise IndexError(f"{self.name} has only {self.ndim} axes")
        return parts

    def __getitem__(self, selection: Any) -> Any:
        parts = self._per_axis(selection)
        on_mesh, trailing = parts[:self._dimension], tuple(parts[self._dimension:])
        chosen = [np.arange(count)[part] for count, part in zip(self.shape, on_mesh)]
        wanted = [np.atleast_1d(cells) for cells in chosen]
        in_cell = np.broadcast_to(0, self.shape[self._dimension:])[trailing].shape
        values = np.empty((*map(len, wanted), *in_cell), self.dtype)
        blocks = self._blocks
        halvings = blocks.levels.max() - blocks.levels
        is_touched = np.ones(len(halvings), bool)
        for cells, firsts in zip(wanted, blocks.first_cells.T):
            lower, upper = np.searchsorted(np.sort(cells), [firsts << halvings,
                                                            (firsts + blocks.cells) << halvings])
            is_touched &= lower < upper
        for block in np.flatnonzero(is_touched):
            offsets = [(cells >> halvings[block]) - first
                       for cells, first in zip(wanted, blocks.first_cells[block])]
            inside = [np.flatnonzero((along >= 0) & (along < blocks.cells)) for along in offsets]
            stored = self._dataset[(block, *[slice(None)] * self._dimension, *trailing)]
            values[np.ix_(*inside)] = stored[np.ix_(*map(np.take, offsets, inside))]
        kept: Any = tuple(slice(None) if np.ndim(cells) else 0 for cells in chosen)
        return values[kept]

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        return np.asarray(self[()], dtype)
