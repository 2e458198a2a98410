"""Single rays from a receiver: through every line source in one direction, or aimed at one place."""

import math
from typing import Any, NamedTuple

from ..jit.compiler import Array, Record, Records, inline, kernel
from ..paths.profile import Profile
from ..paths.tracing import Receiver, place_source, trace_ray
from ..propagation.method import Path, propagate
from ..scene.arrays import Scene, Sources
from ..scene.grid import Ray, find_hits
from ..scene.terrain import elevation
from .accuracy import Sampling
from .directions import END_ON, locate, part_in_reach

OVERHEAD = 1e-3  # m; the least distance in plan, so that a source under the receiver still has a profile


class View(NamedTuple):
    """All that the rays of one receiver need. `crossings` is a working array for the hits of source lines."""

    scene: Scene
    sources: Sources
    tables: Any
    sampling: Sampling
    profile: Profile
    crossings: Records
    receiver: Receiver


@inline
def _add_source(
    view: View, source: Record, along: float, last: int, distance: float, size: float, broadside: float, energy: Array
) -> None:
    """Add the emitters at a share `along` of a source, which lies at `distance`, beyond the profile's point `last`."""
    x, y = source.x0 + along * (source.x1 - source.x0), source.y0 + along * (source.y1 - source.y0)
    terrain = elevation(view.scene.terrain, x, y)
    base = max(source.z0 + along * (source.z1 - source.z0), terrain + source.height)
    datum = view.receiver.z
    for emitter in range(source.first, source.last):
        z = base + view.sources.emitters[emitter].height
        end, station = place_source(view.scene, view.profile, last, distance, z - datum, terrain - datum)
        propagate(view.tables, view.profile, view.sources, Path(end, station, emitter + 0, size, broadside), energy)


@kernel
def cast_ray(view: View, dx: float, dy: float, radians: float, energy: Array) -> None:
    """Add the line sources in one direction to `energy`, as if they filled a wedge of so many radians."""
    receiver, crossings = view.receiver, view.crossings
    ray = Ray(receiver.x, receiver.y, dx, dy)
    found = find_hits(view.sources.grid, ray, view.sampling.reach, crossings, 0)
    if found == 0:
        return
    trace_ray(view.scene, view.profile, receiver, ray, crossings[found - 1].distance, view.sources.under_deck)
    last = 1
    for k in range(found):
        line, distance = view.sources.lines[crossings[k].segment], crossings[k].distance
        offset = abs(locate(line, receiver.x, receiver.y)[2])
        if offset >= END_ON:
            while view.profile.points[last + 1].x < distance:
                last += 1
            sine = offset / distance
            _add_source(view, line, crossings[k].along, last, distance, radians * distance / sine, sine * sine, energy)


@kernel
def aim_ray(view: View, source: Record, along: float, size: float, offset: float, energy: Array) -> None:
    """Add one place on a source to `energy`. `offset` is the distance in plan from the receiver to its line."""
    receiver = view.receiver
    dx = source.x0 + along * (source.x1 - source.x0) - receiver.x
    dy = source.y0 + along * (source.y1 - source.y0) - receiver.y
    distance = math.sqrt(dx * dx + dy * dy)
    if distance < OVERHEAD:
        dx, dy, distance = OVERHEAD, 0.0, OVERHEAD
    if distance <= view.sampling.reach:
        ray = Ray(receiver.x, receiver.y, dx / distance, dy / distance)
        count = trace_ray(view.scene, view.profile, receiver, ray, distance, view.sources.under_deck)
        _add_source(view, source, along, count - 2, distance, size, (offset / distance) ** 2, energy)


@kernel
def add_aimed_sources(view: View, energy: Array) -> None:
    """Add what a fan of rays cannot find: point sources, and lines that point at the receiver."""
    for k in range(len(view.sources.points)):
        aim_ray(view, view.sources.points[k], 0.0, 1.0, 0.0, energy)
    for k in range(len(view.sources.lines)):
        line = view.sources.lines[k]
        length, foot, offset = locate(line, view.receiver.x, view.receiver.y)
        if abs(offset) >= END_ON:
            continue
        start, end = part_in_reach(length, foot, offset, view.sampling.reach)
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
