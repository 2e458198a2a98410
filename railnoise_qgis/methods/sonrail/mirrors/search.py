"""The single coherent reflections at a receiver: every wall for each point source, and the `windows` for the lines."""

import math
from typing import NamedTuple

from ....acoustics.air import AT_ONE_METRE
from ....acoustics.indicators import PERIOD_COUNT
from ....arrays import Array, Record, Records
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
from .chords import place_on_lines
from .kirchhoff import MIRRORED
from .path import trace_mirrored
from .windows import (
    FIELDS,
    FIRST_RAY,
    LAST_RAY,
    WALL,
    Draw,
    Window,
    direction,
    draw_place,
    may_mirror,
    measure_window,
    note_walls,
)


class Mirrors(NamedTuple):
    """The `joints` of the walls that mirror (see `faces`), and the `chords` of the source lines."""

    joints: Records
    chords: Records


@inline
def _farthest_line(sample_points: Array, dx: float, dy: float) -> float:
    """How far [m] the lines reach in one direction."""
    farthest = splat(0.0)
    for k in range(len(sample_points)):
        farthest = maximum(farthest, load(sample_points, 2 * k) * dx + load(sample_points, 2 * k + 1) * dy)
    return greatest(farthest) + POST_RADIUS


@kernel
def _add_place(
    view: View, joints: Records, index: int, source: Record, along: float, size: float, energy: Array
) -> None:
    """Add what the wall `index` mirrors of a place on a source. `along` and `size` are those of a `Spot`."""
    scene, profile = view.scene, view.profile
    pieces, length, sin2_phi = trace_mirrored(
        scene, view.sources, view.search, profile, view.receiver, joints, index, source, along
    )
    if pieces:
        spot = Spot(along, 1, profile.legs[1].points - 2, length, size, sin2_phi)
        mirrored = LateralPath(MIRRORED, 0.0, 0.0, float(pieces))
        add_emitters(view, source, source.first + 0, source.last + 0, spot, mirrored, energy)
        rewind(scene, profile, 1, profile.legs[1].first_hit + 0)
        rewind(scene, profile, 0, 0)


@inline
def _add_points(view: View, joints: Records, energy: Array) -> None:
    receiver, points = view.receiver, view.sources.points
    for index in range(len(joints) // 2):
        wall = view.scene.walls[index]
        is_near = distance_to_wall(wall, receiver.x, receiver.y) <= view.search.reach
        if is_near and may_mirror(view.scene, view.profile.legs[0], wall, receiver):
            for k in range(len(points)):
                if side_of(wall, receiver.x, receiver.y) * side_of(wall, points[k].x0, points[k].y0) > 0.0:
                    _add_place(view, joints, index, points[k], 0.0, 1.0, energy)


@inline
def _add_window(
    view: View, mirrors: Mirrors, index: int, window: Window, per_energy: float, most: int, energy: Array
) -> None:
    """Draw places for a window on the wall `index`: so many `per_energy` that it may add, and at `most` so many."""
    lines, chords, period_weights, reach = view.sources.lines, mirrors.chords, view.period_weights, view.search.reach
    draw = Draw(0 * most, 0.0, 0.0, 0.0)
    whole = draw_place(lines, chords, window, period_weights, reach, draw, math.inf).weight
    draws = math.ceil(min(per_energy * window.stands_for * AT_ONE_METRE * whole, most))
    shift = 0.01 + 0.98 * (((window.image.x + 2.0 * window.image.y) * GOLDEN) % 1.0)
    for k in range(draws):
        draw = draw_place(lines, chords, window, period_weights, reach, draw, (k + shift) * whole / draws)
        chord = chords[draw.chord]
        line, along = place_on_lines(lines, chord.first, chord.last, draw.along * chord.length)
        size = window.stands_for * draw.metres * whole / draws
        _add_place(view, mirrors.joints, index, lines[line], along, size, energy)


@inline
def _add_lines(view: View, mirrors: Mirrors, energy: Array) -> None:
    """Sweep a ray round the receiver, and add each window once the ray has left it."""
    scene, search, profile, receiver = view.scene, view.search, view.profile, view.receiver
    heard = 1e-30
    for period in range(PERIOD_COUNT):
        heard += view.period_weights[period] * weighted_sum(energy, period, view.sources.weights)
    rays = view.sampling.sighted // 2 + 1
    windows = profile.edges[CURVED]  # sonRAIL has no use for this row, which has room for the walls of two rays
    count = 0 * rays
    for number in range(rays + 1):
        if number < rays:
            dx, dy = direction(number + 0.0, rays)
            length = min(_farthest_line(view.sample_points, dx, dy) + 2.0 * search.wall_distance, search.reach)
            ray = Ray(receiver.x, receiver.y, dx, dy)
            count = note_walls(scene, profile, receiver, ray, length, number, windows, count)
        for at in range((count - 1) * FIELDS, -1, -FIELDS):
            if windows[at + LAST_RAY] == number:
                continue
            index = windows[at + WALL] + 0
            window = measure_window(scene.walls[index], mirrors.joints, receiver, windows[at:], rays)
            most = 2 + rays // 60 + (windows[at + LAST_RAY] - windows[at + FIRST_RAY]) // 2
            count -= 1
            for field in range(FIELDS):
                windows[at + field] = windows[count * FIELDS + field]
            _add_window(view, mirrors, index, window, rays / heard, most, energy)


@kernel
def add_mirrors(view: View, mirrors: Mirrors, energy: Array) -> None:
    """Add to `energy` (slot, band) the single coherent reflections of all sources.

    The more a window may add to what is heard so far, the more places are drawn for it.
    """
    view.profile.legs[0].wall = NONE
    if len(view.sources.points):
        _add_points(view, mirrors.joints, energy)
    if len(view.sources.lines) and len(view.sample_points):
        _add_lines(view, mirrors, energy)
