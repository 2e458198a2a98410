"""A grid in another CRS, or one that is turned, as a north-up grid in the working CRS.

Each cell is bilinear between the source's, after their no-data is known. It has data if the nearest of them has.
"""

import itertools

import numpy as np
import pyproj
import shapely
from affine import Affine

from ...arrays import Array
from ...core.errors import InputError
from ...core.feedback import log
from ...core.messages import msg
from ...scene.terrain import Bounds
from ..datums import Route, crs_name, is_same
from .grid import Grid, read_padded

MARGIN = 30_000.0  # m around the site, beyond which no terrain is needed
SNAP = 10_000.0  # m; the site is rounded to this, so that the cells stay as they are when a track is edited
KNOT = 16  # cells between places that are transformed exactly
CHUNK = 512  # cells along the side of what is resampled at a time


def surroundings(site: Bounds) -> Bounds:
    """The box in which a site may need terrain."""
    west, south = np.floor((np.array(site[:2]) - MARGIN) / SNAP) * SNAP
    east, north = np.ceil((np.array(site[2:]) + MARGIN) / SNAP) * SNAP
    return west, south, east, north


def _outline(bounds: Bounds) -> Array:
    ring = shapely.box(*bounds).exterior
    return shapely.get_coordinates(shapely.segmentize(ring, ring.length / 400)).T


class Warped(Grid):
    """The part of a `source` around a `site`, in cells as large as the shorter side of the source's at that place."""

    def __init__(self, source: Grid, crs: pyproj.CRS, site: Bounds) -> None:
        self.name, self.crs, self._source = source.name, crs, source
        self._route = Route(source.crs, crs, "dem")
        box, (rows, columns) = surroundings(site), source.shape
        with np.errstate(invalid="ignore"):
            u, v = self._in_source(*_outline(box))
            part = max(u.min(), 0), max(v.min(), 0), min(u.max(), columns), min(v.max(), rows)
            is_near = part[0] < part[2] and part[1] < part[3]
            x, y = self._from_source(*_outline(part if is_near else (0, 0, columns, rows)))
            x, y = np.array([x, y])[:, np.isfinite(x + y)]  # a datum's grid may end at a border
            middle = self._in_source(np.mean(box[::2]), np.mean(box[1::2]))
            u, v = np.floor(np.clip(middle, 0, (columns - 1, rows - 1))) + 0.5
            centres = np.column_stack(self._from_source(u + np.array([0, 1, 0]), v + np.array([0, 0, 1])))
        if not (np.isfinite(centres).all() and len(x)):
            raise InputError(
                msg("dem: it cannot be reprojected to {crs_name}. Assign its right CRS.", crs_name=crs_name(crs))
            )
        cell = float(f"{np.hypot(*(centres[1:] - centres[0]).T).min():.3g}")
        corner = centres[0].round(6) - cell / 2
        low = np.floor((np.array([x.min(), y.min()]) - corner) / cell + 1e-3)
        high = np.maximum(np.ceil((np.array([x.max(), y.max()]) - corner) / cell - 1e-3), low + 1)
        self.transform = Affine(cell, 0, corner[0] + low[0] * cell, 0, -cell, corner[1] + high[1] * cell)
        self.shape = int(high[1] - low[1]), int(high[0] - low[0])
        if not is_same(source.crs, crs):
            log.info(
                msg(
                    "dem: resampled from {crs_name} to {other_crs}.",
                    crs_name=crs_name(source.crs),
                    other_crs=crs_name(crs),
                )
            )
            self._route.note_datum(*source.transform * (u, v))

    def _from_source(self, u: Array, v: Array) -> tuple[Array, Array]:
        return self._route.move(*self._source.transform * (u, v))

    def _in_source(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Places as columns and rows of the source, counted from its corner."""
        x, y = self._route.move(x, y, back=True)
        if self._source.crs.is_geographic:  # its longitudes may run from 0 to 360
            middle = (self._source.transform * (self._source.shape[1] / 2, self._source.shape[0] / 2))[0]
            x = x - 360 * np.round((x - middle) / 360)
        return ~self._source.transform * (x, y)

    def _places(self, rows: range, columns: range) -> Array:
        """`_in_source` for the centres of cells, shape (2, rows, columns), from knots that no window moves."""
        knots, firsts, shares = [], [], []
        for cells in (np.array(rows), np.array(columns)):
            knots.append(np.union1d(cells // KNOT, cells // KNOT + 1))
            firsts.append(np.searchsorted(knots[-1], cells // KNOT))
            shares.append(cells % KNOT / KNOT)
        with np.errstate(invalid="ignore"):
            uv = np.array(self._in_source(*self.transform * np.meshgrid(KNOT * knots[1] + 0.5, KNOT * knots[0] + 0.5)))
            uv = uv[:, :, firsts[1]] + np.diff(uv, axis=2)[:, :, firsts[1]] * shares[1]
            return uv[:, firsts[0]] + np.diff(uv, axis=1)[:, firsts[0]] * shares[0][:, None]

    def _is_inside(self, u: Array, v: Array) -> Array:
        return (u >= 0) & (u < self._source.shape[1]) & (v >= 0) & (v < self._source.shape[0])

    def spans(self, rows: range, columns: range) -> Array:
        return self._is_inside(*self._places(rows, columns))

    def close(self) -> None:
        self._source.close()

    def read(self, rows: range, columns: range) -> Array:
        z = np.full((len(rows), len(columns)), np.nan, np.float32)
        for top, left in itertools.product(range(0, len(rows), CHUNK), range(0, len(columns), CHUNK)):
            down, across = slice(top, top + CHUNK), slice(left, left + CHUNK)
            u, v = self._places(rows[down], columns[across])
            if (inside := self._is_inside(u, v)).any():
                z[down, across][inside] = self._bilinear(u[inside], v[inside], rows.step)
        return z

    def _bilinear(self, u: Array, v: Array, step: int) -> Array:
        """Between every so many cells of the source."""
        u, v = ((u - 0.5) / step).round(6), ((v - 0.5) / step).round(6)
        column, row = np.floor(u).astype(int), np.floor(v).astype(int)
        z = read_padded(self._source, *(range(own.min() * step, (own.max() + 2) * step, step) for own in (row, column)))
        first, width = (row - row.min()) * z.shape[1] + column - column.min(), z.shape[1]
        u, v, z = (u - column).astype(np.float32), (v - row).astype(np.float32), z.ravel()
        nearest = z[first + (u > 0.5) + width * (v > 0.5)]
        rise, weights = np.zeros_like(nearest), np.zeros_like(nearest)
        for offset, weight in ((0, (1 - u) * (1 - v)), (1, u * (1 - v)), (width, (1 - u) * v), (width + 1, u * v)):
            above = z[first + offset] - nearest
            known = ~np.isnan(above)
            np.add(rise, weight * above, out=rise, where=known)
            weights += weight * known
        return nearest + rise / np.maximum(weights, 0.25)
