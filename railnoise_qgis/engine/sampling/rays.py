"""Single straight rays from a receiver through the line sources."""

import math

from ...arrays import Array, Record
from ...jit.compiler import inline, kernel
from ...paths.tracing import rewind, start_ray, trace_leg
from ...scene.arrays import NONE
from ...scene.grid import Ray, find_hits
from ..directions import END_ON, NEAR_LINES, Directions, locate, loudness
from ..view import Spot, View, add_emitters, in_vertical_plane, source_base

# The kinds of ray: direct, mirrored by walls of the two kinds in `bouncing`, and by the new barriers of `again`.
DIRECT, SIGHTED, HIDDEN, NEW = range(4)
GOLDEN = 0.6180339887498949  # its multiples, less their whole part, cover 0 to 1 most evenly
MIRRORED_BUNDLE = 3.0  # times as wide as a direct one, since no single reflection decides a level
OVERHEAD = 1e-3  # m; the least distance in plan, so that a source under the receiver still has a profile
GRAZING = 0.25  # m; the least offset of a line from a receiver's image, so that no ray weighs infinitely


@inline
def _weigh(view: View, leg: Record, k: int) -> tuple[float, float]:
    """The offset of a crossed line from the receiver's image, and the energy per radian that it sends unscreened."""
    line = view.sources.lines[view.crossings[k].segment]
    offset = abs(locate(line, leg.x - leg.start * leg.dx, leg.y - leg.start * leg.dy)[2])
    return offset, 0.0 if leg.wall == NONE and offset < END_ON else loudness(line, view.period_weights) / max(
        offset, GRAZING
    )


@inline
def _bundle_end(view: View, leg: Record, first: int, found: int, face: int) -> int:
    """The crossing after the last that is bundled with `first`. `face` is the next face beyond that one.

    Bundled lines are of one family, have no wall between them, lie at about one height, and are close together as
    seen from the last wall before them. Their paths thus have nearly the same attenuation.
    """
    faces = view.profile.faces
    crossings = view.crossings
    start = leg.start + crossings[first].distance
    bundle = view.sampling.bundle * (1.0 if leg.wall == NONE else MIRRORED_BUNDLE)
    end = start + bundle * (start - (faces[face - 1].x if face > leg.first_face else leg.start))
    end = min(end, faces[face].x if face < leg.faces else math.inf)
    last = first + 1
    leader = view.sources.lines[crossings[first].segment]
    leader_base = source_base(view.scene, leader, crossings[first].along)[3]
    while last < found and leg.start + crossings[last].distance < end:
        line = view.sources.lines[crossings[last].segment]
        base = source_base(view.scene, line, crossings[last].along)[3]
        if line.family != leader.family or abs(base - leader_base) > 1.0:
            break
        last += 1
    return last


@inline
def add_crossings(
    view: View, depth: int, found: int, length: float, radians: float, quasi_random: float, energy: Array
) -> None:
    """Add to `energy` (slot, band) the lines that a leg crosses, as if they filled the ray's sector.

    depth: the number of the leg, which is its order of reflection
    found: the number of lines in `view.crossings`
    length: how far along the leg they count [m]
    radians: the angle of the sector [rad]
    quasi_random: from 0 to 1, for the draws

    At the distance d, the sector covers radians d^2 / D metres of a line whose perpendicular distance is D, and the ray
    meets that line at the angle phi with sin phi = D / d.

    Lines whose paths are nearly alike form a bundle, and one line stands for each bundle. It is drawn by its share of
    the bundle's unscreened energy, so that over many rays every line counts exactly as it should.
    """
    leg = view.profile.legs[depth]
    crossings = view.crossings
    while found and crossings[found - 1].distance > length:
        found -= 1
    last = leg.first_point - 1
    face = leg.first_face + 0
    first = 0
    while first < found:
        while face < leg.faces and view.profile.faces[face].x < leg.start + crossings[first].distance:
            face += 1
        end = _bundle_end(view, leg, first, found, face)
        whole = 0.0
        chosen = first
        offset = 0.0
        weight = 0.0
        for k in range(first, end):  # a draw from a stream: each replaces the choice with its share of the sum so far
            line_offset, line_weight = _weigh(view, leg, k)
            whole += line_weight
            if quasi_random * whole < line_weight:
                chosen = k
                offset = line_offset
                weight = line_weight
                quasi_random = quasi_random * whole / line_weight
            elif line_weight > 0.0:
                quasi_random = (quasi_random * whole - line_weight) / (whole - line_weight)
        first = end
        if weight > 0.0:
            line = view.sources.lines[crossings[chosen].segment]
            distance = leg.start + crossings[chosen].distance
            while view.profile.points[last + 1].x < distance:
                last += 1
            size = radians * distance * distance / max(offset, GRAZING) * whole / weight
            spot = Spot(crossings[chosen].along, depth, last, distance, size, (offset / distance) ** 2)
            add_emitters(view, line, line.first + 0, line.last + 0, spot, in_vertical_plane(), energy)


