"""The terrain, read by window in the working CRS."""

import math
from typing import Any

import numpy as np
import pyproj
import shapely

from ...arrays import Array
from ...core.errors import InputError
from ...core.feedback import log
from ...core.messages import msg
from ...scene.site import bounds_of, by_square
from ...scene.terrain import Bounds, Terrain, elevations
from ..datums import is_same
from ..terrain.blocks import Kept
from ..terrain.grid import FOOT, HIGHEST, LOWEST, Grid, Reading
from ..terrain.pictures import check_for_shading
from ..terrain.plausible import doubt_elevation, doubt_values
from ..terrain.sources import open_terrain
from ..terrain.triangles import Triangles
from ..terrain.voids import Voids
from ..terrain.warp import Warped

__all__ = ["FOOT", "HIGHEST", "LOWEST", "Dem"]

READ_SIDE = 1024  # cells read at a time for scattered points
SAMPLE_SIDE = 512  # cells at the site, by which the values are judged
MAX_WINDOW_CELLS = 400_000_000
SAMPLED_BUILDINGS, MIN_ROOF = 100, 2.5  # the latter in m over the terrain around


class Dem:
    """The relief. Voids are filled for the paths that cross them, but the wide ones stay uncovered."""

    def __init__(self, source: Any, crs: pyproj.CRS, site: Array, reading: Reading, field: str | None = None) -> None:
        """`site` has points (n, 2) on the sources in the working `crs`, and `field` a vector layer's elevations."""
        self._has_told_of_voids = False
        self._grid: Grid = open_terrain(source, field, reading, crs, bounds_of(site))
        try:
            own, place = self._grid, self._grid.transform
            if not is_same(own.crs, crs) or place.b or place.d or place.a < 0 or place.e > 0:
                self._grid = Warped(own, crs, bounds_of(site))
            if isinstance(self._grid, Warped | Triangles):
                self._grid = Kept(self._grid)
            place, (rows, columns) = self._grid.transform, self._grid.shape
            self._cell_x, self._cell_y = place.a, -place.e
            self.bounds: Bounds = (place.c, place.f + rows * place.e, place.c + columns * place.a, place.f)
            z = self._sample_at(site)
            if not reading.unit:  # the file's own will not do, since a hillshade may inherit its DEM's
                cell = max(self._cell_x, self._cell_y)
                if not isinstance(own, Triangles):
                    check_for_shading(own.name, z, cell, own.has_bytes)
                if isinstance(own, Triangles) or not doubt_values(own.name, z, cell):
                    doubt_elevation(z, crs, site[len(site) // 2])
        except BaseException:
            self.close()
            raise
        self._voids = Voids(self._grid, math.nan if np.isnan(z).all() else float(np.nanmedian(z)))

    def _sample_at(self, site: Array) -> Array:
        """Cells around the first of a few of the points that has any data around it."""
        inside = ((site >= self.bounds[:2]) & (site <= self.bounds[2:])).all(axis=1)
        site = site[inside] if inside.any() else site
        for x, y in (site[len(site) // 2], *site[:: len(site) // 20 + 1]):
            if not np.isnan(z := self._read(*self._cells((x, y, x, y), SAMPLE_SIDE // 2))).all():
                break
        return z

    def close(self) -> None:
        """Release the files."""
        self._grid.close()

    def sample(self, xy: Array) -> Array:
        """The elevation at each point."""
        z = np.empty(len(xy))
        for members in by_square(xy, READ_SIDE * self._cell_x):
            z[members] = elevations(self.window(bounds_of(xy[members])), xy[members])
        return z

    def covers(self, xy: Array) -> Array:
        """Whether each point lies on a cell with an elevation, or in a void that is narrow enough to bridge."""
        west, south, east, north = self.bounds
        known = (xy[:, 0] >= west) & (xy[:, 0] <= east) & (xy[:, 1] >= south) & (xy[:, 1] <= north)
        inside = np.flatnonzero(known)
        for members in by_square(xy[inside], READ_SIDE * self._cell_x):
            points = xy[inside[members]]
            rows, columns = self._cells(bounds_of(points), 1)
            column = np.minimum((points[:, 0] - west) // self._cell_x, columns[-1]).astype(int)
            row = np.minimum((north - points[:, 1]) // self._cell_y, rows[-1]).astype(int)
            has_data = ~np.isnan(self._read(rows, columns)[row - rows.start, column - columns.start])
            has_data[~has_data] = self._voids.are_bridged(row[~has_data], column[~has_data])
            known[inside[members]] = has_data
        return known

    def shows(self, footprints: Array) -> bool:
        """Whether most of a sample of buildings stand out of the terrain around them, as in a surface model."""
        cell = max(self._cell_x, self._cell_y)
        large = footprints[shapely.area(footprints) > max(4 * cell**2, 40)]
        large = large[:: len(large) // SAMPLED_BUILDINGS + 1]
        if not len(large):
            return False
        rims = shapely.get_exterior_ring(shapely.convex_hull(shapely.buffer(large, 1.5 * cell + 1)))
        around = shapely.line_interpolate_point(rims[:, None], np.arange(12) / 12, normalized=True)
        z = self.sample(shapely.get_coordinates(np.column_stack([shapely.point_on_surface(large), around])))
        z = z.reshape(len(large), -1)
        return bool((z[:, 0] - np.median(z[:, 1:], axis=1) > MIN_ROOF).mean() > 0.4)

    def window(self, bounds: Bounds) -> Terrain:
        """The terrain within the bounds."""
        rows, columns = self._cells(bounds, 1)
        if len(rows) * len(columns) > MAX_WINDOW_CELLS:
            raise InputError(
                msg(
                    "dem: with cells of {cell_x:g} m, {width:,} are in reach at once. Resample it to cells of 1 m "
                    "or more, or lower the greatest distance.",
                    cell_x=self._cell_x,
                    width=len(rows) * len(columns),
                )
            )
        z = self._read(rows, columns)
        if (is_void := np.isnan(z)).any():
            if not self._has_told_of_voids and (is_void & self._grid.spans(rows, columns)).any():
                self._has_told_of_voids = True
                log.warning(
                    msg("dem: it has cells without data within reach. Paths cross them on interpolated terrain.")
                )
            self._voids.fill(z, rows, columns)
        z = np.pad(z[::-1], [(0, max(2 - size, 0)) for size in z.shape], mode="edge")
        x = self.bounds[0] + (columns.start + 0.5) * self._cell_x
        y = self.bounds[3] - (rows.stop - 0.5) * self._cell_y
        place = columns.start, self._grid.shape[0] - rows.stop
        return Terrain(
            np.ascontiguousarray(z, np.float32), float(x), float(y), float(self._cell_x), float(self._cell_y), *place
        )

    def _cells(self, bounds: Bounds, margin: int) -> tuple[range, range]:
        """The rows and columns under the bounds and a margin; where the bounds miss the grid, the nearest ones."""

        def span(low: float, high: float, size: int) -> range:
            first = min(max(math.floor(low) - margin, 0), size - 1)
            return range(first, min(max(math.ceil(high) + margin, first + 1), size))

        west, north = self.bounds[0], self.bounds[3]
        return (
            span((north - bounds[3]) / self._cell_y, (north - bounds[1]) / self._cell_y, self._grid.shape[0]),
            span((bounds[0] - west) / self._cell_x, (bounds[2] - west) / self._cell_x, self._grid.shape[1]),
        )

    def _read(self, rows: range, columns: range) -> Array:
        return self._grid.read(rows, columns)
