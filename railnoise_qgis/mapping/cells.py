"""The cells of a map."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..jit.compiler import Array
from ..scene.site import Site
from ..scene.terrain import Bounds

TILE = 256  # cells; the side of a tile of the GeoTIFF, and of the piece of map computed at a time
PATCH = 8  # cells; whether sound can reach is tested for patches of this side

Tile = tuple[slice, slice]  # rows and columns


@dataclass(frozen=True)
class Cells:
    """A north-up grid of square cells."""

    west: float
    north: float
    size: float
    rows: int
    columns: int

    @staticmethod
    def covering(bounds: Bounds, size: float) -> "Cells":
        """The least grid that covers the bounds and has its cell edges on multiples of `size`."""
        west, south = (math.floor(edge / size + 1e-6) for edge in bounds[:2])
        east, north = (math.ceil(edge / size - 1e-6) for edge in bounds[2:])
        return Cells(west * size, north * size, size, max(north - south, 1), max(east - west, 1))

    def centres(self, rows: Array, columns: Array) -> Array:
        """The x and y of cells' centres, shape (n, 2)."""
        return np.column_stack([self.west + (columns + 0.5) * self.size, self.north - (rows + 0.5) * self.size])

    def in_reach(self, site: Site, tile: Tile, reach: float) -> tuple[Array, Array]:
        """The rows and columns of a tile's cells that may lie within reach of a source."""
        rows, columns = tile
        height, width = rows.stop - rows.start, columns.stop - columns.start
        middle = self.centres(np.array([rows.start + height / 2]), np.array([columns.start + width / 2]))
        if not site.in_reach(middle, reach + self.size * TILE)[0]:
            return np.empty(0, int), np.empty(0, int)
        patch_rows, patch_columns = np.mgrid[rows.start : rows.stop : PATCH, columns.start : columns.stop : PATCH]
        centres = self.centres(patch_rows.ravel() + (PATCH - 1) / 2, patch_columns.ravel() + (PATCH - 1) / 2)
        near = site.in_reach(centres, reach + self.size * PATCH / math.sqrt(2)).reshape(patch_rows.shape)
        row, column = np.nonzero(near.repeat(PATCH, axis=0).repeat(PATCH, axis=1)[:height, :width])
        return row + rows.start, column + columns.start


def tiles(rows: int, columns: int, side: int = TILE) -> Iterator[Tile]:
    """Cut a raster into squares, row by row."""
    for row in range(0, rows, side):
        for column in range(0, columns, side):
            yield slice(row, min(row + side, rows)), slice(column, min(column + side, columns))
