"""The one path by which a face reflects a place on a source: the shortest in plan that touches the face.

It turns at the mirror point if that is on the face, and else at a joint or at the face's end. `kirchhoff` gives it the
sound of the face's neighbouring pieces too, so no piece counts twice.
"""

import math

from ....arrays import Array, Record, Records
from ....engine.accuracy import PathSearch
from ....engine.directions import locate
from ....engine.view import source_base
from ....jit.compiler import inline, kernel
from ....paths.profile import Profile
from ....paths.reflection import BACK_OFF, bounce, is_near_path, reflects
from ....paths.tracing import TOUCHING, Receiver, rewind, start_ray, trace_leg, wall_top
from ....scene.arrays import NONE, Scene, Sources
from ....scene.grid import Ray
from ....scene.terrain import elevation
from ..sight import highest_emitter, is_screened, norm
from .kirchhoff import END, FAR, HIGHER, MATERIAL, NEAR, RUN, START

NEIGHBOURS = 4  # pieces to each side of a path's own; the face runs straight on beyond them
INSET = 0.05  # m; a path turns no nearer to a wall's end, so that it meets that wall alone
BEFORE = 1e-3  # m; what lies nearer to a wall's plane is not before it
TIE = 1e-9  # m; of two paths that differ by less, that over the wall with the lower number is the shorter


@inline
def frame(wall: Record, x: float, y: float) -> tuple[float, float, float, float]:
    """A wall's length, its direction (dx, dy), and a point's distance before it [m], which is negative on its left."""
    length = math.sqrt((wall.x1 - wall.x0) ** 2 + (wall.y1 - wall.y0) ** 2)
    dx = (wall.x1 - wall.x0) / length
    dy = (wall.y1 - wall.y0) / length
    return length, dx, dy, (x - wall.x0) * dy - (y - wall.y0) * dx


@kernel
def _note_piece(wall: Record, x0: float, y0: float, x1: float, y1: float, piece: Array) -> tuple[float, float]:
    """Write a wall as a piece between the receiver (x0, y0) and the source (x1, y1).

    Returns the length in plan of the shortest path that touches it, and how far along the wall it does [m]. The length
    is infinite unless both lie before the wall.
    """
    length, dx, dy, near = frame(wall, x0, y0)
    side = math.copysign(1.0, near) if wall.thin else 1.0
    piece[NEAR] = near * side
    piece[FAR] = ((x1 - wall.x0) * dy - (y1 - wall.y0) * dx) * side
    if min(piece[NEAR], piece[FAR]) < BEFORE:
        return math.inf, 0.0
    piece[START] = (wall.x0 - x0) * dx + (wall.y0 - y0) * dy
    piece[END] = piece[START] + length
    piece[RUN] = (x1 - x0) * dx + (y1 - y0) * dy
    piece[MATERIAL] = wall.material
    at = min(max(piece[RUN] * piece[NEAR] / (piece[NEAR] + piece[FAR]), piece[START]), piece[END])
    whole = math.sqrt(piece[NEAR] ** 2 + at * at) + math.sqrt(piece[FAR] ** 2 + (piece[RUN] - at) ** 2)
    inset = min(INSET, 0.5 * length)
    return whole, min(max(at - piece[START], inset), length - inset)


@inline
def _list_neighbours(
    walls: Records, pieces: Array, joints: Records, index: int, receiver: Receiver, x: float, y: float, shortest: float
) -> int:
    """Write the pieces beside a wall after its own, and return the number of all; 0 if one has a shorter path."""
    count = 1
    for first in range(2 * index, 2 * index + 2):
        end = first
        for step in range(NEIGHBOURS):
            if joints[end].end == NONE:
                break
            end = joints[end].end ^ 1
            piece = pieces[count]
            length = _note_piece(walls[end // 2], receiver.x, receiver.y, x, y, piece)[0]
            if length == math.inf:
                break
            if length < shortest + (TIE if end < first else -TIE):
                return 0
            piece[HIGHER] = walls[end // 2].top - walls[index].top
            if step == NEIGHBOURS - 1:
                piece[END if end % 2 else START] += joints[end].beyond * (1.0 if end % 2 else -1.0)
            count += 1
    return count


@kernel
def trace_mirrored(
    scene: Scene, sources: Sources, search: PathSearch, profile: Profile, receiver: Receiver, joints: Records,
    index: int, source: Record, along: float,
) -> tuple[int, float, float]:  # fmt: skip
    """Trace the path from a place on a source, if it touches the wall `index` and no other wall screens it.

    along: the place, as a share of the source's length

    Returns the number of the face's pieces, or 0 without such a path; its length in plan [m]; and its `sin2_phi`. The
    caller is to rewind both legs of a path.
    """
    wall = scene.walls[index]
    x, y, _, base = source_base(scene, source, along)
    shortest, at = _note_piece(wall, receiver.x, receiver.y, x, y, profile.numbers[0])
    profile.numbers[0, HIGHER] = 0.0
    if (
        shortest > search.reach
        or not is_near_path(wall, receiver.x, receiver.y, x, y, search.wall_distance)
        or (sources.under_deck and wall.deck and wall.deck == source.deck)
    ):
        return 0, 0.0, 0.0
    pieces = _list_neighbours(scene.walls, profile.numbers, joints, index, receiver, x, y, shortest)
    if pieces == 0:
        return 0, 0.0, 0.0
    length, dx, dy, _ = frame(wall, x, y)
    turn_x, turn_y = wall.x0 + at * dx, wall.y0 + at * dy
    near = norm(turn_x - receiver.x, turn_y - receiver.y)
    inwards = Ray(receiver.x, receiver.y, (turn_x - receiver.x) / near, (turn_y - receiver.y) / near)
    turn_x, turn_y = turn_x - BACK_OFF * inwards.dx, turn_y - BACK_OFF * inwards.dy
    far = norm(x - turn_x, y - turn_y)
    outwards = Ray(turn_x, turn_y, (x - turn_x) / far, (y - turn_y) / far)
    top = wall_top(scene, wall, at / length, elevation(scene.terrain, turn_x, turn_y))
    hits = profile.hits
    highest = base + highest_emitter(sources.emitters, source.first + 0, source.last + 0)
    if is_screened(scene, hits, outwards, far, top, highest) or is_screened(
        scene, hits, inwards, near, receiver.z, top
    ):
        return 0, 0.0, 0.0

    start_ray(scene, profile, receiver, inwards.dx, inwards.dy, source.length > 0.0)
    trace_leg(scene, profile, 0, near + TOUCHING, receiver.z)
    leg = profile.legs[0]
    face = profile.faces[max(leg.faces - 1, 0)]
    if not (leg.faces and face.wall == index and reflects(scene, leg, face)):
        rewind(scene, profile, 0, 0)
        return 0, 0.0, 0.0
    bounce(scene, profile, 0 * index, leg.faces - 1, outwards, 1e9)
    trace_leg(scene, profile, 1, far, receiver.z)
    sin2_phi = (locate(source, turn_x, turn_y)[2] / far) ** 2 if source.length > 0.0 else 1.0
    return pieces, profile.legs[1].start + far, sin2_phi
