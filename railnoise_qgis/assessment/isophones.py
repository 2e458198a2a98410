"""Isophones: band polygons and lines of equal level, from a level raster.

Levels are interpolated between the cell centres, and the outermost cells keep their level out to their edge. Every
cell's centre lies in the band that the cell's own level falls in, with the lower limit included. Cells without data
that stand for buildings are bridged from their neighbours, so that bands run on beneath buildings and no ring of
false, low bands forms around them. A large map then leaves most vertices out, within a tolerance and without moving a
line over a cell's centre or over another line.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, cast

import contourpy
import numpy as np
import shapely

from ..arrays import Array
from ..engine.cells import Tile, tiles

MAX_APRON = 400  # cells
CHUNK = 256  # cells; the side of the piece of raster that is contoured at a time
DECIMALS = 7  # of a cell; rounding makes the vertices of neighbouring bands and chunks the very same
OFF_LIMIT = 1e-3  # dB; levels are kept this far from a band limit, on their own side, so that no polygon degenerates
TOLERANCE = 0.25  # cells; the greatest distance between a line that is written and the interpolated one
SMALL = 100_000  # cells; a map of no more keeps all vertices, since it is seen close up and its file is small
STEP = 0.17  # cells; the vertices that are written are chosen from points at most so far apart


def _mean(values: list[Array]) -> Array:
    """The mean of those values that are not NaN."""
    known = np.sum(~np.isnan(values), axis=0)
    return np.nansum(values, axis=0) / np.where(known, known, np.nan)


def quietest(values: list[Array]) -> Array:
    """The least of those values that are not NaN, which Annex II, 2.8 gives a cell in a building."""
    return np.fmin.reduce(values)


@dataclass(frozen=True)
class LevelGrid:
    """A raster of any size.

    `read` gives a tile's levels, NaN for no data. `gaps` takes a tile and its levels, and tells which cells may be
    bridged; it may look `apron` cells around each, and no cell is bridged from farther away. `has_data` may tell
    without reading that a tile has no levels. `fill` gives a bridged cell its level from those of its neighbours.
    """

    rows: int
    columns: int
    read: Callable[[Tile], Array]
    gaps: Callable[[Tile, Array], Array]
    apron: int
    has_data: Callable[[Tile], bool] = lambda _: True
    fill: Callable[[list[Array]], Array] = _mean

    def bridged(self, tile: Tile) -> Array:
        """The levels of a tile and of a rim of one cell, with the gaps bridged."""
        margin, (rows, columns) = self.apron + 1, tile
        wide = (
            slice(max(rows.start - margin, 0), min(rows.stop + margin, self.rows)),
            slice(max(columns.start - margin, 0), min(columns.stop + margin, self.columns)),
        )
        levels = self.read(wide).astype(float)
        if not np.isnan(levels).all():
            levels = bridge_gaps(levels, self.gaps(wide, levels), self.apron, self.fill)
        top, left = rows.start - wide[0].start, columns.start - wide[1].start
        return np.pad(levels, 1, constant_values=np.nan)[
            top : rows.stop - wide[0].start + 2, left : columns.stop - wide[1].start + 2
        ]


def trace_isophones(
    grid: LevelGrid, part: Tile, limits: Sequence[float], advance: Callable[[float], None]
) -> tuple[Array, Array]:
    """For each of the rising `limits`, the band from it to the next and its line within part of the grid.

    Both are multi-part geometries in columns (x) and rows (y), which may be empty. `advance` is told the number of
    cells done.
    """
    bands: list[list[shapely.Geometry]] = [[] for _ in limits]
    lines: list[list[shapely.Geometry]] = [[] for _ in limits]
    for tile in tiles(part, CHUNK):
        if grid.has_data(tile) and (generator := _contour_generator(grid, tile, limits)):
            for k, (band, own) in enumerate(_trace_chunk(generator, grid, tile, limits)):
                bands[k].append(band)
                lines[k].extend(own)
        advance((tile[0].stop - tile[0].start) * (tile[1].stop - tile[1].start))
    merged_bands = [shapely.union_all(pieces) if len(pieces) != 1 else pieces[0] for pieces in bands]
    merged_lines = [shapely.line_merge(shapely.MultiLineString(pieces)) for pieces in lines]
    return np.array(merged_bands, object), np.array(merged_lines, object)


def _contour_generator(grid: LevelGrid, tile: Tile, limits: Sequence[float]) -> contourpy.ContourGenerator | None:
    """Contours a tile on a lattice of half cells, whose mask can follow cell edges. None for a tile without data."""
    levels, (rows, columns) = grid.bridged(tile), tile
    if np.isnan(levels).all():
        return None
    lattice = _half_cells(levels)
    for limit in limits:
        close = np.abs(lattice - limit) < OFF_LIMIT
        lattice[close] = np.where(lattice[close] >= limit, limit + OFF_LIMIT, limit - OFF_LIMIT)
    x, y = np.arange(columns.start, columns.stop + 0.25, 0.5), np.arange(rows.start, rows.stop + 0.25, 0.5)
    return contourpy.contour_generator(x, y, lattice, corner_mask=False, fill_type="OuterOffset", line_type="Separate")


def _half_cells(padded: Array) -> Array:
    """Levels at the centres, edge middles and corners of the cells within a rim of one cell."""
    lattice = np.empty((2 * padded.shape[0] - 3, 2 * padded.shape[1] - 3))
    lattice[1::2, 1::2] = padded[1:-1, 1:-1]
    lattice[::2, 1::2] = _mean([padded[:-1, 1:-1], padded[1:, 1:-1]])
    lattice[1::2, ::2] = _mean([padded[1:-1, :-1], padded[1:-1, 1:]])
    lattice[::2, ::2] = _mean([padded[:-1, :-1], padded[:-1, 1:], padded[1:, :-1], padded[1:, 1:]])
    return lattice


def _trace_chunk(
    generator: contourpy.ContourGenerator, grid: LevelGrid, tile: Tile, limits: Sequence[float]
) -> list[tuple[shapely.Geometry, list[shapely.Geometry]]]:
    """The band and the lines of each limit in one tile. Lines keep their ends, where those of the next tile begin."""
    filled = [generator.filled(lower, upper) for lower, upper in zip(limits, [*limits[1:], np.inf], strict=True)]
    bands = np.array([_polygons(own) for own in filled], object)
    traced = [cast(list[Array], generator.lines(limit)) for limit in limits]
    lines = np.array([shapely.MultiLineString([own.round(DECIMALS) for own in level]) for level in traced], object)
    if grid.rows * grid.columns > SMALL:
        bands, lines = _thinned(bands, lines, grid, tile)
    return [(band, list(shapely.get_parts(own))) for band, own in zip(bands, lines, strict=True)]


def _polygons(filled: Any) -> shapely.Geometry:
    polygons = []
    for points, offsets in zip(*filled, strict=True):
        shell, *holes = np.split(points.round(DECIMALS), offsets[1:-1])
        polygons.append(shapely.Polygon(shell, holes))
    band = shapely.MultiPolygon(polygons)
    return band if band.is_valid else shapely.make_valid(band, method="structure", keep_collapsed=False)


def _thinned(bands: Array, lines: Array, grid: LevelGrid, tile: Tile) -> tuple[Array, Array]:
    """A tile's bands and lines with fewer vertices. Each line is thinned once, and both its bands follow it."""
    from scipy.spatial import KDTree  # scipy is slow to import, which a map without isophones is spared

    from .thinning import thin

    polygons, band_of = shapely.get_parts(shapely.segmentize(bands, STEP), return_index=True)
    rings, polygon_of = shapely.get_rings(polygons, return_index=True)
    corners, ring_of = shapely.get_coordinates(rings, return_index=True)
    is_repeat = np.diff(ring_of, append=-1) != 0
    corners, ring_of = corners[~is_repeat], ring_of[~is_repeat]
    needed = _turns(corners, ring_of) | _on_seam(corners, grid, tile)

    parts, level_of = shapely.get_parts(shapely.segmentize(lines, STEP), return_index=True)
    points, line_of = shapely.get_coordinates(parts, return_index=True)
    if len(points):
        distances, twins = KDTree(points).query(corners, distance_upper_bound=2 * 10.0**-DECIMALS)
        on_line = np.isfinite(distances)
        centres = np.mgrid[tile[1], tile[0]].reshape(2, -1).T + 0.5
        points, kept = thin(points, line_of, np.concatenate([centres, corners[~on_line]]), TOLERANCE)
        corners[on_line], needed[on_line] = points[twins[on_line]], kept[twins[on_line]]
        points, line_of = points[kept], line_of[kept]
    if not len(rings) or np.bincount(ring_of[needed], minlength=len(rings)).min() < 3:
        return bands, lines
    polygons = shapely.polygons(shapely.linearrings(corners[needed], indices=ring_of[needed]), indices=polygon_of)
    thin_bands = shapely.multipolygons(polygons, indices=band_of, out=bands.copy())
    if not shapely.is_valid(thin_bands).all():  # as where levels are so steep that rounding joins two lines
        return bands, lines
    if len(points):
        lines = shapely.multilinestrings(shapely.linestrings(points, indices=line_of), indices=level_of, out=lines)
    return thin_bands, lines


