"""Cuttings with hard walls: the sound that goes back and forth between car and wall, as secondary sources.

The formula for their power is ours. It stands in for Heutschi's, which we have not seen.
"""

import itertools
from dataclasses import replace

import numpy as np
import shapely

from ....arrays import Array, Records
from ....emission.directivity import LAUNCH_ANGLES
from ....scene.arrays import STEEPEST_TILT
from ....scene.gauge import CAR_SIDE, FARTHEST, HALF_GAUGE, PARALLEL, ROOF
from ....scene.lines import segments
from ....scene.obstacles import Areas, Obstacles, wall_ends
from ....scene.railway import TrackLine
from ....scene.sources import SourceGeometry
from ....scene.terrain import DRAPED, TerrainModel
from ..emission import LOW_SOURCES

WHEEL = 0.5  # m, the height of a wheel's centre
PIECE = 10.0  # m of track share one cross-section
WIDEST = 40.0  # m from the track to a wall
UPWARDS = (0.4 + 3.2 * np.sin(np.maximum(LAUNCH_ANGLES, 0)))[:, None, None]


def trapped_share(gap: float, top: float, reflectance: Array, foot: float = 0.0) -> Array:
    """The power of one side's secondary source over that of the low sources, for a wall `gap` metres from the car.

    `top` and `foot` count from the rail head. Sound that leaves under the foot meets the ground, and is not trapped.
    """
    if top <= WHEEL:
        return np.zeros_like(reflectance)
    angle = min(np.arctan((top - WHEEL) / gap), np.arctan((ROOF - WHEEL) / (2 * gap)))
    reflections = max(1.0, (min(top, ROOF) - WHEEL) / (2 * gap * np.tan(angle / 2)))
    facing = max(1.0 - foot / min(top, ROOF), 0.0)
    return facing * max(angle - np.arctan(max(foot - WHEEL, 0.0) / gap), 0.0) / (2 * np.pi) * reflectance**reflections


def marked_walls(tracks: list[TrackLine], relief: TerrainModel) -> tuple[Array, Array]:
    """The walls of the tracks that are marked as cuttings, as lines with the Z of their top; and their absorption.

    Tracks side by side share one cutting, with no wall between them.
    """
    marked = [(track, *track.cutting) for track in tracks if track.cutting and not track.tunnel]
    floors = shapely.STRtree([track.line.buffer(0.95 * distance, cap_style="flat") for track, distance, _, _ in marked])
    lines, absorption = [], []
    for (track, distance, height, absorbed), side in itertools.product(marked, (1, -1)):
        whole = shapely.force_2d(track.line).offset_curve(side * distance)
        outer = whole.difference(shapely.union_all(floors.geometries[floors.query(whole)]))
        for wall in shapely.get_parts(shapely.segmentize(outer, PIECE)):
            if wall.length > 0:
                xy = shapely.get_coordinates(wall)
                feet = shapely.line_interpolate_point(
                    track.line, shapely.line_locate_point(track.line, shapely.points(xy))
                )
                lines.append(shapely.LineString(np.column_stack([xy, _rail(feet, track.height, relief) + height])))
                absorption.append(absorbed)
    return np.array(lines, object), np.array(absorption)


def _rail(points: Array, height: float, relief: TerrainModel) -> Array:
    xyz = shapely.get_coordinates(points, include_z=True)
    return np.maximum(xyz[:, 2], relief.sample(xyz[:, :2]) + height)


