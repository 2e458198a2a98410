"""The single coherent reflections at a receiver: every wall for each point source, and the `windows` for the lines."""

import math

from ....acoustics.air import AT_ONE_METRE
from ....acoustics.indicators import PERIOD_COUNT
from ....arrays import Array, Records
from ....engine.propagation import LateralPath
from ....engine.recorders.arrivals import weighted_sum
from ....engine.sampling.rays import GOLDEN
from ....engine.view import Spot, View, add_emitters
from ....jit.bands import greatest, load, maximum, splat
from ....jit.compiler import inline, kernel
from ....paths.edges import CURVED
from ....paths.reflection import distance_to_wall, side_of
from ....paths.tracing import rewind
from ....scene.arrays import NONE, POST_RADIUS
from ....scene.grid import Ray
from .kirchhoff import MIRRORED
from .path import trace_mirrored
from .windows import (
    FIELDS,
    FIRST_RAY,
    LAST_RAY,
    WALL,
    Draw,
    direction,
    draw_place,
    may_mirror,
    measure_window,
    note_walls,
)


@inline
def _farthest_line(sample_points: Array, dx: float, dy: float) -> float:
    """How far [m] the lines reach in one direction."""
    farthest = splat(0.0)
    for k in range(len(sample_points)):
        farthest = maximum(farthest, load(sample_points, 2 * k) * dx + load(sample_points, 2 * k + 1) * dy)
    return greatest(farthest) + POST_RADIUS


@kernel
def add_mirrors(view: View, joints: Records, energy: Array) -> None:
    """Add to `energy` (slot, band) the single coherent reflections of all sources.

    The more a window may add to what is heard so far, the more places are drawn for it. This is one function because
    numba compiles the whole method anew into each that leads to `add_emitters`.
    """
    scene, sources, search, profile, receiver = view.scene, view.sources, view.search, view.profile, view.receiver
    legs = profile.legs
    legs[0].wall = NONE
    for index in range(len(joints) // 2 if len(sources.points) else 0):
        wall = scene.walls[index]
        if distance_to_wall(wall, receiver.x, receiver.y) > search.reach or not may_mirror(
            scene, legs[0], wall, receiver
        ):
            continue
        for k in range(len(sources.points)):
            point = sources.points[k]
            if side_of(wall, receiver.x, receiver.y) * side_of(wall, point.x0, point.y0) <= 0.0:
                continue
            pieces, length, _ = trace_mirrored(scene, sources, search, profile, receiver, joints, index, point, 0.0)
            if pieces:
                spot = Spot(0.0, 1, legs[1].points - 2, length, 1.0, 1.0)
                mirrored = LateralPath(MIRRORED, 0.0, 0.0, float(pieces))
                add_emitters(view, point, point.first + 0, point.last + 0, spot, mirrored, energy)
                rewind(scene, profile, 1, legs[1].first_hit + 0)
                rewind(scene, profile, 0, 0)

    heard = 1e-30
    for period in range(PERIOD_COUNT):
        heard += view.period_weights[period] * weighted_sum(energy, period, sources.weights)
    rays = view.sampling.sighted // 2 + 1
    windows = profile.edges[CURVED]  # sonRAIL has no use for this row, which has room for the walls of two rays
    count = 0 * rays
    for number in range(rays + 1 if len(sources.lines) and len(view.sample_points) else 0):
        if number < rays:
            dx, dy = direction(number + 0.0, rays)
            length = min(_farthest_line(view.sample_points, dx, dy) + 2.0 * search.wall_distance, search.reach)
            ray = Ray(receiver.x, receiver.y, dx, dy)
            count = note_walls(scene, profile, receiver, ray, length, number, windows, count)
        for at in range((count - 1) * FIELDS, -1, -FIELDS):
            if windows[at + LAST_RAY] == number:
                continue
            index = windows[at + WALL] + 0
            window = measure_window(scene.walls[index], joints, receiver, windows[at:], rays)
            most = 2 + rays // 60 + (windows[at + LAST_RAY] - windows[at + FIRST_RAY]) // 2
            count -= 1
            for field in range(FIELDS):
                windows[at + field] = windows[count * FIELDS + field]
            draw = Draw(0 * rays, 0.0, 0.0, 0.0)
            whole = draw_place(sources.lines, window, view.period_weights, search.reach, draw, math.inf).weight
            draws = math.ceil(min(rays * window.stands_for * AT_ONE_METRE * whole / heard, most))
            shift = 0.01 + 0.98 * (((window.image.x + 2.0 * window.image.y) * GOLDEN) % 1.0)
            for k in range(draws):
                due = (k + shift) * whole / draws
                draw = draw_place(sources.lines, window, view.period_weights, search.reach, draw, due)
                line = sources.lines[draw.line]
                pieces, length, sin2_phi = trace_mirrored(
                    scene, sources, search, profile, receiver, joints, index, line, draw.along
                )
                if pieces:
                    size = window.stands_for * draw.metres * whole / draws
                    spot = Spot(draw.along, 1, legs[1].points - 2, length, size, sin2_phi)
                    mirrored = LateralPath(MIRRORED, 0.0, 0.0, float(pieces))
                    add_emitters(view, line, line.first + 0, line.last + 0, spot, mirrored, energy)
                    rewind(scene, profile, 1, legs[1].first_hit + 0)
                    rewind(scene, profile, 0, 0)
