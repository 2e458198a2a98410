"""Reflections on walls: which faces reflect, where the ray goes on, and where it meets the wall (Annex II, 2.5.6)."""

import math

from ..arrays import Record
from ..jit.bands import load, total
from ..jit.compiler import inline, kernel
from ..scene.arrays import NONE, STEEPEST_TILT, Scene
from ..scene.compass import FULL_TURN, from_turn
from ..scene.grid import Ray, find_hits
from .edges import RECEIVER, Edges, Place, above_arc, place, ray_length
from .profile import Profile, ProfilePoint, hull_point
from .tracing import is_solid, leg_ray, rewind, start_leg

MIN_SIZE = 0.5  # m, in height and in width as seen along the ray
BACK_OFF = 1e-4  # m; a reflected leg starts this far before its wall, so that it does not hit it again
FACADE_REACH = 2.25  # m; France assesses at 2 m before a facade, and drawings are not exact
IN_LINE = 0.2  # m; walls whose planes pass so near to the place before a receiver's own facade are part of that facade
FACADE_RAYS = 16
MISSED = 1.0  # as a path difference at a wall, which is otherwise never positive


@kernel
def find_own_facade(scene: Scene, profile: Profile, x: float, y: float, z: float) -> None:
    """Note the place just before a facade receiver's wall, which is the nearest of any building within FACADE_REACH.

    Those that reach up to its elevation z go first.
    """
    leg = profile.legs[0]
    leg.facade_x = x
    leg.facade_y = y
    nearest = math.inf
    for k in range(FACADE_RAYS if scene.on_facade else 0):
        dx, dy, _ = from_turn(FULL_TURN * (k + 0.5) / FACADE_RAYS)
        for index in range(find_hits(scene.grid, Ray(x, y, dx, dy), 0.0, 1.2 * FACADE_REACH, profile.hits, 0)):
            wall = scene.walls[profile.hits[index].segment]
            distance = distance_to_wall(wall, x, y)
            rank = distance + (FACADE_REACH if wall.top < z else 0.0)
            if is_solid(scene, wall.region) and not wall.is_screen and distance < FACADE_REACH and rank < nearest:
                nearest = rank
                length = math.hypot(wall.x1 - wall.x0, wall.y1 - wall.y0)
                step = max(-side_of(wall, x, y) / length - 0.5 * IN_LINE, 0.0) / length
                leg.facade_x = x - step * (wall.y1 - wall.y0)
                leg.facade_y = y + step * (wall.x1 - wall.x0)


@inline
def is_own_facade(scene: Scene, leg: Record, wall: Record) -> bool:
    """Whether a leg runs from a facade receiver to its own wall, or to one in line with that (Annex II, 2.8)."""
    if not scene.on_facade or leg.wall != NONE or wall.is_screen:
        return False
    return side_of(wall, leg.facade_x, leg.facade_y) ** 2 < IN_LINE**2 * (
        (wall.x1 - wall.x0) ** 2 + (wall.y1 - wall.y0) ** 2
    )


@inline
def reflects(scene: Scene, leg: Record, face: Record) -> bool:
    """Whether a face that a leg meets is large and upright enough, and not wholly absorbing.

    Section 2.5.6 asks for 0.5 m in height and in width as seen along the ray, and under 15 degrees of tilt. In our
    reading only what rises above the surface before it counts, so a wall that two buildings share does not.
    """
    if face.top - face.before < MIN_SIZE:
        return False
    wall = scene.walls[face.wall]
    dx = wall.x1 - wall.x0
    dy = wall.y1 - wall.y0
    wide = (wall.width * (leg.dx * dy - leg.dy * dx)) ** 2 >= MIN_SIZE**2 * (dx * dx + dy * dy)
    return (
        wide
        and not is_own_facade(scene, leg, wall)
        and abs(scene.tilts[wall.material]) < STEEPEST_TILT
        and total(load(scene.reflectances, wall.material)) > 0.0
    )


@inline
def mirrored_ray(scene: Scene, leg: Record, face: Record) -> Ray:
    """The ray that leaves a face."""
    return mirror_ray(leg_ray(leg), scene.walls[face.wall], face.x - leg.start)


