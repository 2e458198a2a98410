"""Distances, and a quick test of whether a wall stands between two places."""

import math

from ...arrays import Records
from ...jit.compiler import inline, kernel
from ...paths.tracing import TOUCHING, wall_top
from ...scene.arrays import Scene
from ...scene.grid import Floor, Ray, find_high_hits
from ...scene.terrain import elevation


@inline
def norm(x: float, y: float) -> float:
    """`math.hypot` without its guard against overflow, which makes that several times as slow."""
    return math.sqrt(x * x + y * y)


@kernel
def is_screened(scene: Scene, hits: Records, ray: Ray, length: float, start: float, end: float) -> bool:
    """Whether a wall rises over the line between two elevations [m]. This is far quicker than tracing a profile."""
    slope = (end - start) / length
    for k in range(find_high_hits(scene.grid, ray, TOUCHING, length - TOUCHING, Floor(start, slope), hits, 0)):
        hit = hits[k]
        wall = scene.walls[hit.segment]
        line = start + slope * hit.distance
        if wall.top > line and not wall.deck:
            terrain = elevation(scene.terrain, ray.x + hit.distance * ray.dx, ray.y + hit.distance * ray.dy)
            if wall_top(scene, wall, hit.along, terrain) > line:
                return True
    return False


@inline
def highest_emitter(emitters: Records, first: int, last: int) -> float:
    """The greatest height [m] of the emitters from `first` to before `last`, and at least 0."""
    highest = 0.0
    for k in range(first, last):
        highest = max(highest, emitters[k].height)
    return highest
