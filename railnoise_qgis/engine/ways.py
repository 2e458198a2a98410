"""Keep the trains of different tracks apart, where a method scatters sound.

Walls and forest edges mix the sound of all that lights them. The share of scattered sound differs widely between a
track behind a barrier and one in the open, so each way that trains take lights them on its own.
"""

from dataclasses import replace

import numpy as np
import shapely

from ..arrays import Array
from ..scene.passages import Timetable
from ..scene.site import bounds_of, grow
from ..scene.sources import SourceGeometry, SourceGroup
from .driver import Engine

MAX_WAYS = 8  # each takes a run of its own, so beyond this number the most alike go together
AROUND = 100.0  # m around the receivers in which ways are compared
NEAR = 10.0  # m; with this added, distances to a way are compared by their ratio


def engines_by_way(engine: Engine, timetable: Timetable, receivers: Array) -> list[Engine]:
    """Engines that have each passage once among them. That is the engine itself, if nothing scatters."""
    if not (_scatters(engine) and engine.site.groups and len(receivers)):
        return [engine]

    def passage_of(radiator: SourceGeometry) -> int:
        assert radiator.timing
        return timetable.rows[radiator.timing.row].passage

    passages = sorted({passage_of(radiator) for group in engine.site.groups for radiator in group.radiators})
    lines = [shapely.LineString(timetable.passages[passage].xy) for passage in passages]
    ways = dict(zip(passages, _number_ways(lines, receivers), strict=True))
    engines = []
    for way in sorted(set(ways.values())):
        groups = [
            SourceGroup(own, group.secondary)
            for group in engine.site.groups
            if (own := [radiator for radiator in group.radiators if ways[passage_of(radiator)] == way])
        ]
        unlit = replace(engine.scattering)
        engines.append(replace(engine, site=replace(engine.site, groups=groups), scattering=unlit))
    return engines


def _scatters(engine: Engine) -> bool:
    scattering, obstacles = engine.scattering, engine.site.obstacles
    has_walls = len(obstacles.solids.polygons) or len(obstacles.screens)
    return bool(scattering and ((scattering.order and has_walls) or len(scattering.pieces)))


def _number_ways(lines: list[shapely.LineString], receivers: Array) -> Array:
    """A number for each line, which is the same for those that coincide around the receivers."""
    west, south, east, north = grow(bounds_of(receivers), AROUND)
    places = shapely.points(*np.meshgrid(np.linspace(west, east, 9), np.linspace(south, north, 9))).ravel()
    distances = shapely.distance(np.array(lines, object)[:, None], places).round(1)
    distinct, numbers = np.unique(distances, axis=0, return_inverse=True)
    if len(distinct) <= MAX_WAYS:
        return numbers.ravel()
    from scipy.cluster import hierarchy

    return hierarchy.cut_tree(hierarchy.ward(np.log(distinct + NEAR)), MAX_WAYS)[numbers.ravel(), 0]
