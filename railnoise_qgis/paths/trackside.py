"""The walls beside a track, between which and the train sound goes back and forth, and what else screens that sound.

A cross-section is square to the track. Its places are (x, z) from the nearer rail head, towards the receiver.
"""

import math
from typing import NamedTuple

from ..arrays import Array, Record
from ..jit.compiler import inline
from ..scene.arrays import NONE, Scene
from ..scene.gauge import FARTHEST, HALF_GAUGE, MIN_FRONTAGE, PARALLEL, ROOF
from .edges import STRAIGHT, Place, detour_over
from .profile import Profile
from .tracing import is_solid

OVER_THE_WHEELS = 1.0  # m; a barrier on a deck that lies higher over the rails belongs to another line


class Screens(NamedTuple):
    """The edges that a path bends over, as the rows of `places`, from the source on.

    The first `near` are the wall's own and any before it; a wall that the path clears is listed too. The others, up to
    `total`, belong to what stands behind the wall.
    """

    places: Array
    near: int
    total: int


@inline
def is_near_and_long(wall: Record, across: float, height: float) -> bool:
    """Whether a wall so far `across` from the rail, and so high over it, is near and long enough to face a train."""
    return bool(0.0 < across <= FARTHEST * height and wall.frontage >= MIN_FRONTAGE * (across + HALF_GAUGE))


@inline
def _runs_beside(wall: Record, track: Record, across: float, height: float) -> bool:
    if not is_near_and_long(wall, across, height):
        return False
    dx = wall.x1 - wall.x0
    dy = wall.y1 - wall.y0
    track_x = track.x1 - track.x0
    track_y = track.y1 - track.y0
    return (dx * track_x + dy * track_y) ** 2 > PARALLEL**2 * (dx * dx + dy * dy) * (track_x**2 + track_y**2)


@inline
def list_walls_beside(
    scene: Scene, profile: Profile, leg: Record, track: Record, last: int, distance: float, rail_z: float, sine: float
) -> int:
    """List in `profile.sections` the walls on the last leg that face the train, from the track on; return their number.

    The track lies at `distance` on the profile, beyond its point `last`, and `sine` is that of its angle to the leg.
    """
    number, foot = 0, -math.inf
    for k in range(leg.faces - 1, leg.first_face - 1, -1):
        face = profile.faces[k]
        if face.x >= distance or (scene.walls[face.wall].deck and face.after - rail_z > OVER_THE_WHEELS):
            continue
        across = (distance - face.x) * sine - HALF_GAUGE
        height = face.top - rail_z
        if _runs_beside(scene.walls[face.wall], track, across, height):
            while last > face.point and profile.points[last].x > face.x:
                foot = max(foot, profile.points[last].z - rail_z)
                last -= 1
            foot = max(foot, face.after - rail_z)
            shown = min(height, ROOF) - max(foot, 0.0)
            if shown > 0.0:
                section = profile.sections[number]
                section.wall = face.wall
                cover = profile.points[face.point].cover
                section.region = cover if is_solid(scene, cover) else NONE
                section.barrier_x, section.barrier_z = across, height
                section.receiver_x, section.receiver_z = distance * sine - HALF_GAUGE, -rail_z
                section.foot_z = foot
                section.facing = shown / min(height, ROOF)
                section.tilt = scene.tilts[scene.walls[face.wall].material]
                section.along = distance * math.sqrt(max(1.0 - sine * sine, 0.0))
                section.sine = sine
                number += 1
        if height >= ROOF:  # it hides the train from all that stands behind it
            break
    return number


@inline
def returns_over_barrier(
    scene: Scene, profile: Profile, leg: Record, track: Record, distance: float, rail_z: float, sine: float
) -> bool:
    """Whether a path is first reflected by a wall that faces the train, and later passes over that same obstacle.

    The train-barrier term has already counted this sound, as sent back by the train.
    """
    across = (distance - leg.start) * sine - HALF_GAUGE
    if leg.bottom - rail_z >= ROOF or not _runs_beside(scene.walls[leg.wall], track, across, leg.top - rail_z):
        return False
    obstacle = scene.walls[leg.wall].obstacle
    passes = False
    for k in range(leg.first_face):
        passes |= scene.walls[profile.faces[k].wall].obstacle == obstacle
    return passes


@inline
def list_screens(profile: Profile, section: Record, straight: int) -> Screens:
    """Bring the `straight` edges of a path into the cross-section."""
    region = section.region
    places, near, count = profile.numbers, 0, 0
    for k in range(straight):
        edge = profile.points[profile.edges[STRAIGHT, k]]
        x = section.receiver_x - edge.x * section.sine
        if x <= 0.0:
            continue
        if count == near and (x < section.barrier_x + 1e-6 or (region != NONE and edge.cover == region)):
            near += 1
        elif near == 0:
            places[0, 0], places[0, 1] = section.barrier_x, section.barrier_z
            near = count = 1
        places[count, 0], places[count, 1] = x, edge.z + section.receiver_z
        count += 1
    if count == 0:
        places[0, 0], places[0, 1] = section.barrier_x, section.barrier_z
        near = count = 1
    return Screens(places, near, count)


@inline
def screen_at(screens: Screens, index: int) -> Place:
    """One of the edges."""
    return screens.places[index, 0], screens.places[index, 1]


@inline
def detour_round(screens: Screens, first: int, last: int, start: Place, end: Place, skew: float) -> tuple[float, float]:
    """delta [m] over the edges from `first` to before `last`, and the way between those that the path bends over.

    The path runs `skew` metres along the track for each metre across it. delta is negative if it clears all the edges.
    """
    while first < last - 1 and detour_over(start, screen_at(screens, first), screen_at(screens, first + 1), 0.0) <= 0.0:
        first += 1
    along = skew * (end[0] - start[0])
    if first == last - 1:
        return detour_over(start, screen_at(screens, first), end, along), 0.0
    span = 0.0
    for k in range(first + 1, last):
        span += _length(screen_at(screens, k - 1), screen_at(screens, k))
    over = _length(start, screen_at(screens, first)) + span + _length(screen_at(screens, last - 1), end)
    return math.sqrt(over * over + along * along) - math.sqrt(_length(start, end) ** 2 + along * along), span


@inline
def _length(a: Place, b: Place) -> float:
    return math.sqrt((b[0] - a[0]) ** 2 + (b[1] - a[1]) ** 2)
