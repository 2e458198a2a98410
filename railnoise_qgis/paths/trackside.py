"""The barrier beside a track, between which and the train sound goes back and forth."""

import math
from typing import NamedTuple

from ..jit.compiler import Record, inline
from ..scene.arrays import NONE, Scene
from ..scene.gauge import FARTHEST, HALF_GAUGE, PARALLEL
from .profile import Profile


class CrossSection(NamedTuple):
    """A barrier and the receiver, square to the track, from the nearer rail head. `wall` is NONE without a barrier.

    The barrier's top is where it is drawn, and it leans away from the track by `tilt` degrees. The receiver lies so
    many metres `along` the track from the source.
    """

    wall: int
    barrier_x: float
    barrier_z: float
    receiver_x: float
    receiver_z: float
    foot_z: float
    tilt: float
    along: float


@inline
def no_barrier() -> CrossSection:
    """The cross-section of a path that passes no barrier beside the track."""
    return CrossSection(NONE, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@inline
def _faces_train(scene: Scene, wall: int, track: Record, across: float, height: float) -> bool:
    barrier = scene.walls[wall]
    if not (barrier.is_screen and 0.0 < across <= FARTHEST * height):
        return False
    dx = barrier.x1 - barrier.x0
    dy = barrier.y1 - barrier.y0
    track_x = track.x1 - track.x0
    track_y = track.y1 - track.y0
    return (dx * track_x + dy * track_y) ** 2 > PARALLEL**2 * (dx * dx + dy * dy) * (track_x**2 + track_y**2)


@inline
def barrier_beside(
    scene: Scene, profile: Profile, leg: Record, track: Record, distance: float, rail_z: float, broadside: float
) -> CrossSection:
    """Of the barriers that the last leg passes between the track and any building, the steepest from the rail.

    The track lies at `distance` on the profile, and `broadside` is the squared sine of its angle to the leg.
    """
    found, steepest, sine = no_barrier(), 0.0, math.sqrt(broadside)
    for k in range(leg.faces - 1, leg.first_face - 1, -1):
        face = profile.faces[k]
        if face.x >= distance:
            continue
        if not scene.walls[face.wall].is_screen:
            break
        across, height = (distance - face.x) * sine - HALF_GAUGE, face.top - rail_z
        if height > steepest * across and _faces_train(scene, face.wall + 0, track, across, height):
            steepest = height / across
            tilt, along = scene.tilts[scene.walls[face.wall].material], distance * math.sqrt(max(1.0 - broadside, 0.0))
            foot = min(face.before, face.after) - rail_z
            found = CrossSection(
                face.wall + 0, across, height, distance * sine - HALF_GAUGE, -rail_z, foot, tilt, along
            )
    return found


@inline
def returns_over_barrier(
    scene: Scene, profile: Profile, leg: Record, track: Record, distance: float, rail_z: float, broadside: float
) -> bool:
    """Whether a path is first reflected by a barrier beside the track, and later passes over that same barrier.

    The train-barrier term has already counted this sound, as sent back by the train.
    """
    across = (distance - leg.start) * math.sqrt(broadside) - HALF_GAUGE
    if leg.wall == NONE or not _faces_train(scene, leg.wall + 0, track, across, leg.top - rail_z):
        return False
    obstacle = scene.walls[leg.wall].obstacle
    passes = False
    for k in range(leg.first_face):
        passes |= scene.walls[profile.faces[k].wall].obstacle == obstacle
    return passes
