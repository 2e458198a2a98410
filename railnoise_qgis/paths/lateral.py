"""Lateral paths from a point source, round the obstacles that the direct ray pierces (Annex II, 2.5.6).

They lie in the lateral plane, which contains the source and the receiver and is level across the line between them.
Places in it are `along` that line from the receiver in plan, and `across` it towards the side in question.
"""

import math
from typing import NamedTuple

from ..arrays import Array, Record, Records, record_type
from ..jit.compiler import inline, kernel
from ..scene.arrays import Scene
from ..scene.grid import Ray, find_hits
from ..scene.terrain import elevation, next_bend
from .profile import Profile
from .tracing import APART, Receiver, rewind, start_leg, start_ray, trace_leg, wall_top

VERTEX = record_type(along="f8", across="f8")

SKIRT = 2e-3  # m; the path's profile is taken this far outside the corners, so that it stays off their roofs


class Sight(NamedTuple):
    """The straight line from a receiver to a source: its direction and `length` in plan, and its `slope`."""

    receiver: Receiver
    dx: float
    dy: float
    length: float
    slope: float


@inline
def _ray_z(sight: Sight, distance: float, curvature: float) -> float:
    """The elevation [m] of the direct ray at a `distance` [m] in plan from the receiver; arcs count as parabolas."""
    sag = 0.5 * curvature * distance * (sight.length - distance) * (1.0 + sight.slope**2) ** 1.5
    return sight.receiver.z + sight.slope * distance + sag


@inline
def _terrain_at(scene: Scene, ray: Ray, distance: float) -> float:
    return elevation(scene.terrain, ray.x + distance * ray.dx, ray.y + distance * ray.dy)


@kernel
def pierced_obstacles(scene: Scene, profile: Profile, sight: Sight, curvature: float, pierced: Array) -> int:
    """List in `pierced` the obstacles that the direct ray runs through, and return their number.

    The number is 0 if the ray also cuts the terrain, since the Annex then allows no lateral path. `curvature` is the
    ray's 1 / Gamma [1/m], and 0 in homogeneous conditions.
    """
    ray = Ray(sight.receiver.x, sight.receiver.y, sight.dx, sight.dy)
    number = 0
    for k in range(find_hits(scene.grid, ray, 0.0, sight.length, profile.hits, 0)):
        hit = profile.hits[k]
        wall = scene.walls[hit.segment]
        top = wall_top(scene, wall, hit.along, _terrain_at(scene, ray, hit.distance))
        is_pierced = not wall.deck and top > _ray_z(sight, hit.distance, curvature)
        if is_pierced and not _is_listed(pierced, number, wall.obstacle):
            pierced[number] = wall.obstacle
            number += 1
    distance = next_bend(scene.terrain, ray.x, ray.y, ray.dx, ray.dy)
    while number and distance < sight.length:
        if _terrain_at(scene, ray, distance) > _ray_z(sight, distance, curvature):
            return 0
        distance += APART
        distance += next_bend(scene.terrain, ray.x + distance * ray.dx, ray.y + distance * ray.dy, ray.dx, ray.dy)
    return number


@inline
def _is_listed(pierced: Array, number: int, obstacle: int) -> bool:
    found = False
    for k in range(number):
        found |= pierced[k] == obstacle
    return found


@inline
def _wall_end(scene: Scene, wall: Record, end: float, sight: Sight, side: float) -> tuple[float, float, float]:
    """An end of a wall: along, across, and the height of its top over the lateral plane."""
    x = wall.x0 + end * (wall.x1 - wall.x0)
    y = wall.y0 + end * (wall.y1 - wall.y0)
    top = wall_top(scene, wall, end, elevation(scene.terrain, x, y))
    x = x - sight.receiver.x
    y = y - sight.receiver.y
    along = x * sight.dx + y * sight.dy
    return along, side * (y * sight.dx - x * sight.dy), top - sight.receiver.z - sight.slope * along


