"""A whole site, of any size, from which the scene around a block of receivers is cut."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from .arrays import Scene, Sources
from .obstacles import Obstacles
from .sources import SourceGroup
from .strides import FARTHEST, RIM, plan_strides
from .terrain import Bounds, TerrainModel, lowest_of


def grow(bounds: Bounds, margin: float) -> Bounds:
    """The bounds, wider by a margin on every side."""
    return bounds[0] - margin, bounds[1] - margin, bounds[2] + margin, bounds[3] + margin


def contains(outer: Bounds, inner: Bounds) -> bool:
    """Whether one box lies within another."""
    return outer[0] <= inner[0] and outer[1] <= inner[1] and outer[2] >= inner[2] and outer[3] >= inner[3]


def common_bounds(a: Bounds, b: Bounds) -> Bounds | None:
    """The box that two have in common, if any."""
    west, south, east, north = max(a[0], b[0]), max(a[1], b[1]), min(a[2], b[2]), min(a[3], b[3])
    return (west, south, east, north) if west < east and south < north else None


def bounds_of(xy: Array) -> Bounds:
    """The box around points, shape (n, 2 or more)."""
    return float(xy[:, 0].min()), float(xy[:, 1].min()), float(xy[:, 0].max()), float(xy[:, 1].max())


def by_square(xy: Array, size: float) -> list[Array]:
    """The indices of the points, in one array for each square of a grid that holds any."""
    column, row = np.floor((xy[:, :2] - xy[:, :2].min(axis=0, initial=np.inf)) / size).T
    order = np.lexsort((column, row))
    return np.split(order, np.flatnonzero((np.diff(column[order]) != 0) | (np.diff(row[order]) != 0)) + 1)[: len(xy)]


@dataclass(frozen=True)
class Site:
    """Terrain, obstacles and sources in one metric CRS."""

    relief: TerrainModel
    obstacles: Obstacles
    groups: list[SourceGroup]
    _last: dict[str, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    @cached_property
    def source_index(self) -> shapely.STRtree:
        """The geometries of all sources but the secondary ones."""
        return shapely.STRtree(
            [geometry for group in self.groups if not group.secondary for geometry in group.geometries]
        )

    def in_reach(self, xy: Array, reach: float) -> Array:
        """Which points lie within `reach` of a source."""
        near = np.zeros(len(xy), bool)
        near[self.source_index.query_nearest(shapely.points(xy), max_distance=reach, all_matches=False)[0]] = True
        return near

    @cached_property
    def solid_index(self) -> shapely.STRtree:
        """The outlines of buildings and thick barriers."""
        return shapely.STRtree(self.obstacles.solids.polygons)

    def is_built_on(self, xy: Array) -> Array:
        """Which points lie in a building or a thick barrier."""
        return np.isin(np.arange(len(xy)), self.solid_index.query(shapely.points(xy), "intersects")[0])

    def around(self, xy: Array, reach: float, lateral: bool, relief: float) -> tuple[Scene, list[Sources]]:
        """All that a path of at most `reach` metres from one of the points can meet.

        Rays may pass over relief that is under this share of their Fresnel radius. The last scene may serve again.
        """
        bounds = grow(bounds_of(xy), reach + 1)
        last = self._last
        if not (last and last["lateral"] == lateral and contains(last["bounds"], bounds)):
            last.clear()
            last.update(bounds=bounds, lateral=lateral, relief=None, cut=self._cut(bounds, lateral))
        scene, sources = last["cut"]
        if last["relief"] != relief:
            near = np.concatenate([group.segments(grow(last["bounds"], 2 * FARTHEST)) for group in self.groups])
            last.update(relief=relief, strides=plan_strides(scene.terrain, near, relief))
        return scene._replace(strides=last["strides"]), sources

    def _cut(self, bounds: Bounds, lateral: bool) -> tuple[Scene, list[Sources]]:
        terrain = self.relief.window(grow(bounds, RIM))
        sources = [group.within(bounds, lowest_of(terrain)) for group in self.groups]
        return self.obstacles.scene(bounds, terrain, lateral and any(len(group.points) for group in sources)), sources
