"""Keep single trains apart, where a method scatters sound.

Walls and forest edges mix the sound of all that lights them. Its share in a level differs widely between a track behind
a barrier and one in the open, and between low sources and high ones. So each train on each way lights them on its own.
"""

from dataclasses import replace
from typing import cast

import numpy as np
import shapely

from ..arrays import Array
from ..scene.passages import Passage, Timetable
from ..scene.site import bounds_of, grow
from ..scene.sources import SourceGeometry, SourceGroup, Timing
from .driver import Engine

MAX_WAYS = 8  # beyond this number, a train's runs on the most alike are computed together
AROUND = 100.0  # m around the receivers in which ways are compared
NEAR = 10.0  # m; with this added, distances to a way are compared by their ratio


def engines_by_train(engine: Engine, timetable: Timetable, receivers: Array) -> list[Engine]:
    """Engines that have each passage once among them. That is the engine itself, if nothing scatters."""
    if not (_scatters(engine) and engine.site.groups and len(receivers)):
        return [engine]

    def passage_of(radiator: SourceGeometry) -> int:
        return timetable.rows[cast(Timing, radiator.timing).row].passage

    numbers = sorted({passage_of(radiator) for group in engine.site.groups for radiator in group.radiators})
    kinds = dict(zip(numbers, _kinds([timetable.passages[k] for k in numbers], receivers), strict=True))
    engines = []
    for kind in sorted(set(kinds.values())):
        groups = [
            SourceGroup(own, group.secondary)
            for group in engine.site.groups
            if (own := [radiator for radiator in group.radiators if kinds[passage_of(radiator)] == kind])
        ]
        unlit = replace(engine.scattering)
        engines.append(replace(engine, site=replace(engine.site, groups=groups), scattering=unlit))
    return engines


def _scatters(engine: Engine) -> bool:
    scattering, obstacles = engine.scattering, engine.site.obstacles
    has_walls = len(obstacles.solids.polygons) or len(obstacles.screens)
    return bool(scattering and ((scattering.order and has_walls) or len(scattering.pieces)))


def _kinds(passages: list[Passage], receivers: Array) -> list[tuple[int, str, int]]:
    """Each passage's way, its train, and its speed [m/s] abreast of the receivers."""
    middle = receivers[:, :2].mean(axis=0, keepdims=True)
    ways = _number_ways([shapely.LineString(passage.xy) for passage in passages], receivers)
    return [
        (int(way), passage.train.name, round(passage.abreast_of(middle)[2].item()))
        for way, passage in zip(ways, passages, strict=True)
    ]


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
