"""Terrain of plane triangles, as a grid."""

import numpy as np
import pyproj
from affine import Affine

from ...arrays import Array
from ...core.errors import InputError
from ...core.feedback import log
from ...core.messages import msg
from ..formats import limits
from .grid import Grid
from .mosaic import DISAGREE

CELL = 1.0  # m, by our own choice; centres lie on whole metres
MAX_POINTS = 5_000_000
STRIP = 1_000_000  # cells that are worked out at a time
SLACK = 1e-6  # cells; a centre on an edge belongs to both triangles


def triangulate(xyz: Array) -> tuple[Array, Array]:
    """The Delaunay triangles of points, shape (n, 3, 3), and the numbers of their corners among the points.

    Of points within a millimetre, the highest counts.
    """
    from scipy.spatial import Delaunay, QhullError

    limits.check_size("dem", len(xyz), MAX_POINTS, "vertices")
    xyz = np.column_stack([xyz[:, :2].round(3), xyz[:, 2]])
    order = np.lexsort((-xyz[:, 2], xyz[:, 1], xyz[:, 0]))
    xyz = xyz[order]
    is_repeated = np.r_[False, (np.diff(xyz[:, :2], axis=0) == 0).all(axis=1)][: len(xyz)]
    if (clashes := is_repeated & (-np.diff(xyz[:, 2], prepend=0) > DISAGREE)).any():
        x, y, _ = xyz[clashes][0]
        log.warning(
            msg("dem: places such as ({x:.10g}, {y:.10g}) have two elevations, and the higher counts.", x=x, y=y)
        )
    xyz = xyz[~is_repeated]
    try:
        # SciPy's options, and Q5, which skips a measurement of the hull that no triangle depends on
        corners = Delaunay(xyz[:, :2] - xyz[:1, :2], qhull_options="Qbb Qc Qz Q12 Q5").simplices
        return xyz[corners], order[~is_repeated][corners]
    except (QhullError, ValueError) as error:
        raise _no_surface() from error


def _no_surface() -> InputError:
    return InputError(
        msg("dem: its points near the site span no area. Give terrain that covers the tracks, and check its CRS.")
    )


class Triangles(Grid):
    """Triangles of the shape (n, 3, 3), in metres of the working `crs`. Where they overlap, the highest counts."""

    def __init__(self, name: str, crs: pyproj.CRS, corners: Array) -> None:
        self.name, self.crs = name, crs
        (ux, uy, uz), (vx, vy, vz) = (corners[:, 1:] - corners[:, :1]).transpose(1, 2, 0)
        area = ux * vy - uy * vx
        if not (kept := np.abs(area) > 1e-9).any():
            raise _no_surface()
        self._slopes = np.column_stack([uz * vy - uy * vz, uz * vx - ux * vz])[kept] / area[kept, None] * CELL
        corners = corners[kept]
        west, south = (np.floor(corners[..., k].min() / CELL) for k in (0, 1))
        east, north = (np.ceil(corners[..., k].max() / CELL) for k in (0, 1))
        self.transform = Affine(CELL, 0, (west - 0.5) * CELL, 0, -CELL, (north + 0.5) * CELL)
        self.shape = int(north - south) + 1, int(east - west) + 1
        self._u, self._v, self._z = (
            corners[..., 0] / CELL - west,
            north - corners[..., 1] / CELL,
            corners[..., 2].copy(),
        )
        self._boxes = *_extremes(self._u), *_extremes(self._v)
        log.info(msg("dem: its {number:,} triangles are read in cells of {cell:g} m.", number=len(corners), cell=CELL))

    def spans(self, rows: range, columns: range) -> Array:
        return np.zeros((len(rows), len(columns)), bool)  # it has no holes, only an outline

    def read(self, rows: range, columns: range) -> Array:
        z = np.full((len(rows), len(columns)), np.nan, np.float32)
        left, right, top, bottom = self._boxes
        near = np.flatnonzero(
            (left < columns.stop) & (right > columns[0] - 1) & (top < rows.stop) & (bottom > rows[0] - 1)
        )
        height = max(STRIP // len(columns), 1)
        for first in range(0, len(rows), height):
            self._draw(z[first : first + height], near, rows[first : first + height], columns)
        return z

    def _draw(self, z: Array, triangles: Array, rows: range, columns: range) -> None:
        """Cut each triangle along the rows that it spans, and give its plane to the cells on each cut."""
        owner, down = _between(self._boxes[2][triangles], self._boxes[3][triangles], rows)
        lowest, highest = (own[owner] for own in _extremes(self._z[triangles]))
        triangles, row = triangles[owner], rows.start + rows.step * down
        u, v = self._u[triangles], self._v[triangles]
        du, dv = np.roll(u, -1, axis=1) - u, np.roll(v, -1, axis=1) - v
        meets = np.abs(row[:, None] - v - dv / 2) <= np.abs(dv) / 2 + 2 * SLACK
        cuts = u + du * np.clip((row[:, None] - v) / np.where(dv == 0, np.inf, dv), 0, 1)
        cut, across = _between(*_extremes(np.where(meets, cuts, np.nan)), columns)
        per_column, per_row = self._slopes[triangles].T
        at_corner = self._z[triangles, 0] + per_row * (row - v[:, 0])
        own = at_corner[cut] + per_column[cut] * (columns.start + columns.step * across - u[cut, 0])
        own = own.clip(lowest[cut], highest[cut])  # for slivers
        np.fmax.at(z.reshape(-1), down[cut] * len(columns) + across, own.astype(np.float32))


def _extremes(values: Array) -> tuple[Array, Array]:
    """The least and the greatest in each row of three, without NaN. NumPy's own are slow along so short an axis."""
    a, b, c = values.T
    return np.fmin(np.fmin(a, b), np.fmin(c, np.inf)), np.fmax(np.fmax(a, b), np.fmax(c, -np.inf))


def _between(low: Array, high: Array, cells: range) -> tuple[Array, Array]:
    """For all cells within each of some intervals: the interval's index, and the cell's among `cells`."""
    first = np.ceil((np.ceil(low - SLACK) - cells.start) / cells.step).clip(0, len(cells)).astype(int)
    last = np.floor((np.floor(high + SLACK) - cells.start) / cells.step).clip(-1, len(cells) - 1).astype(int)
    counts = np.maximum(last - first + 1, 0)
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (first - np.cumsum(counts) + counts)[owner]
