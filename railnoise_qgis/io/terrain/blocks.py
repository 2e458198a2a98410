"""Fixed blocks of a grid's cells, and a grid that keeps those which it has worked out."""

import functools
import itertools
from collections.abc import Iterator

import numpy as np

from ...arrays import Array
from .grid import Grid, overlap

BLOCK = 256  # cells along a side
KEPT_BLOCKS = 768  # 200 MB, and a little more than a map's tile needs at 0.5 m


def blocks_of(rows: range, columns: range) -> Iterator[tuple[int, int, tuple[slice, slice], tuple[slice, slice]]]:
    """The row and column at which each block starts, its place among some cells, and theirs in it."""
    starts = (np.unique(np.array(own) // BLOCK * BLOCK).tolist() for own in (rows, columns))
    for top, left in itertools.product(*starts):
        (down, r), (across, c) = overlap(rows, top, BLOCK), overlap(columns, left, BLOCK)
        yield top, left, (down, across), (slice(r.start, r.stop, r.step), slice(c.start, c.stop, c.step))


def cells_of(top: int, left: int, shape: tuple[int, int]) -> tuple[range, range]:
    """The rows and columns of a block, within a grid of some shape."""
    return range(top, min(top + BLOCK, shape[0])), range(left, min(left + BLOCK, shape[1]))


class Kept(Grid):
    """A grid whose cells are costly, as resampled and triangulated ones are."""

    def __init__(self, grid: Grid) -> None:
        self.name, self.crs, self.transform, self.shape = grid.name, grid.crs, grid.transform, grid.shape
        self._grid = grid
        self._block = functools.lru_cache(KEPT_BLOCKS)(lambda top, left: grid.read(*cells_of(top, left, grid.shape)))

    def spans(self, rows: range, columns: range) -> Array:
        return self._grid.spans(rows, columns)

    def close(self) -> None:
        self._block.cache_clear()
        self._grid.close()

    def read(self, rows: range, columns: range) -> Array:
        if rows.step > 1:
            return self._grid.read(rows, columns)
        z = np.empty((len(rows), len(columns)), np.float32)
        for top, left, part, own in blocks_of(rows, columns):
            z[part] = self._block(top, left)[own]
        return z
