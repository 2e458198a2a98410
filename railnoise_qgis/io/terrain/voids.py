"""Cells without data: what elevation they get, and which of them get a level. These rules are ours.

All is worked out in fixed blocks, so that no cell depends on the window that asks for it.
"""

import functools
import math
from collections.abc import Iterator

import numpy as np
from rasterio.fill import fillnodata

from ...arrays import Array
from ...core.errors import InputError
from ...core.messages import msg
from .blocks import BLOCK, KEPT_BLOCKS, blocks_of
from .grid import Grid, read_padded

REACH = 32  # cells; a void is interpolated this far from its rim, and taken from a thinned grid beyond
THIN_BLOCK, THIN_REACH, THINNING = 32, 16, 4  # cells, in each thinned grid, which has every fourth cell of the last
RIM = 5.0  # m from a cell with data, within which a void gets a level
WIDEST = 50.0  # m; a void up to this width gets a level throughout


class Voids:
    """The voids of a north-up grid in metres. `last_resort` [m] is the elevation far from all data, or NaN."""

    def __init__(self, grid: Grid, last_resort: float) -> None:
        self._grid, self._last_resort = grid, last_resort
        self._filled = functools.lru_cache(KEPT_BLOCKS)(self._fill_block)
        self._bridged = functools.lru_cache(KEPT_BLOCKS)(self._bridge_block)

    def fill(self, z: Array, rows: range, columns: range) -> None:
        """Put an elevation in place of each NaN among these adjacent cells."""
        for top, left, part, own in blocks_of(rows, columns):
            if np.isnan(z[part]).any():
                z[part] = self._filled(1, top, left)[own]

    def are_bridged(self, rows: Array, columns: Array) -> Array:
        """Whether the elevation of each of some cells without data is sure enough for a level."""
        bridged = np.zeros(len(rows), bool)
        for top, left, members in _by_block(rows, columns, BLOCK):
            bridged[members] = self._bridged(top, left)[rows[members] - top, columns[members] - left]
        return bridged

    def _around(self, top: int, left: int, size: int, margin: int, step: int = 1) -> Array:
        cells = (range((start - margin) * step, (start + size + margin) * step, step) for start in (top, left))
        return read_padded(self._grid, *cells)

    def _fill_block(self, step: int, top: int, left: int) -> Array:
        """A block of the grid that has every so many cells, without voids."""
        size, reach = (BLOCK, REACH) if step == 1 else (THIN_BLOCK, THIN_REACH)
        z = self._around(top, left, size, reach, step)
        is_last = step * reach >= max(self._grid.shape)
        if (known := ~np.isnan(z)).any():
            z = fillnodata(z, known, max_search_distance=2 * len(z) if is_last else reach)
        z = z[reach:-reach, reach:-reach].copy()
        rows, columns = np.nonzero(np.isnan(z))
        is_inside = ((top + rows - 1) * step < self._grid.shape[0]) & (
            (left + columns - 1) * step < self._grid.shape[1]
        )
        rows, columns = rows[is_inside], columns[is_inside]
        if len(rows) and is_last and math.isnan(self._last_resort):
            raise InputError(
                msg("dem: it holds next to no elevations, only no-data. Give a DEM that covers the tracks.")
            )
        if len(rows):
            z[rows, columns] = self._last_resort if is_last else self._thinned(step, top + rows, left + columns)
        return z

    def _thinned(self, step: int, rows: Array, columns: Array) -> Array:
        """The elevation of some cells, bilinear in the next thinner grid."""
        (row, v), (column, u) = np.divmod(rows, THINNING), np.divmod(columns, THINNING)
        top, left = row.min(), column.min()
        needed = np.zeros((row.max() - top + 2, column.max() - left + 2), bool)
        corners = [(row - top + k * (v > 0), column - left + n * (u > 0)) for k in (0, 1) for n in (0, 1)]
        for corner in corners:
            needed[corner] = True
        z, (down, across) = np.zeros(needed.shape), np.nonzero(needed)
        for first_row, first_column, members in _by_block(top + down, left + across, THIN_BLOCK):
            own = down[members], across[members]
            block = self._filled(step * THINNING, first_row, first_column)
            z[own] = block[own[0] + top - first_row, own[1] + left - first_column]
        north_west, north_east, south_west, south_east = (z[corner] for corner in corners)
        north = north_west + (north_east - north_west) * u / THINNING
        return north + (south_west + (south_east - south_west) * u / THINNING - north) * v / THINNING

    def _bridge_block(self, top: int, left: int) -> Array:
        """The cells that are near data, or that no circle of the widest void's size covers without meeting data."""
        from scipy.ndimage import distance_transform_edt

        cell = -self._grid.transform.e, self._grid.transform.a
        margin = math.ceil(WIDEST / min(cell)) + 2
        is_void = np.isnan(self._around(top, left, BLOCK, margin))
        if is_void.all():
            return np.zeros((BLOCK, BLOCK), bool)
        side = max(int(WIDEST / 3 / max(cell)), 1)  # a wide void holds a whole square of so many cells
        squares = is_void[: len(is_void) // side * side, : len(is_void) // side * side]
        if not squares.reshape(len(squares) // side, side, -1, side).all(axis=(1, 3)).any():
            return np.ones((BLOCK, BLOCK), bool)
        to_data = distance_transform_edt(is_void, cell)
        is_wide = to_data > WIDEST / 2
        to_wide = distance_transform_edt(~is_wide, cell) if is_wide.any() else np.inf
        return ((to_data <= RIM) | (to_wide > WIDEST / 2 + max(cell)))[margin:-margin, margin:-margin].copy()


def _by_block(rows: Array, columns: Array, size: int) -> Iterator[tuple[int, int, Array]]:
    """The row and column at which a block starts, and which of some cells are in it."""
    keys = (rows // size << 32) + columns // size
    for key in np.unique(keys).tolist():
        yield (key >> 32) * size, (key & 0xFFFFFFFF) * size, keys == key