def _turns(corners: Array, ring_of: Array) -> Array:
    """Which corners of rings do not lie in one row or column with both their neighbours."""
    starts, ends = np.flatnonzero(np.diff(ring_of, prepend=-1)), np.flatnonzero(np.diff(ring_of, append=-1))
    before, after = np.roll(corners, 1, axis=0), np.roll(corners, -1, axis=0)
    before[starts], after[ends] = corners[ends], corners[starts]
    return ~((before == corners) & (corners == after)).any(axis=1)


def _on_seam(corners: Array, grid: LevelGrid, tile: Tile) -> Array:
    """Which corners are lattice points on the border to another tile, whose bands must find the same vertices there."""
    x, y = (
        {side.start, side.stop} - {0, size} for side, size in zip(tile[::-1], (grid.columns, grid.rows), strict=True)
    )
    return (np.isin(corners[:, 0], list(x)) | np.isin(corners[:, 1], list(y))) & (corners % 0.5 == 0).all(axis=1)


def bridge_gaps(levels: Array, gaps: Array, rings: int, fill: Callable[[list[Array]], Array] = _mean) -> Array:
    """Fill the NaN cells among `gaps`, ring by ring from their rim, each from its known neighbours."""
    padded = np.pad(levels, 1, constant_values=np.nan)
    flat, width = padded.ravel(), padded.shape[1]
    missing = np.flatnonzero(np.pad(gaps & np.isnan(levels), 1))
    for _ in range(rings):
        flat[missing] = fill([flat[missing + step] for step in (-1, 1, -width, width)])
        left = missing[np.isnan(flat[missing])]
        if len(left) in (0, len(missing)):
            break
        missing = left
    return padded[1:-1, 1:-1]


def narrow_gaps(levels: Array, width: int) -> Array:
    """The cells without data through which no square of more than `width` cells, all without data, can be laid."""
    side = width + 1

    def window_sums(cells: Array) -> Array:
        sums = np.pad(cells.cumsum(axis=0, dtype=np.int32).cumsum(axis=1), ((1, 0), (1, 0)))
        return sums[side:, side:] - sums[:-side, side:] - sums[side:, :-side] + sums[:-side, :-side]

    # Beyond the rim counts as data, so that a building cut by the map's edge is bridged too.
    void = window_sums(np.pad(np.isnan(levels), width)) == side * side
    return np.isnan(levels) & (window_sums(void) == 0)
