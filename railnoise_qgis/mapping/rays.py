"""Single rays from a receiver through the line sources: straight on, or bouncing off every wall that they meet."""

import math

from ..jit.compiler import Array, Record, inline, kernel
from ..paths.reflection import bounce, ceiling_slope, mirrored_ray, reflects
from ..paths.tracing import rewind, start_ray, trace_leg
from ..scene.arrays import NONE
from ..scene.grid import Ray, find_hits
from .directions import END_ON, locate, loudness, part_in_reach
from .view import Spot, View, add_emitters, in_vertical_plane, source_base

GOLDEN = 0.6180339887498949  # its multiples, less their whole part, cover 0 to 1 most evenly
OVERHEAD = 1e-3  # m; the least distance in plan, so that a source under the receiver still has a profile
GRAZING = 0.25  # m; the least offset of a line from a receiver's image, so that no ray weighs infinitely


@inline
def _weigh(view: View, leg: Record, k: int) -> tuple[float, float]:
    """The offset of a crossed line from the receiver's image, and the energy per radian that it sends unscreened."""
    line = view.sources.lines[view.crossings[k].segment]
    offset = abs(locate(line, leg.x - leg.start * leg.dx, leg.y - leg.start * leg.dy)[2])
    return offset, 0.0 if leg.wall == NONE and offset < END_ON else loudness(line, view.emphasis) / max(offset, GRAZING)


@inline
def _bundle_end(view: View, leg: Record, first: int, found: int, face: int) -> int:
    """The crossing after the last that is bundled with `first`. `face` is the next face beyond that one.

    Bundled lines are of one family, have no wall between them, lie at about one height, and are close together as
    seen from the last wall before them. Their paths thus have nearly the same attenuation.
    """
    faces, crossings = view.profile.faces, view.crossings
    start = leg.start + crossings[first].distance
    end = start + view.sampling.bundle * (start - (faces[face - 1].x if face > leg.first_face else leg.start))
    end = min(end, faces[face].x if face < leg.faces else math.inf)
    last, leader = first + 1, view.sources.lines[crossings[first].segment]
    leader_base = source_base(view.scene, leader, crossings[first].along)[3]
    while last < found and leg.start + crossings[last].distance < end:
        line = view.sources.lines[crossings[last].segment]
        base = source_base(view.scene, line, crossings[last].along)[3]
        if line.family != leader.family or abs(base - leader_base) > 1.0:
            break
        last += 1
    return last


@inline
def _add_crossings(
    view: View, depth: int, found: int, length: float, radians: float, luck: float, energy: Array
) -> None:
    """Add the lines that a leg crosses within `length`, as if they filled a wedge of so many radians.

    One line stands for each bundle. `luck`, from 0 to 1, draws it by its share of the bundle's unscreened energy, so
    that over many rays every line counts exactly as it should.
    """
    leg, crossings = view.profile.legs[depth], view.crossings
    while found and crossings[found - 1].distance > length:
        found -= 1
    last, face, first = leg.first_point - 1, leg.first_face + 0, 0
    while first < found:
        while face < leg.faces and view.profile.faces[face].x < leg.start + crossings[first].distance:
            face += 1
        end, whole, chosen, offset, weight = _bundle_end(view, leg, first, found, face), 0.0, first, 0.0, 0.0
        for k in range(first, end):  # a draw from a stream: each replaces the choice with its share of the sum so far
            own_offset, own = _weigh(view, leg, k)
            whole += own
            if luck * whole < own:
                chosen, offset, weight, luck = k, own_offset, own, luck * whole / own
            elif own > 0.0:
                luck = (luck * whole - own) / (whole - own)
        first = end
        if weight > 0.0:
            line, distance = view.sources.lines[crossings[chosen].segment], leg.start + crossings[chosen].distance
            while view.profile.points[last + 1].x < distance:
                last += 1
            size = radians * distance * distance / max(offset, GRAZING) * whole / weight
            spot = Spot(crossings[chosen].along, depth, last, distance, size, (offset / distance) ** 2)
            add_emitters(view, line, line.first + 0, line.last + 0, spot, in_vertical_plane(), energy)


@kernel
def cast_ray(view: View, dx: float, dy: float, radians: float, luck: float, energy: Array) -> None:
    """Add the direct paths from the lines in one direction to `energy`, for a wedge of so many radians."""
    scene, profile, receiver = view.scene, view.profile, view.receiver
    found = find_hits(view.sources.grid, Ray(receiver.x, receiver.y, dx, dy), 0.0, view.search.reach, view.crossings, 0)
    if found:
        start_ray(scene, profile, receiver, dx, dy)
        trace_leg(scene, profile, 0, view.crossings[found - 1].distance, receiver.z, view.sources.under_deck)
        _add_crossings(view, 0, found, math.inf, radians, luck, energy)
        rewind(scene, profile, 0, 0)


