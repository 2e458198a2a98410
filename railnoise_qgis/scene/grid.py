"""A uniform grid of line segments, and the walk of a ray through it."""

import math
from typing import NamedTuple

import numpy as np

from ..jit.compiler import Array, Record, Records, inline, kernel, record_type, records

ENTRY = record_type(x0="f8", y0="f8", x1="f8", y1="f8", segment="i8")
# Where a ray meets a segment: the distance along the ray, and the share of the way along the segment.
HIT = record_type(distance="f8", along="f8", segment="i8")

ONE = np.uint64(1)  # unsigned indices spare the test for a negative one
MOST_CELLS = 1_000_000
MARGIN = 1e-4  # m; a segment also enters the cells that it misses by less, so that rounding loses no hit


class Ray(NamedTuple):
    """A half-line in plan: its origin and its unit direction."""

    x: float
    y: float
    dx: float
    dy: float


class Grid(NamedTuple):
    """Cell (row, column) holds `entries[start[k]:start[k + 1]]`, with k = row * columns + column."""

    west: float
    south: float
    cell: float
    columns: int
    rows: int
    start: Array
    entries: Records


def build_grid(segments: Records, cell: float) -> Grid:
    """Index records with the fields x0, y0, x1 and y1, in cells at least `cell` metres wide."""
    if not len(segments):
        return Grid(0.0, 0.0, cell, 1, 1, np.zeros(2, np.int32), records(ENTRY, 0))
    first = np.column_stack([segments["x0"], segments["y0"]])
    second = np.column_stack([segments["x1"], segments["y1"]])
    corner = np.minimum(first, second).min(axis=0) - 1
    size = np.maximum(first, second).max(axis=0) + 1 - corner
    cell = max(cell, math.sqrt(size.prod() / MOST_CELLS))
    columns, rows = (size // cell).astype(int) + 1

    # A piece shorter than a cell touches no cells but those under the corners of its bounding box.
    pieces = (np.abs(second - first).max(axis=1) / (0.9 * cell)).astype(int) + 1
    owner = np.repeat(np.arange(len(segments)), pieces)
    step = ((second - first) / pieces[:, None])[owner]
    near = first[owner] - corner + step * (np.arange(len(owner)) - (np.cumsum(pieces) - pieces)[owner])[:, None]
    low = ((np.minimum(near, near + step) - MARGIN) / cell).astype(np.int64)
    high = ((np.maximum(near, near + step) + MARGIN) / cell).astype(np.int64)
    keys = np.concatenate(
        [(y[:, 1] * columns + x[:, 0]) * len(segments) + owner for x in (low, high) for y in (low, high)]
    )
    keys.sort()
    cells, members = np.divmod(keys[np.r_[True, keys[1:] != keys[:-1]]], len(segments))

    start = np.r_[0, np.cumsum(np.bincount(cells, minlength=rows * columns))].astype(np.int32)
    ends = {name: segments[name][members] for name in ("x0", "y0", "x1", "y1")}
    entries = records(ENTRY, len(members), segment=members, **ends)
    return Grid(float(corner[0]), float(corner[1]), float(cell), int(columns), int(rows), start, entries)


def occupied_centres(grid: Grid) -> Array:
    """The x and the y of the centres of the cells that hold a segment, shape (2, n)."""
    row, column = np.divmod(np.flatnonzero(np.diff(grid.start)), grid.columns)
    return np.array([grid.west + (column + 0.5) * grid.cell, grid.south + (row + 0.5) * grid.cell])


def most_hits(grid: Grid) -> int:
    """An upper bound on the segments that one ray can cross: it visits at most rows + columns cells."""
    return int(np.sort(np.diff(grid.start))[-(grid.rows + grid.columns) :].sum()) + 1


@inline
def _slab(origin: float, direction: float, width: float) -> tuple[float, float]:
    """The distances between which a ray lies between 0 and `width` on one axis."""
    if direction == 0.0:
        return (-math.inf, math.inf) if 0.0 <= origin < width else (math.inf, -math.inf)
    a, b = -origin / direction, (width - origin) / direction
    return min(a, b), max(a, b)


@inline
def _axis(origin: float, direction: float, distance: float, cell: float, cells: int) -> tuple[int, int, float, float]:
    """On one axis: the cell at `distance`, the step to the next, the distance to it, and that between two."""
    index = min(max(int((origin + direction * distance) / cell), 0), cells - 1)
    if direction == 0.0:
        return index, 0, math.inf, math.inf
    border = index + 1 if direction > 0.0 else index
    return index, 1 if direction > 0.0 else -1, (border * cell - origin) / direction, cell / abs(direction)


@kernel
def find_hits(grid: Grid, ray: Ray, start: float, end: float, hits: Records, first: int) -> int:
    """Write the ray's crossings from `start` to `end` to `hits[first:]`, nearest first; return the index after them.

    A vertex exactly on the ray counts as lying to its right. A ring is thus always crossed an even number of times,
    and a polyline exactly once where the ray passes through a joint. The loops keep candidates by counting and not
    by branching, since a processor cannot predict which segments a ray crosses.
    """
    x, y = ray.x - grid.west, ray.y - grid.south
    enter_x, leave_x = _slab(x, ray.dx, grid.columns * grid.cell)
    enter_y, leave_y = _slab(y, ray.dy, grid.rows * grid.cell)
    near, end = max(start, enter_x, enter_y), min(end, leave_x, leave_y)
    if near >= end:
        return first
    column, step_x, next_x, stride_x = _axis(x, ray.dx, near, grid.cell, grid.columns)
    row, step_y, next_y, stride_y = _axis(y, ray.dy, near, grid.cell, grid.rows)
    count = np.uint64(first)
    while near < end and 0 <= column < grid.columns and 0 <= row < grid.rows:
        far = min(next_x, next_y, end)
        cell = np.uint64(row * grid.columns + column)
        for k in range(np.uint64(grid.start[cell]), np.uint64(grid.start[cell + ONE])):
            side0, side1 = _sides(grid.entries[k], ray)
            hit = hits[count]
            hit.distance, hit.along, hit.segment = near, far, k  # until `_locate_hits`
            count += np.uint64((side0 > 0.0) != (side1 > 0.0))
        near = max(near, far)
        along_x = next_x < next_y
        column, row = column + step_x * along_x, row + step_y * (not along_x)
        next_x, next_y = next_x + (stride_x if along_x else 0.0), next_y + (0.0 if along_x else stride_y)
    return _sort_hits(hits, first, _locate_hits(grid, ray, hits, first, int(np.int64(count))))


@inline
def _sides(entry: Record, ray: Ray) -> tuple[float, float]:
    """How far a segment's ends lie to the left of a ray."""
    return ray.dx * (entry.y0 - ray.y) - ray.dy * (entry.x0 - ray.x), ray.dx * (entry.y1 - ray.y) - ray.dy * (
        entry.x1 - ray.x
    )


@inline
def _locate_hits(grid: Grid, ray: Ray, hits: Records, first: int, candidates: int) -> int:
    """Keep the candidates that are crossed within their own cell, so that a segment in several cells is hit once."""
    count = np.uint64(first)
    for k in range(np.uint64(first), np.uint64(candidates)):
        near, far, entry = hits[k].distance, hits[k].along, grid.entries[np.uint64(hits[k].segment)]
        side0, side1 = _sides(entry, ray)
        along = side0 / (side0 - side1)
        x, y = entry.x0 - ray.x + along * (entry.x1 - entry.x0), entry.y0 - ray.y + along * (entry.y1 - entry.y0)
        hit = hits[count]
        hit.distance, hit.along, hit.segment = ray.dx * x + ray.dy * y, along, entry.segment
        count += np.uint64((near <= hit.distance) & (hit.distance < far))
    return int(np.int64(count))


@inline
def _sort_hits(hits: Records, first: int, count: int) -> int:
    for k in range(first + 1, count):
        distance, along, segment, place = hits[k].distance, hits[k].along, hits[k].segment, k
        while place > first and hits[place - 1].distance > distance:
            hit, before = hits[place], hits[place - 1]
            hit.distance, hit.along, hit.segment = before.distance, before.along, before.segment
            place -= 1
        hit = hits[place]
        hit.distance, hit.along, hit.segment = distance, along, segment
    return count