@kernel
def go_round(scene: Scene, sight: Sight, side: float, pierced: Array, number: int, vertices: Records) -> int:
    """Write the corners of the path on one `side` (1 left, -1 right) to `vertices`, from the receiver to the source.

    It is the convex hull of the cuts of the first `number` `pierced` obstacles with the lateral plane. Returns the
    number of legs.
    """
    vertices[0].along = 0.0
    vertices[0].across = 0.0
    vertices[1].along = sight.length
    vertices[1].across = 0.0
    count = 2
    for k in range(number):
        for index in range(scene.obstacles[pierced[k]], scene.obstacles[pierced[k] + 1]):
            ends = (
                _wall_end(scene, scene.walls[index], 0.0, sight, side),
                _wall_end(scene, scene.walls[index], 1.0, sight, side),
            )
            for this_end, other_end in (ends, (ends[1], ends[0])):
                if max(this_end[2], other_end[2]) > 0.0:  # where the top sinks under the plane, the cut ends there
                    share = 0.0 if this_end[2] > 0.0 else this_end[2] / (this_end[2] - other_end[2])
                    vertex = vertices[count]
                    vertex.along = this_end[0] + share * (other_end[0] - this_end[0])
                    vertex.across = this_end[1] + share * (other_end[1] - this_end[1])
                    count += 1 if vertex.across > 0.0 else 0

    for done in range(1, count):  # gift wrapping, clockwise
        last = vertices[done - 1]
        best = done
        for k in range(done + 1, count):
            ax = vertices[best].along - last.along
            ay = vertices[best].across - last.across
            bx = vertices[k].along - last.along
            by = vertices[k].across - last.across
            cross_product = ax * by - ay * bx
            if cross_product > 1e-7 or (cross_product > -1e-7 and bx * bx + by * by > ax * ax + ay * ay):
                best = k
        vertices[count] = vertices[done]
        vertices[done] = vertices[best]
        vertices[best] = vertices[count]
        if vertices[done].across == 0.0:
            return done
    return 1


@inline
def detour(sight: Sight, vertices: Records, legs: int) -> tuple[float, float, float]:
    """Three lengths [m] of a lateral path: in plan, in space (Lp), and in space from its first bend to its last (e).

    `vertices` and `legs` come from `go_round`. Lp less the direct distance is the path difference of equation 2.5.21,
    and e enters equation 2.5.23.
    """
    plan_length = path_length = span = 0.0
    for k in range(legs):
        along = vertices[k + 1].along - vertices[k].along
        across = vertices[k + 1].across - vertices[k].across
        length = math.sqrt(along * along * (1.0 + sight.slope**2) + across * across)
        plan_length = plan_length + math.hypot(along, across)
        path_length = path_length + length
        span += length if 0 < k < legs - 1 else 0.0
    return plan_length, path_length, span


@inline
def _corner_in_plan(sight: Sight, side: float, vertices: Records, k: int, legs: int) -> tuple[float, float]:
    """The x and y of a corner, moved outward if it is a bend."""
    along = vertices[k].along
    across = vertices[k].across
    for neighbour in range(k - 1, k + 2 if 0 < k < legs else 0, 2):
        dx = vertices[neighbour].along - vertices[k].along
        dy = vertices[neighbour].across - vertices[k].across
        outward = (neighbour - k) * SKIRT / math.hypot(dx, dy)
        along = along - outward * dy
        across = across + outward * dx
    across *= side
    return (
        sight.receiver.x + along * sight.dx - across * sight.dy,
        sight.receiver.y + along * sight.dy + across * sight.dx,
    )


@kernel
def trace_round(
    scene: Scene, profile: Profile, sight: Sight, side: float, vertices: Records, legs: int, pierced: Array, number: int
) -> bool:
    """Write the profile under the path. Returns False if it runs through an obstacle that it should go round.

    That is so where the source or the receiver lies in a closed courtyard.
    """
    x = sight.receiver.x
    y = sight.receiver.y
    is_open = True
    for k in range(legs):
        next_x, next_y = _corner_in_plan(sight, side, vertices, k + 1, legs)
        length = math.hypot(next_x - x, next_y - y)
        ray = Ray(x, y, (next_x - x) / length, (next_y - y) / length)
        if k == 0:
            start_ray(scene, profile, sight.receiver, ray.dx, ray.dy, False)
        else:
            start_leg(profile, k, ray, profile.legs[k - 1].points + 0)
        trace_leg(scene, profile, k, length, sight.receiver.z)
        leg = profile.legs[k]
        leg.top = sight.slope * vertices[k].along
        for index in range(leg.first_face, leg.faces):
            face = profile.faces[index]
            along = vertices[k].along + (vertices[k + 1].along - vertices[k].along) * (face.x - leg.start) / length
            if face.top > sight.slope * along + 0.1 and _is_listed(pierced, number, scene.walls[face.wall].obstacle):
                is_open = False
        x = next_x
        y = next_y
    for k in range(legs - 1, -1, -1):
        rewind(scene, profile, k, profile.legs[k].first_hit + 0)
    return is_open