@inline
def _under_ceiling(view: View, found: int, top: float, slope: float) -> int:
    """Keep the crossings that lie low enough for their path to meet the wall, and return their number."""
    kept = 0
    for k in range(found):
        crossing = view.crossings[k]
        base = source_base(view.scene, view.sources.lines[crossing.segment], crossing.along)[3]
        if base - view.receiver.z < top + slope * crossing.distance:
            view.crossings[kept] = crossing
            kept += 1
    return kept


@inline
def _farthest_bounce(view: View, dx: float, dy: float) -> float:
    """How far in one direction a wall can lie and still bring a line within reach.

    Such walls lie inside an ellipse whose foci are the receiver and that line's cell of the grid.
    """
    centres, reach, farthest = view.sources.occupied, view.search.reach + 0.71 * view.sources.grid.cell, 0.0
    for k in range(centres.shape[1]):
        x, y = centres[0, k] - view.receiver.x, centres[1, k] - view.receiver.y
        slack, slant = reach * reach - x * x - y * y, 2.0 * (reach - x * dx - y * dy)
        if slack > 0.0 and slack > farthest * slant:
            farthest = slack / slant
    return min(farthest, view.search.reach)


@kernel
def cast_bouncing_ray(view: View, dx: float, dy: float, radians: float, luck: float, energy: Array) -> None:
    """Add the reflected paths that reach the receiver from one direction, for a wedge of so many radians.

    A ray passes over each wall and is also mirrored by it, which makes a tree of legs. A leg's faces are taken from the
    farthest to the nearest, so that each new leg finds the profile before it intact.
    """
    scene, profile, receiver, under_deck = view.scene, view.profile, view.receiver, view.sources.under_deck
    start_ray(scene, profile, receiver, dx, dy)
    trace_leg(scene, profile, 0, _farthest_bounce(view, dx, dy), receiver.z, under_deck)
    profile.legs[0].end = view.search.reach
    depth = 0
    while depth >= 0:
        leg = profile.legs[depth]
        if depth == view.search.reflections or leg.faces == leg.first_face:
            rewind(scene, profile, depth, leg.first_hit + 0)
            depth -= 1
            continue
        leg.faces -= 1
        face = profile.faces[leg.faces]
        if not reflects(scene, leg, face):
            continue
        slope, length = ceiling_slope(profile, face), leg.end - face.x
        if slope < 0.0:
            length = min(length, (view.sources.lowest - receiver.z - face.top) / slope)
        ray, end = mirrored_ray(scene, leg, face), face.x + length
        found = _under_ceiling(view, find_hits(view.sources.grid, ray, 0.0, length, view.crossings, 0), face.top, slope)
        if depth + 1 == view.search.reflections:
            length = view.crossings[found - 1].distance if found else 0.0
        if length > 0.0:
            bounce(scene, profile, depth, leg.faces + 0, ray, slope)
            depth += 1
            profile.legs[depth].end = end
            length = trace_leg(scene, profile, depth, length, receiver.z, under_deck)
            luck = (luck + GOLDEN) % 1.0
            _add_crossings(view, depth, found, length, radians, luck, energy)


@kernel
def aim_ray(view: View, source: Record, along: float, size: float, offset: float, energy: Array) -> None:
    """Add the direct path from one place on a source. `offset` is that of the receiver from its line in plan."""
    scene, profile, receiver = view.scene, view.profile, view.receiver
    x, y, _, _ = source_base(scene, source, along)
    dx, dy = x - receiver.x, y - receiver.y
    distance = math.sqrt(dx * dx + dy * dy)
    if distance < OVERHEAD:
        dx, dy, distance = OVERHEAD, 0.0, OVERHEAD
    if distance <= view.search.reach:
        start_ray(scene, profile, receiver, dx / distance, dy / distance)
        trace_leg(scene, profile, 0, distance, receiver.z, view.sources.under_deck)
        spot = Spot(along, 0, profile.legs[0].points - 2, distance, size, (offset / distance) ** 2)
        add_emitters(view, source, source.first + 0, source.last + 0, spot, in_vertical_plane(), energy)
        rewind(scene, profile, 0, 0)


@kernel
def add_end_on_lines(view: View, energy: Array) -> None:
    """Add the direct paths from the lines that point at the receiver, which fill no angle."""
    for k in range(len(view.sources.lines)):
        line = view.sources.lines[k]
        length, foot, offset = locate(line, view.receiver.x, view.receiver.y)
        if abs(offset) >= END_ON:
            continue
        start, end = part_in_reach(length, foot, offset, view.search.reach)
        if start >= end:
            continue
        # Even steps in asinh(distance from the foot / scale) make each piece a fixed share of its distance.
        scale = max(abs(offset), 0.01)
        low, high = math.asinh((start - foot) / scale), math.asinh((end - foot) / scale)
        pieces = int((high - low) / view.sampling.piece) + 1
        step = (high - low) / pieces
        for piece in range(pieces):
            middle = low + (piece + 0.5) * step
            along = (foot + scale * math.sinh(middle)) / length
            aim_ray(view, line, along, scale * math.cosh(middle) * step, offset, energy)
