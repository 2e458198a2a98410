"""Points that are the centres of a grid's cells, in any order and with any of them missing."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyproj
from affine import Affine

from ...arrays import Array
from ...core.errors import InputError
from ...core.messages import msg
from .grid import Grid
from .mosaic import DISAGREE

OFF_CENTRE = 0.05  # cells by which rounding may have moved a point
FEWEST = 16  # points that show a grid by themselves
SPARSEST = 1000  # cells for each point


class Lattice(NamedTuple):
    """The centre of the north-west cell, the cells' width and height, and how many there are."""

    west: float
    north: float
    cell_x: float
    cell_y: float
    rows: int
    columns: int

    def cells(self, xy: Array) -> Array | None:
        """The number of each point's cell, counted row by row, or None if one is at no cell's centre."""
        place = (xy[:, :2] - (self.west, self.north)) / (self.cell_x, -self.cell_y)
        whole = place.round()
        if (
            (np.abs(place - whole) > OFF_CENTRE).any()
            or (whole < 0).any()
            or (whole >= (self.columns, self.rows)).any()
        ):
            return None
        return (whole[:, 1] * self.columns + whole[:, 0]).astype(int)


def lattice_around(xy: Array, cell_x: float, cell_y: float) -> Lattice | None:
    """The smallest grid of about such cells that has all points at centres, if there is one."""
    low, high = xy[:, :2].min(axis=0), xy[:, :2].max(axis=0)
    steps = ((high - low) / (cell_x, cell_y)).round()
    cells = np.where(steps > 0, (high - low) / np.maximum(steps, 1), (cell_x, cell_y))
    lattice = Lattice(low[0], high[1], cells[0], cells[1], int(steps[1]) + 1, int(steps[0]) + 1)
    is_small = lattice.rows * lattice.columns <= max(SPARSEST * len(xy), 2**24)
    return lattice if is_small and lattice.cells(xy) is not None else None


def lattice_of(xy: Array) -> Lattice | None:
    """The grid that points show. By our own rule, most must have a neighbour to the east and one to the south."""
    gaps = [np.diff(np.unique(xy[:, k])) for k in (0, 1)]
    if len(xy) < FEWEST or not all(map(len, gaps)):
        return None
    cell_x, cell_y = (float(own[own < 1.5 * own.min()].mean()) for own in gaps)
    if (lattice := lattice_around(xy, cell_x, cell_y)) is None:
        return None
    taken = np.zeros((lattice.rows, lattice.columns), bool)
    np.put(taken, np.asarray(lattice.cells(xy)), True)
    return lattice if 2 * (taken[:-1, :-1] & taken[1:, :-1] & taken[:-1, 1:]).sum() >= taken.sum() else None


class PointGrid(Grid):
    """Points on a lattice. `load` gives their x, y and elevation [m] or NaN, and is called when they are needed."""

    def __init__(self, name: str, crs: pyproj.CRS, lattice: Lattice, load: Callable[[], Array]) -> None:
        self.name, self.crs, self.lattice, self._load = name, crs, lattice, load
        west, north, cell_x, cell_y, *_ = lattice
        self.transform = Affine(cell_x, 0, west - cell_x / 2, 0, -cell_y, north + cell_y / 2)
        self.shape = lattice.rows, lattice.columns
        self._z: Array | None = None

    def close(self) -> None:
        self._z = None

    def read(self, rows: range, columns: range) -> Array:
        if self._z is None:
            xyz = self._load()
            xyz = xyz[~np.isnan(xyz[:, 2])]
            z = np.full(self.shape, np.nan, np.float32)
            if (cells := self.lattice.cells(xyz)) is None:
                raise InputError(
                    msg(
                        "dem: {name} starts as a grid, but some of its points lie off that grid. Remove them.",
                        name=self.name,
                    )
                )
            z.flat[cells] = xyz[:, 2]
            if (twice := np.abs(z.flat[cells] - xyz[:, 2]) > DISAGREE).any():
                x, y, _ = xyz[twice][0]
                raise InputError(
                    msg(
                        "dem: {name} has two elevations at ({x:.10g}, {y:.10g}). Keep only that of the bare earth.",
                        name=self.name,
                        x=x,
                        y=y,
                    )
                )
            self._z = z
        return self._z[rows.start : rows.stop : rows.step, columns.start : columns.stop : columns.step].copy()
