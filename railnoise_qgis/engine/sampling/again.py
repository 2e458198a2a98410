"""What new barriers change, as a difference on the same rays. The scheme is ours, and no part of any method.

A run can keep a sample of each receiver's rays, drawn by the energy that they bring. Those of them that can meet a new
barrier are cast again, without it and with it. New barriers steer no ray, so all other paths cancel exactly. What the
barriers themselves mirror is new sound, and gets a ring of its own.
"""

from typing import NamedTuple

import numpy as np

from ...acoustics.indicators import PERIOD_COUNT
from ...arrays import Array, Record, Records, record_type, records
from ...jit.compiler import inline, kernel
from ...paths.reflection import mirror_ray
from ...paths.tracing import TOUCHING
from ...scene.compass import FULL_TURN, from_turn
from ...scene.grid import ENTRY, Grid, Ray, build_grid, find_hits
from ..view import View
from .bouncing import farthest_bounce, is_entered, sight_walls
from .fan import OFF_CENTRE, SILENCE, Fan, aim, cast
from .rays import DIRECT, NEW, SIGHTED

# The ray of a fan's `wedge` of some `kind`, at a pseudo-angle `turn`. In the sample it stands for such a `width` of
# pseudo-angle, and for nothing if that is 0.
RAY = record_type(turn="f4", width="f4", wedge="u2", kind="u1")
SAMPLE_SIZE = 64  # rays; each stands for at most about 0.07 dB of its receiver's level


class RaySample(NamedTuple):
    """`rays` (receiver, ray) are kept if there is room for any, unless they are `given` in place of a fan.

    `new_walls` indexes the barriers whose effect is wanted. The pass `is_first` whose scene lacks them.
    """

    rays: Records
    given: bool
    is_first: bool
    new_walls: Grid


def no_sample() -> RaySample:
    """Nothing is kept."""
    return RaySample(np.zeros((0, SAMPLE_SIZE), RAY), False, False, build_grid(records(ENTRY, 0), 1.0))


@kernel
def draw_sample(view: View, fan: Fan, count: int, rays: Records) -> None:
    """Draw from a fan's first `count` wedges, at even steps of their shares of each period's energy.

    A wedge that brings more than one step is drawn for certain, and stands for itself alone.
    """
    day = evening = night = SILENCE
    for k in range(count):
        day += fan.wedges[k].width * fan.sums[k, 0]
        evening += fan.wedges[k].width * fan.sums[k, 1]
        night += fan.wedges[k].width * fan.sums[k, 2]
    number, lot = 0, view.receiver.x * 1e3 % 1.0
    for k in range(count):
        wedge = fan.wedges[k]
        share = wedge.width * (fan.sums[k, 0] / day + fan.sums[k, 1] / evening + fan.sums[k, 2] / night) / PERIOD_COUNT
        chance = min(share * len(rays), 1.0)
        lot += chance
        if lot >= 1.0 and number < len(rays):
            lot -= 1.0
            turn, scale = aim(fan, wedge)
            ray = rays[number]
            ray.turn, ray.width, ray.wedge, ray.kind = turn, scale * wedge.width / chance, k, wedge.kind
            number += 1


@inline
def _meets(view: View, walls: Grid, ray: Ray, length: float) -> bool:
    return find_hits(walls, ray, 0.0, length, view.crossings, 0) > 0


@inline
def _can_meet(view: View, walls: Grid, kept: Record) -> bool:
    """Whether one of a ray's paths can cross some walls, before its reflection or after it."""
    scene, hits, reach = view.scene, view.profile.hits, view.search.reach
    dx, dy, _ = from_turn(kept.turn + 0.0)
    ray = Ray(view.receiver.x, view.receiver.y, dx, dy)
    if kept.kind == DIRECT:
        return _meets(view, walls, ray, reach)
    length = farthest_bounce(view, dx, dy, reach)
    if kept.kind == SIGHTED:
        sighted = sight_walls(view, ray, length, reach)
        length = view.sighted[sighted - 1] + TOUCHING if sighted else 0.0
    for k in range(find_hits(scene.grid, ray, 0.0, length, hits, 0)):
        wall, distance = scene.walls[hits[k].segment], hits[k].distance
        if is_entered(wall, ray) and _meets(view, walls, mirror_ray(ray, wall, distance), reach - distance):
            return True
    return _meets(view, walls, ray, length)


@kernel
def cast_again(view: View, sample: RaySample, rays: Records, energy: Array) -> None:
    """Add to `energy` (slot, band) those of a receiver's rays that can meet the new walls.

    The first pass is in the scene without these, and strikes the other rays out. The second adds what they mirror.
    """
    reach, walls, is_first = view.search.reach, sample.new_walls, sample.is_first
    for k in range(len(rays)):
        ray = rays[k]
        if ray.width and is_first and not _can_meet(view, walls, ray):
            ray.width = 0.0
        if ray.width:
            cast(view, ray.kind + 0, ray.wedge + 0, ray.turn + 0.0, ray.width + 0.0, reach, energy)
    number = 0 if is_first or not view.search.reflections else view.sampling.sighted
    for k in range(number):
        turn = (k + OFF_CENTRE) * FULL_TURN / number
        dx, dy, _ = from_turn(turn)
        if _meets(view, walls, Ray(view.receiver.x, view.receiver.y, dx, dy), reach):
            cast(view, NEW + 0, k, turn, FULL_TURN / number, reach, energy)
