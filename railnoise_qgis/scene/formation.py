"""The formation: the level strip that a track lies on, with its slopes. It corrects the DEM beside the track.

The rule is ours. Within the strip the terrain is at the foot of the rails. What that adds or takes away at the strip's
edge fades outward at the slope of an earthwork, so the DEM's own banks and crests stay where they are.
"""

import itertools
import math

import numpy as np
import shapely

from ..arrays import Array, Records, record_type, records
from .gauge import RAIL_HEAD_HEIGHT
from .lines import segments
from .obstacles import overlaps, segment_bounds, wall_ends
from .site import bounds_of, by_square, grow
from .terrain import NO_EARTHWORKS, Bounds, Earthworks, Terrain, TerrainModel, added_at, elevations

HALF_WIDTH = 4.0  # m from the centre of the outer track
SIDE_SLOPE = 1.5  # m across for each metre of height
FINE = (
    2.5  # m; a DEM with cells up to this size shows a formation itself, and is corrected only where the track leaves it
)
LEAVES = 0.3  # m
NEGLIGIBLE = 0.1  # m
PIECE_LENGTH, OVERRUN = 4.0, 1.0  # m; the strip runs on beyond a piece's ends, which closes it in a bend
FARTHEST = 100.0  # m from the strip, where a slope ends at the latest
BLOCK, SHEET = 20.0, 64  # m; and the blocks along the side of what is worked out at a time

# A short piece of track with the strip's level and `half` its width. Under a bridge nothing `fills` up to it.
PIECE = record_type(**dict.fromkeys(("x0", "y0", "x1", "y1", "z0", "z1", "half"), "f8"), fills="?")


def cell_size(relief: TerrainModel, x: float, y: float) -> float:
    """The width of the DEM's cells [m], which is 0 on flat ground."""
    terrain = relief.window((x, y, x, y))
    return 0.0 if terrain.cell_x == math.inf else max(terrain.cell_x, terrain.cell_y)