class Cuttings:
    """Finds the barriers that face the `sources`, by the rule for reflections between train and barrier."""

    def __init__(self, obstacles: Obstacles, relief: TerrainModel, sources: list[SourceGeometry]) -> None:
        lines = {source.geometry for source in sources if source.kind in LOW_SOURCES}
        # Buildings belong to the module `walls`, which has their multiple reflections.
        thick = obstacles.solids.regions["is_screen"]
        barriers = replace(obstacles, solids=Areas(obstacles.solids.polygons[thick], obstacles.solids.regions[thick]))
        walls = barriers.walls_beside(np.array(list(lines), object), WIDEST)
        self._walls: Records = walls[np.abs(obstacles.tilts[walls["material"]]) < STEEPEST_TILT]
        self._ends = wall_ends(self._walls)
        self._index = shapely.STRtree(shapely.linestrings(self._ends))
        self._reflectances, self._relief = np.repeat(obstacles.reflectances, 3, axis=1), relief
        self._used: set[int] = set()

    @property
    def walls(self) -> Array:
        """The middles of the walls that have been found, shape (n, 2)."""
        return self._ends[sorted(self._used)].mean(axis=1)

    def _facing(self, middle: Array, normal: Array, rail: Array) -> tuple[Array, Array, Array, Array]:
        """For each cross-section, the nearest wall that counts or -1, its distance from the track, and its top and its
        foot over the rail. The foot is the highest terrain between wall and track.
        """
        piece, wall = self._index.query(
            shapely.linestrings(np.stack([middle, middle + WIDEST * normal], axis=1)), "intersects"
        )
        start, run, outward = self._ends[wall, 0], self._ends[wall, 1] - self._ends[wall, 0], normal[piece]

        def cross(a: Array, b: Array) -> Array:
            return a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]

        sine = cross(outward, run) + 1e-12
        distance, along = cross(start - middle[piece], run) / sine, cross(start - middle[piece], outward) / sine
        own, foot = self._walls[wall], self._relief.sample(start + along[:, None] * run) if len(wall) else np.empty(0)
        top = np.maximum(own["z0"] + along * (own["z1"] - own["z0"]), foot + own["height"]) - rail[piece]
        between = middle[piece] + np.linspace(0.2, 1, 5)[:, None, None] * distance[:, None] * outward
        foot = self._relief.sample(between.reshape(-1, 2)).reshape(5, -1).max(axis=0) if len(wall) else foot
        foot = np.where(own["retains"], 0.0, np.where(own["deck"], top - own["depth"], foot - rail[piece]))
        is_beside = np.abs(sine) > PARALLEL * np.hypot(*run.T)
        is_facing = (distance - HALF_GAUGE <= FARTHEST * top) & (top > WHEEL) & (foot < np.minimum(top, ROOF))
        fits = np.flatnonzero(is_beside & is_facing)
        fits = fits[np.argsort(-distance[fits], kind="stable")]  # the nearest is written last
        found = np.full(len(middle), -1), np.zeros(len(middle)), np.zeros(len(middle)), np.zeros(len(middle))
        for array, values in zip(found, (wall, distance, top, foot), strict=True):
            array[piece[fits]] = values[fits]
        return found

    def radiators(self, sources: list[SourceGeometry], part: int) -> list[SourceGeometry]:
        """The secondary sources of the tracks' low sources, along each stretch that has one cross-section."""
        by_track: dict[tuple[object, ...], list[SourceGeometry]] = {}
        for source in sources:
            if source.kind in LOW_SOURCES and source.has_body:
                by_track.setdefault((id(source.geometry), source.dipole, source.timing), []).append(source)
        return [
            radiator
            for low in by_track.values()
            if len(self._index.query(low[0].geometry, "dwithin", WIDEST))
            for side in (1, -1)
            for radiator in self._along(low, side, part)
        ]

    def _along(self, low: list[SourceGeometry], side: int, part: int) -> list[SourceGeometry]:
        source, power = low[0], np.sum([own.powers[len(own.powers) // 2] for own in low], axis=0)
        ends = segments(np.array([shapely.segmentize(source.geometry, PIECE)]))[0]
        first, last = (np.column_stack([ends[f"{axis}{k}"] for axis in "xyz"]) for k in (0, 1))
        run = (last - first)[:, :2]
        normal = side * np.column_stack([-run[:, 1], run[:, 0]]) / np.hypot(*run.T)[:, None]
        wall, distance, top, foot = self._facing(
            (first + last)[:, :2] / 2,
            normal,
            _rail(shapely.points((first + last) / 2), source.base_height, self._relief),
        )
        self._used.update(wall[wall >= 0].tolist())
        material = np.append(self._walls["material"], -1)[wall]
        sizes = np.round([np.maximum(distance - CAR_SIDE, 0.1), top, np.maximum(foot, 0.0)], 1)
        keys = list(zip(material, *sizes, strict=True))
        radiators = []
        for (own, gap, height, base), run_of in itertools.groupby(range(len(keys)), keys.__getitem__):
            pieces = list(run_of)
            if own >= 0 and (share := trapped_share(gap, height, self._reflectances[own], base)).any():
                xyz = np.vstack([first[pieces], last[pieces[-1]]])
                xyz[:, :2] += min(CAR_SIDE, distance[pieces].min() - 0.1) * normal[[*pieces, pieces[-1]]]
                line = shapely.LineString(np.where(xyz < DRAPED / 2, DRAPED, xyz))
                changes = {"height": min(height, ROOF), "kind": "cutting", "part": part, "trains": {}}
                if timing := source.timing:
                    changes["timing"] = timing._replace(
                        start=timing.start + timing.pace * np.hypot(*run[: pieces[0]].T).sum()
                    )
                radiators.append(replace(source, geometry=line, powers=UPWARDS * power * share, **changes))
        return radiators
