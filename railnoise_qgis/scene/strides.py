"""How far a ray may stride over the terrain without looking at it.

Sound does not notice relief that is small beside the first Fresnel zone of its path, whose radius is about
sqrt(lambda d) at a distance d from the nearer end. A ray may therefore take a chord for the terrain wherever no chord
of that length nearby departs from it, at its middle, by more than a given share of this radius. (At a step near its
end, that can be twice as much.) Elsewhere it visits every cell of the DEM.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..jit.compiler import unchecked
from .terrain import Earthworks, Terrain, patches_at

WAVELENGTH = 0.34  # m, at 1 kHz, where railway noise is loudest
STRIDES = np.array([0.0, 5.0, 10.0, 20.0, 40.0])  # m
BLOCK = 10.0  # m; strides are tabulated for blocks of cells about this wide
UNIT, NEVER = 4.0, 255  # distances are kept as bytes, in units of so many metres
FARTHEST = 400.0  # m; a greater distance from the sources allows no rougher terrain
RIM = 100.0  # m; the strides this near to the rim of a terrain depend on what lies beyond it


class Strides(NamedTuple):
    """`least` (row, column, stride) is the distance from the receiver from which each stride is allowed in a block.

    `x` and `y` locate the south-west corner of the first block, and `per_x` and `per_y` are blocks per metre.
    """

    least: Array
    x: float
    y: float
    per_x: float
    per_y: float


def no_strides() -> Strides:
    """Rays visit every cell."""
    return Strides(np.full((1, 1, len(STRIDES) - 1), NEVER, np.uint8), 0.0, 0.0, 0.0, 0.0)


def plan_strides(terrain: Terrain, sources: Array, share: float) -> Strides:
    """The strides that keep the terrain within a share of the Fresnel radius. `sources` are segments x0, y0, x1, y1."""
    if share == 0.0 or terrain.cell_x == math.inf:
        return no_strides()
    cell = np.array([terrain.cell_y, terrain.cell_x])
    cells = np.maximum(np.round(BLOCK / cell), 1).astype(int)
    # Blocks lie alike in every window of one DEM, so a level does not depend on which other receivers are computed.
    before = (terrain.row, terrain.column) % cells
    after = -(before + terrain.elevations.shape) % cells
    z = np.pad(terrain.elevations, np.column_stack([before, after]), mode="edge")
    block, (south, west) = cell * cells, (terrain.y, terrain.x) - (before + 0.5) * cell

    added = _most_added(terrain.earthworks, (west, south), block, z.shape // cells)
    sags = [_spread(_block_maxima(_sag(z, cell, s), cells) + added, np.ceil(0.75 * s / block)) for s in STRIDES[1:]]
    least = (np.maximum.accumulate(sags) / share) ** 2 / WAVELENGTH
    least[least > _clearance(sources - (west, south, west, south), block, least.shape[1:])] = np.inf
    least = np.moveaxis(np.minimum(np.ceil(least / UNIT), NEVER), 0, -1).astype(np.uint8, order="C")
    return Strides(least, float(west), float(south), float(1 / block[1]), float(1 / block[0]))


def _most_added(works: Earthworks, corner: tuple[float, float], block: Array, shape: Array) -> Array:
    """For each block, the most that earthworks add or take away in the patches under its corners."""
    if not len(works.patches):
        return np.zeros((1, 1), np.float32)
    x, y = np.meshgrid(corner[0] + block[1] * np.arange(shape[1] + 1), corner[1] + block[0] * np.arange(shape[0] + 1))
    most = np.append(np.abs(works.patches).max(axis=(1, 2)), np.float32(0))
    most = most[patches_at(works, np.column_stack([x.ravel(), y.ravel()]))].reshape(x.shape)
    return np.maximum.reduce([most[1:, 1:], most[1:, :-1], most[:-1, 1:], most[:-1, :-1]])


def _sag(z: Array, cell: Array, length: float) -> Array:
    """At each cell, the greatest height between the terrain and a chord with its middle there, in four directions."""
    sag = np.zeros_like(z)
    rows, columns = z.shape
    for direction in ((0, 1), (1, 0), (0.7, 0.7), (0.7, -0.7)):
        up, right = np.sign(direction).astype(int) * np.maximum(np.round(0.5 * length * np.abs(direction) / cell), 1)
        up, right = int(up), int(right)
        wide = np.pad(z, [(up, up), (abs(right), abs(right))], mode="edge")
        twice = wide[2 * up :, abs(right) + right :][:, :columns] + wide[:rows, abs(right) - right :][:, :columns]
        scale = min(0.5 * length / math.hypot(up * cell[0], right * cell[1]), 1.0)  # a chord shorter than two cells
        np.maximum(sag, np.abs(twice - z - z) * np.float32(0.5 * scale), out=sag)
    return sag


def _block_maxima(values: Array, cells: Array) -> Array:
    values = np.maximum.reduce([values[k :: cells[0]] for k in range(cells[0])])
    return np.maximum.reduce([values[:, k :: cells[1]] for k in range(cells[1])])


def _spread(values: Array, radius: Array) -> Array:
    """The greatest value within so many rows and columns."""
    for axis_radius in radius.astype(int):
        wide = np.pad(values, [(axis_radius, axis_radius), (0, 0)], mode="edge")
        values = np.maximum.reduce([wide[k : k + len(values)] for k in range(2 * axis_radius + 1)]).T
    return values


def _clearance(segments: Array, block: Array, shape: tuple[int, ...]) -> Array:
    """A lower bound on the distance from each block to the nearest source."""
    first, run = segments[:, :2], segments[:, 2:] - segments[:, :2]
    pieces = (np.abs(run).max(axis=1, initial=0) / block.min()).astype(int) + 1
    owner = np.repeat(np.arange(len(segments)), pieces)
    along = (np.arange(len(owner)) - (np.cumsum(pieces) - pieces)[owner] + 0.5) / pieces[owner]
    margin = math.ceil(math.sqrt(2) * FARTHEST / block.min()) + 2
    row, column = ((first[owner] + along[:, None] * run[owner])[:, ::-1] // block).astype(int).T + margin
    distance = np.full(np.add(shape, 2 * margin), np.inf)
    inside = (row >= 0) & (row < distance.shape[0]) & (column >= 0) & (column < distance.shape[1])
    distance[row[inside], column[inside]] = 0.0
    for width in block:  # the distance along both axes, which is at most sqrt(2) times the straight one
        place = width * np.arange(len(distance))[:, None]
        rising = np.minimum.accumulate(distance - place) + place
        distance = (np.minimum.accumulate((rising + place)[::-1])[::-1] - place).T
    return np.minimum((distance[margin:-margin, margin:-margin] - block.max()) / math.sqrt(2), FARTHEST)


@unchecked
def stride_at(strides: Strides, x: float, y: float, distance: float) -> float:
    """The longest stride from a place at this distance from the receiver; 0 where every cell counts.

    Row and column are held to the table, whatever the place.
    """
    least = strides.least
    column = np.uint64(min(max(int((x - strides.x) * strides.per_x), 0), least.shape[1] - 1))
    row = np.uint64(min(max(int((y - strides.y) * strides.per_y), 0), least.shape[0] - 1))
    units, allowed = min(int(distance * (1 / UNIT)), NEVER - 1), 0
    for k in range(len(STRIDES) - 1):
        allowed += 1 if least[row, column, k] <= units else 0
    return float(STRIDES[np.uint64(allowed)])