@kernel
def cast_ray(view: View, dx: float, dy: float, radians: float, quasi_random: float, energy: Array) -> None:
    """Add to `energy` (slot, band) the direct paths from the lines in the direction of the unit vector (dx, dy).

    `radians` and `quasi_random` are those of `add_crossings`.
    """
    scene = view.scene
    profile = view.profile
    receiver = view.receiver
    found = find_hits(view.sources.grid, Ray(receiver.x, receiver.y, dx, dy), 0.0, view.search.reach, view.crossings, 0)
    if found:
        start_ray(scene, profile, receiver, dx, dy, True)
        trace_leg(scene, profile, 0, view.crossings[found - 1].distance, receiver.z)
        add_crossings(view, 0, found, math.inf, radians, quasi_random, energy)
        rewind(scene, profile, 0, 0)


@kernel
def aim_ray(view: View, source: Record, along: float, size: float, offset: float, energy: Array) -> None:
    """Add to `energy` (slot, band) the direct path from one place on a source.

    along: the place, as a share of the source's length
    size: the length of line that it stands for [m], or 1 for a point source
    offset: the perpendicular distance of the receiver from the line in plan [m]
    """
    scene = view.scene
    profile = view.profile
    receiver = view.receiver
    x, y, _, _ = source_base(scene, source, along)
    dx = x - receiver.x
    dy = y - receiver.y
    distance = math.sqrt(dx * dx + dy * dy)
    if distance < OVERHEAD:
        dx = OVERHEAD
        dy = 0.0
        distance = OVERHEAD
    if distance <= view.search.reach:
        start_ray(scene, profile, receiver, dx / distance, dy / distance, source.length > 0.0)
        trace_leg(scene, profile, 0, distance, receiver.z)
        spot = Spot(along, 0, profile.legs[0].points - 2, distance, size, (offset / distance) ** 2)
        add_emitters(view, source, source.first + 0, source.last + 0, spot, in_vertical_plane(), energy)
        rewind(scene, profile, 0, 0)


@kernel
def add_end_on_lines(view: View, directions: Directions, energy: Array) -> None:
    """Add the direct paths from the lines that point at the receiver, which fill no angle."""
    for k in range(directions.counts[NEAR_LINES]):
        near = directions.near[k]
        if abs(near.offset) >= END_ON:
            continue
        # Even steps in asinh(distance from the foot / scale) make each piece a fixed share of its distance.
        scale = max(abs(near.offset), 0.01)
        low = math.asinh((near.start - near.foot) / scale)
        high = math.asinh((near.end - near.foot) / scale)
        pieces = int((high - low) / view.sampling.piece) + 1
        step = (high - low) / pieces
        for piece in range(pieces):
            middle = low + (piece + 0.5) * step
            along = (near.foot + scale * math.sinh(middle)) / near.length
            aim_ray(view, view.sources.lines[near.line], along, scale * math.cosh(middle) * step, near.offset, energy)