@inline
def mirror_ray(ray: Ray, wall: Record, distance: float) -> Ray:
    """The specular reflection, in plan, of a ray that meets a wall after `distance` metres."""
    dx = wall.x1 - wall.x0
    dy = wall.y1 - wall.y0
    twice_along = 2.0 * (ray.dx * dx + ray.dy * dy) / (dx * dx + dy * dy)
    distance = max(distance - BACK_OFF, 0.0)
    return Ray(
        ray.x + distance * ray.dx, ray.y + distance * ray.dy, twice_along * dx - ray.dx, twice_along * dy - ray.dy
    )


@inline
def ceiling_slope(profile: Profile, face: Record) -> float:
    """The slope of the line from the receiver's side over a face's top.

    A path that meets the wall is taut, so whatever it passes beyond the wall, and its source, lie under this line.
    """
    x, z = place(profile, hull_point(profile.points, face.point, face.x, face.top))
    return (face.top - z) / max(face.x - x, 1e-9)


@inline
def bounce(scene: Scene, profile: Profile, depth: int, index: int, ray: Ray, slope: float) -> None:
    """End a leg at the face `index`, and start the next along the mirrored `ray`, under a ceiling of this `slope`."""
    face = profile.faces[index]
    rewind(scene, profile, depth, face.hit + 0)
    profile.legs[depth].faces = index
    leg = start_leg(profile, depth + 1, ray, face.point + 1)
    leg.wall = face.wall
    leg.top = face.top
    leg.bottom = face.before
    leg.slope = slope


@inline
def wall_path_difference(profile: Profile, leg: Record, edges: Edges, source: ProfilePoint, curvature: float) -> float:
    """The path difference delta' [m] of retro-diffraction, or MISSED if the path does not meet the wall.

        delta' = -(SO + OR - SR), which is never positive (2.5.36)

    leg: the one that starts from the wall, whose top is O
    curvature: the rays' 1 / Gamma [1/m], and 0 in homogeneous conditions

    S and R are the path's nearest points on either side: edges, or else the source and the receiver.
    """
    far = (source.x, source.z)
    near = RECEIVER
    for k in range(edges.number if edges.blocked else 0):
        edge: Place = place(profile, profile.edges[edges.row, k])
        if edge[0] <= leg.start:
            near = edge
            break
        far = edge
    top = (leg.start, leg.top)
    height = near[1] + (far[1] - near[1]) * (leg.start - near[0]) / (far[0] - near[0])
    height += 0.5 * curvature * (leg.start - near[0]) * (far[0] - leg.start)
    if height < leg.bottom - 0.01 or not above_arc(far, top, near, curvature):
        return MISSED
    return min(
        ray_length(far, near, curvature) - ray_length(far, top, curvature) - ray_length(top, near, curvature), 0.0
    )


@inline
def _distance_squared(x: float, y: float, x0: float, y0: float, x1: float, y1: float) -> float:
    """The squared distance [m2] from a point to a segment."""
    dx = x1 - x0
    dy = y1 - y0
    along = min(max(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy + 1e-18), 0.0), 1.0)
    return (x0 + along * dx - x) ** 2 + (y0 + along * dy - y) ** 2


@inline
def is_near_path(wall: Record, x0: float, y0: float, x1: float, y1: float, limit: float) -> bool:
    """Whether a wall lies within `limit` metres of the straight path between two places in plan."""
    if min(
        _distance_squared(wall.x0, wall.y0, x0, y0, x1, y1), _distance_squared(wall.x1, wall.y1, x0, y0, x1, y1)
    ) <= (limit * limit):
        return True
    if min(distance_to_wall(wall, x0, y0), distance_to_wall(wall, x1, y1)) <= limit:
        return True
    dx = x1 - x0
    dy = y1 - y0
    straddles = (dx * (wall.y0 - y0) - dy * (wall.x0 - x0)) * (dx * (wall.y1 - y0) - dy * (wall.x1 - x0)) < 0.0
    return straddles and side_of(wall, x0, y0) * side_of(wall, x1, y1) < 0.0


@inline
def distance_to_wall(wall: Record, x: float, y: float) -> float:
    """The distance [m] in plan from a point to a wall."""
    return math.sqrt(_distance_squared(x, y, wall.x0, wall.y0, wall.x1, wall.y1))


@inline
def side_of(wall: Record, x: float, y: float) -> float:
    """Positive for a point to the left of a wall, which is the inside of its region."""
    return (wall.x1 - wall.x0) * (y - wall.y0) - (wall.y1 - wall.y0) * (x - wall.x0)