class BuiltTerrain:
    """A `bare` relief with the formation of some lines, whose Z is the rail head.

    Each line has a `half_width`, which is 0 where it has no formation, and `is_bridge` or not.
    """

    def __init__(self, bare: TerrainModel, lines: Array, half_widths: Array, is_bridge: Array) -> None:
        self.bare = bare
        self._lines, self._half_widths, self._is_bridge = lines, half_widths, is_bridge
        self._index = shapely.STRtree(lines)
        x, y = shapely.get_coordinates(lines[0])[0]
        grid, self._is_coarse = bare.window((x, y, x, y)), cell_size(bare, x, y) > FINE
        is_flat = grid.cell_x == math.inf
        cell = np.array((1.0, 1.0) if is_flat else (grid.cell_x, grid.cell_y))
        cells = np.maximum(np.round(BLOCK / cell), 1)
        self._origin = np.array((grid.x, grid.y)) - cell * (grid.column, grid.row)
        self._block, self._steps = cell * cells, (cells * np.ceil(cell / FINE - 1e-6)).astype(int)
        self._sheets: dict[tuple[int, int], tuple[Array, Array]] = {}

    def sample(self, xy: Array) -> Array:
        return self.bare.sample(xy) + self.added(xy)

    def covers(self, xy: Array) -> Array:
        return self.bare.covers(xy)

    def window(self, bounds: Bounds) -> Terrain:
        return self.bare.window(bounds)._replace(earthworks=self._earthworks(bounds))

    def added(self, xy: Array) -> Array:
        """What the formation adds to the DEM at each point [m]."""
        added = np.zeros(len(xy))
        for members in by_square(xy, SHEET * BLOCK):
            added[members] = added_at(self._earthworks(bounds_of(xy[members])), xy[members])
        return added

    def _earthworks(self, bounds: Bounds) -> Earthworks:
        low, high = np.floor((np.reshape(bounds, (2, 2)) - self._origin) / self._block).astype(int)
        sheets = itertools.product(*(range(a // SHEET, b // SHEET + 1) for a, b in zip(low, high, strict=True)))
        blocks, patches = (np.concatenate(own) for own in zip(*map(self._sheet, sheets), strict=True))
        inside = ((blocks >= low) & (blocks <= high)).all(axis=1)
        if not inside.any():
            return NO_EARTHWORKS
        blocks, first = blocks[inside], blocks[inside].min(axis=0)
        patch_of = np.full((blocks.max(axis=0) - first + 1)[::-1], -1, np.int32)
        patch_of[tuple((blocks - first).T[::-1])] = np.arange(len(blocks))
        corner = self._origin + first * self._block
        return Earthworks(patch_of, patches[inside], *corner.tolist(), *(1 / self._block).tolist())

    def _sheet(self, key: tuple[int, ...]) -> tuple[Array, Array]:
        """The column and row of each block of a sheet in which anything is added, and its patch."""
        column, row = key
        if (column, row) not in self._sheets:
            self._sheets[column, row] = self._work_out(SHEET * np.array(key))
        return self._sheets[column, row]

    def _work_out(self, first: Array) -> tuple[Array, Array]:
        from scipy.spatial import KDTree

        west, south, east, north = (self._origin + np.array([first, first + SHEET]) * self._block).ravel()
        bounds = grow((west, south, east, north), FARTHEST + self._half_widths.max())
        pieces, shape = self._pieces(bounds), tuple(self._steps[::-1] + 1)
        blocks, added = np.empty((0, 2), int), np.empty(0)
        if len(pieces):
            ends = wall_ends(pieces)
            terrain = self.bare.window(grow(bounds_of(ends.reshape(-1, 2)), FARTHEST + self._half_widths.max()))
            middles, reaches = ends.mean(axis=1), self._reaches(pieces, terrain)
            blocks = first + np.indices((SHEET, SHEET)).reshape(2, -1).T
            centres = KDTree(self._origin + (blocks + 0.5) * self._block)
            near = centres.query_ball_point(middles[reaches > 0], reaches[reaches > 0] + np.hypot(*self._block) / 2)
            blocks = blocks[np.unique(np.concatenate([[], *near])).astype(int)]
            nodes = np.indices(shape).reshape(2, -1)[::-1].T / self._steps
            xy = self._origin + (blocks[:, None] + nodes).reshape(-1, 2) * self._block
            nearest = KDTree(middles).query(xy + 1e-4)[1]  # so that two blocks agree on a node between two pieces
            added = _correction(pieces[nearest], xy, terrain) * (reaches[nearest] > 0)
        patches = np.where(np.abs(added) < NEGLIGIBLE, 0.0, added).reshape(-1, *shape).astype(np.float32)
        kept = patches.any(axis=(1, 2))
        return blocks[kept], patches[kept]

    def _pieces(self, bounds: Bounds) -> Records:
        near = np.sort(self._index.query(shapely.box(*bounds)))
        columns, line = segments(self._lines[near])
        whole = records(
            PIECE, len(line), half=self._half_widths[near][line], fills=~self._is_bridge[near][line], **columns
        )
        whole = whole[overlaps(segment_bounds(whole), bounds)]
        number = np.ceil(np.hypot(whole["x1"] - whole["x0"], whole["y1"] - whole["y0"]) / PIECE_LENGTH).astype(int)
        owner = np.repeat(np.arange(len(whole)), number)
        pieces, step = whole[owner], np.arange(len(owner)) - np.searchsorted(owner, owner)
        for axis, end in itertools.product("xyz", (0, 1)):
            start, stop = whole[f"{axis}0"][owner], whole[f"{axis}1"][owner]
            pieces[f"{axis}{end}"] = (
                start + (step + end) / number[owner] * (stop - start) - RAIL_HEAD_HEIGHT * (axis == "z")
            )
        return pieces[overlaps(segment_bounds(pieces), bounds)]

    def _reaches(self, pieces: Records, terrain: Terrain) -> Array:
        """How far from its middle each piece changes the terrain [m]; 0 if the DEM shows it well enough."""
        start, run, left = _frame(pieces)

        def most_missing(*sides: float) -> Array:
            places = itertools.product((0.0, 0.5, 1.0), sides)
            missing = np.array([
                pieces["z0"] + along * (pieces["z1"] - pieces["z0"])
                - elevations(terrain, start + along * run + side * pieces["half"][:, None] * left)
                for along, side in places
            ])  # fmt: skip
            return np.maximum(missing * pieces["fills"], -missing).max(axis=0)

        most = most_missing(-1, 0, 1)
        counts = most > NEGLIGIBLE if self._is_coarse else most_missing(0) > LEAVES + 1e-6
        reaches = pieces["half"] + PIECE_LENGTH + np.minimum(SIDE_SLOPE * most + FINE, FARTHEST - PIECE_LENGTH)
        return reaches * (counts & (pieces["half"] > 0))


def _frame(pieces: Records) -> tuple[Array, Array, Array]:
    """Each piece's start, the way to its end, and the unit vector to its left."""
    start, end = (np.column_stack([pieces[f"x{k}"], pieces[f"y{k}"]]) for k in (0, 1))
    run = end - start
    return start, run, run[:, ::-1] * (-1, 1) / np.hypot(*run.T)[:, None]


def _correction(pieces: Records, xy: Array, terrain: Terrain) -> Array:
    """What to add to the terrain at points, given the nearest piece to each."""
    start, run, left = _frame(pieces)
    length = np.hypot(*run.T)
    along, across = ((xy - start) * run).sum(axis=1) / length, ((xy - start) * left).sum(axis=1)
    on, aside = np.clip(along, -OVERRUN, length + OVERRUN), np.clip(across, -pieces["half"], pieces["half"])
    level = pieces["z0"] + on / length * (pieces["z1"] - pieces["z0"])
    at_edge = level - elevations(terrain, start + (on / length)[:, None] * run + aside[:, None] * left)
    beyond = np.abs(across - aside) + 3 * np.abs(along - on)  # the end of a track is steep, like a portal's face
    added = np.sign(at_edge) * np.maximum(np.minimum(np.abs(at_edge) * SIDE_SLOPE, FARTHEST) - beyond, 0) / SIDE_SLOPE
    missing = level - elevations(terrain, xy)
    return np.clip(added, np.minimum(missing, 0.0), np.maximum(missing, 0.0) * pieces["fills"])
